#!/usr/bin/env python3
"""A billboard method for mcfboard: every agent moves a little flow to its cheapest path.

    mcfboard solve examples/backbone.json --gap 0.05 \\
        --method "mine=python3 examples/methods/python/agent.py" --algorithm mine

docs/methods.md describes the messages.
"""
import heapq
import json
import math
import sys

SHARPNESS = 3.0  # times 1/gap: how much more the fullest links cost than the others
SPEED = 0.5  # times 1/sharpness: by what part of itself a link's load may change


class Agents:
    """The rule that all agents follow. It keeps nothing of any one of them."""

    def __init__(self, setup):
        self.setup, self.links = setup, setup["links"]
        self.out = [[] for _ in setup["nodes"]]
        for e, link in enumerate(self.links):
            if link["capacity"] > 0:
                self.out[link["from"]].append(e)

    def read(self, board):
        """Gives each link a length that grows exponentially with its load."""
        self.congestion, self.trees = board["congestion"], {}
        gap = 1 - board["lower_bound"] / self.congestion
        self.sharpness = SHARPNESS / max(gap, self.setup["gap"], 1e-6)
        self.lengths = [0.0] * len(self.links)
        for e, link in enumerate(self.links):
            if link["capacity"] > 0:
                load = board["flow"][e] / link["capacity"] / self.congestion
                self.lengths[e] = math.exp(max(self.sharpness * (load - 1), -300)) / link["capacity"]

    def tree(self, source):
        """Returns the last link of a shortest path to each node, by Dijkstra's algorithm."""
        last, queue = {}, [(0.0, source, None)]
        while queue:
            distance, node, via = heapq.heappop(queue)
            if node in last:
                continue
            last[node] = via
            if node == source or not self.setup["nodes"][node]["no_transit"]:
                for e in self.out[node]:
                    if self.links[e]["to"] not in last:
                        heapq.heappush(queue, (distance + self.lengths[e], self.links[e]["to"], e))
        return last

    def shortest_path(self, source, target):
        if source not in self.trees:
            self.trees[source] = self.tree(source)
        path = []
        while target != source:
            path.append(self.trees[source][target])
            target = self.links[path[-1]]["from"]
        return tuple(reversed(path))

    def step(self, me):
        """Moves flow from each path in proportion to how much dearer it is than the best."""
        flows = {tuple(path["links"]): path["flow"] for path in me["paths"]}
        best = self.shortest_path(me["from"], me["to"])
        speed, moves = SPEED / self.sharpness, {}
        for path, flow in flows.items():
            dear = sum(self.lengths[e] for e in path if e not in best)
            cheap = sum(self.lengths[e] for e in best if e not in path)
            if dear > cheap:
                moves[path] = min(flow, speed / 4 * me["amount"] * (1 - cheap / dear))
        # All agents move at once, so each adds to a link only in proportion to its part in it.
        scale = 1.0
        for e in best:
            added = sum(move for path, move in moves.items() if e not in path)
            mine = sum(flow for path, flow in flows.items() if e in path)
            room = speed * (mine + self.congestion * self.links[e]["capacity"] / self.setup["commodities"])
            if added > room:
                scale = min(scale, room / added)
        for path, move in moves.items():
            flows[path] -= scale * move
            flows[best] = flows.get(best, 0.0) + scale * move
        answer = {"paths": [{"links": path, "flow": flow} for path, flow in flows.items()]}
        if me["index"] == 0:  # all agents have the same lengths, so one tells them
            answer["lengths"] = self.lengths
        return answer


def main():
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "setup":
            agents = Agents(message)
            print(json.dumps({"version": 1}), flush=True)
        elif message["type"] == "board":
            agents.read(message)
        elif message["type"] == "step":
            print(json.dumps(agents.step(message)), flush=True)


if __name__ == "__main__":
    main()
