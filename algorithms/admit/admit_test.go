package admit_test

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/admit"
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A world follows a router from its answers alone. Node v is named "v", and the
// first nodes are the servers.
type world struct {
	t       *testing.T
	in      *network.Instance
	servers int
	options admit.Options
	router  *admit.Router
	routes  map[string]admit.Route
	// wants holds the nodes of every client that an offline flow may serve.
	wants map[string][]string
}

func names(indices ...int) (ids []string) {
	for _, v := range indices {
		ids = append(ids, strconv.Itoa(v))
	}
	return ids
}

func upTo(n int) (ids []string) {
	for v := range n {
		ids = append(ids, strconv.Itoa(v))
	}
	return ids
}

func number(id string) int {
	v, _ := strconv.Atoi(id)
	return v
}

func nodes(n int) *network.Instance {
	in := &network.Instance{}
	for _, id := range upTo(n) {
		in.Nodes = append(in.Nodes, network.Node{ID: id})
	}
	return in
}

func newWorld(t *testing.T, in *network.Instance, servers int, options admit.Options) *world {
	router, err := admit.New(in, upTo(servers), options)
	if err != nil {
		t.Fatal(err)
	}
	return &world{t, in, servers, options, router, map[string]admit.Route{}, map[string][]string{}}
}

// An edge belongs to the network with split nodes, a source and a sink.
type edge struct {
	from, to int
	// name is empty for an edge whose flow costs nothing to switch.
	name           string
	capacity, flow int
}

// edges returns the flow of the known routes. Vertex 0 is the source, 1 the sink.
func (w *world) edges() (edges []edge, vertices int) {
	used := w.usage()
	for v := range w.in.Nodes {
		through := edge{2*v + 2, 2*v + 3, "", w.options.NodeCapacity, used["node "+strconv.Itoa(v)]}
		if v < w.servers {
			through.to, through.capacity = 1, w.options.ServerCapacity
		}
		edges = append(edges, through)
	}
	for e, link := range w.in.Links {
		capacity := int(link.Capacity / cmp.Or(w.options.Rate, 1))
		if w.options.Rate == 0 && link.Capacity > 0 {
			capacity = w.options.LinkCapacity
		}
		if link.To >= w.servers && w.in.Nodes[link.To].NoTransit {
			capacity = 0
		}
		name := "link " + strconv.Itoa(e)
		edges = append(edges, edge{2*link.From + 3, 2*link.To + 2, name, capacity, used[name]})
	}
	vertices = 2*len(w.in.Nodes) + 2
	for _, client := range slices.Sorted(maps.Keys(w.wants)) {
		edges = append(edges, edge{0, vertices, "", 1, min(1, len(w.routes[client].Path))})
		for _, node := range w.wants[client] {
			name := client + " at " + node
			edges = append(edges, edge{vertices, 2*number(node) + 2, name, 1, used[name]})
		}
		vertices++
	}
	return edges, vertices
}

func (w *world) usage() map[string]int {
	used := map[string]int{}
	for client, route := range w.routes {
		used[client+" at "+route.Path[0]]++
		for _, node := range route.Path {
			used["node "+node]++
		}
		for _, e := range route.Links {
			used["link "+strconv.Itoa(int(e))]++
		}
	}
	return used
}

func (w *world) offlineMaximum() int {
	edges, vertices := w.edges()
	in, capacity := nodes(vertices), make([]float64, len(edges))
	for i, e := range edges {
		capacity[i] = float64(e.capacity)
		in.Links = append(in.Links, network.Link{From: e.from, To: e.to, Capacity: capacity[i]})
	}
	return int(math.Round(flows.NewSolver(graph.New(in)).MaxFlow(0, 1, math.Inf(1), capacity)))
}

// shortestAugmentation runs Bellman-Ford on the residual network.
func (w *world) shortestAugmentation() int {
	edges, vertices := w.edges()
	distance := slices.Repeat([]int{math.MaxInt32}, vertices)
	distance[0] = 0
	for changed := true; changed; {
		changed = false
		for _, e := range edges {
			relax := func(from, to int) {
				if d := distance[from] + min(1, len(e.name)); d < distance[to] {
					distance[to], changed = d, true
				}
			}
			if e.flow < e.capacity {
				relax(e.from, e.to)
			}
			if e.flow > 0 {
				relax(e.to, e.from)
			}
		}
	}
	return distance[1]
}

func (w *world) checkRoutes() {
	w.t.Helper()
	for client, route := range w.routes {
		if got, _ := w.router.Route(client); !reflect.DeepEqual(got, route) {
			w.t.Fatalf("%s is on %v, but the answers put it on %v", client, got, route)
		}
		simple := len(slices.Compact(slices.Sorted(slices.Values(route.Path)))) == len(route.Path)
		end := slices.IndexFunc(route.Path, func(id string) bool { return number(id) < w.servers })
		if !simple || end != len(route.Links) || !slices.Contains(w.wants[client], route.Path[0]) {
			w.t.Fatalf("%v is no simple path from the client to a server", route)
		}
		for i, e := range route.Links {
			if link := w.in.Links[e]; !slices.Equal(names(link.From, link.To), route.Path[i:i+2]) {
				w.t.Fatalf("the links and nodes of %v differ", route)
			}
		}
	}
	edges, _ := w.edges()
	for _, e := range edges {
		if e.flow > e.capacity {
			w.t.Fatalf("%+v is overloaded", e)
		}
	}
}

func (w *world) switchingCostSince(before map[string]int) (cost int) {
	after := w.usage()
	for name := range before {
		after[name] -= before[name]
	}
	for name, change := range after {
		if name[:4] != "node" {
			cost += max(change, -change)
		}
	}
	return cost
}

// arrive checks an arrival, and returns by how much its cost exceeds the length
// of a shortest augmenting path.
func (w *world) arrive(client string, wants []string) (answer admit.Answer, excess int) {
	w.t.Helper()
	w.wants[client] = wants
	before, shortest := w.usage(), w.shortestAugmentation()
	answer, err := w.router.Arrive(client, wants)
	if err != nil {
		w.t.Fatal(err)
	}
	if answer.Admitted {
		w.routes[client], excess = answer.Route, answer.SwitchingCost-shortest
	}
	for _, route := range answer.Rerouted {
		if was, served := w.routes[route.Client]; !served || reflect.DeepEqual(was, route) {
			w.t.Fatalf("%s was not rerouted", route.Client)
		}
		w.routes[route.Client] = route
	}
	w.checkRoutes()
	if cost := w.switchingCostSince(before); answer.SwitchingCost != cost {
		w.t.Fatalf("%s: the cost is %d, but the paths changed by %d", client, answer.SwitchingCost, cost)
	}
	if want := w.offlineMaximum(); w.router.Served() != want || len(w.routes) != want {
		w.t.Fatalf("after %s, %d are served; offline, %d", client, w.router.Served(), want)
	}
	return answer, excess
}

func (w *world) depart(client string) {
	w.t.Helper()
	before := w.usage()
	cost, err := w.router.Depart(client)
	delete(w.routes, client)
	if want := w.switchingCostSince(before); err != nil || cost != want {
		w.t.Fatalf("departure costs %d, %v; want %d", cost, err, want)
	}
	// Refused clients do not wait for room.
	maps.DeleteFunc(w.wants, func(client string, _ []string) bool { return w.routes[client].Path == nil })
	w.checkRoutes()
}

func randomWorld(t *testing.T, random *rand.Rand, unit bool) *world {
	n := 4 + random.IntN(26)
	in := nodes(n)
	for range n + random.IntN(2*n) {
		from := random.IntN(n)
		to := random.IntN(n)
		if random.IntN(4) > 0 {
			to = min(n-1, max(0, from+random.IntN(6)-3)) // short links make long paths
		}
		in.Links = append(in.Links, network.Link{From: from, To: to, Capacity: float64(random.IntN(12))})
	}
	in.Nodes[random.IntN(n)].NoTransit = true
	options := admit.Options{NodeCapacity: 1, ServerCapacity: 1, LinkCapacity: 1}
	if !unit {
		options = admit.Options{NodeCapacity: 1 + random.IntN(4), ServerCapacity: 1 + random.IntN(4), LinkCapacity: random.IntN(3)}
		if options.LinkCapacity == 0 {
			options.Rate = 3
		}
	}
	return newWorld(t, in, 1+random.IntN(n/2), options)
}

func TestEveryArrivalMatchesAnOfflineMaximumFlow(t *testing.T) {
	var arrivals, refused, rerouted, longer int
	for seed := range uint64(1200) {
		random := rand.New(rand.NewPCG(seed, 1))
		w := randomWorld(t, random, seed%2 == 0)
		for i := range 20 {
			if seed%4 > 1 && len(w.routes) > 0 && random.IntN(4) == 0 {
				w.depart(slices.Sorted(maps.Keys(w.routes))[random.IntN(len(w.routes))])
			}
			answer, excess := w.arrive("c"+strconv.Itoa(i), names(random.Perm(len(w.in.Nodes))[:1+random.IntN(3)]...))
			arrivals, rerouted, longer = arrivals+1, rerouted+len(answer.Rerouted), longer+min(1, excess)
			if !answer.Admitted {
				refused++
			}
		}
	}
	t.Logf("%d arrivals, %d refused, %d reroutings, %d dearer than the augmenting path", arrivals, refused, rerouted, longer)
	// Only the rare removal of a cycle may cost more than the shortest path.
	if refused == 0 || rerouted < 500 || longer > arrivals/1000 {
		t.Fail()
	}
}

func TestCirclingFlowIsRemovedAndPaidFor(t *testing.T) {
	// The first client takes 2 3 4 5 6 7 8 0. The second can only push it back
	// from 8, over the shortcut from 7 to 3, and out by the long way from 2 to 1.
	in := nodes(16)
	for _, path := range [][]int{{2, 3, 4, 5, 6, 7, 8, 0}, {7, 3}, {2, 9, 10, 11, 12, 13, 14, 15, 1}} {
		for i := range path[1:] {
			in.Links = append(in.Links, network.Link{From: path[i], To: path[i+1], Capacity: 1})
		}
	}
	w := newWorld(t, in, 2, admit.Options{NodeCapacity: 1, ServerCapacity: 1, LinkCapacity: 1})
	w.arrive("first", names(2))
	if answer, excess := w.arrive("second", names(8)); answer.SwitchingCost != 15 || excess != 3 {
		t.Errorf("got %+v, which is %d over the augmenting path", answer, excess)
	}
	if answer, _ := w.arrive("third", names(5)); answer.Admitted {
		t.Errorf("got %+v", answer)
	}
}

// fewestMoves is Bipartite-SAP's breadth-first search, or -1 without a path.
func fewestMoves(wants map[string][]string, on map[string]string, client string, capacity int) int {
	level, seen := wants[client], map[string]bool{}
	for moves := 0; len(level) > 0; moves++ {
		var next []string
		for _, server := range level {
			load := 0
			for other := range on {
				if on[other] == server {
					if load++; !seen[server] {
						next = append(next, wants[other]...)
					}
				}
			}
			if seen[server] = true; load < capacity {
				return moves
			}
		}
		level = next
	}
	return -1
}

func TestBipartiteFromASemiMatching(t *testing.T) {
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 2))
		n, capacity := 3+random.IntN(12), 1+int(seed%3/2)
		wants, on := map[string][]string{}, map[string]string{}
		var initial []admit.Assignment
		for i := range random.IntN(n) {
			client := "old" + strconv.Itoa(i)
			wants[client] = names(random.Perm(n)[:1+random.IntN(3)]...)
			on[client] = wants[client][0]
			initial = append(initial, admit.Assignment{Client: client, Servers: wants[client], Server: on[client]})
		}
		router, err := admit.NewBipartite(upTo(n), capacity, initial)
		if err != nil {
			t.Fatal(err)
		}
		for _, client := range upTo(n * capacity) {
			wants[client] = names(random.Perm(n)[:1+random.IntN(2)]...)
			want := fewestMoves(wants, on, client, capacity)
			answer, err := router.Arrive(client, wants[client])
			if err != nil || answer.Admitted != (want >= 0) || want >= 0 && (len(answer.Rerouted) != want || answer.SwitchingCost != 2*want+1) {
				t.Fatalf("seed %d: got %+v, %v; want %d moves", seed, answer, err, want)
			}
			for _, route := range append(answer.Rerouted, answer.Route)[:want+1] {
				if on[route.Client] = route.Path[0]; len(route.Path) > 1 || !slices.Contains(wants[route.Client], route.Path[0]) {
					t.Fatalf("seed %d: %+v is not allowed", seed, route)
				}
			}
		}
	}
}

func TestBadArgumentsAreInvalid(t *testing.T) {
	router, err := admit.NewBipartite([]string{"a", "b"}, 1, []admit.Assignment{{Client: "c", Servers: []string{"a"}, Server: "a"}})
	if err != nil {
		t.Fatal(err)
	}
	second := func(_ any, err error) error { return err }
	for i, err := range []error{
		second(router.Arrive("c", []string{"b"})),
		second(router.Arrive("d", []string{"b", "z"})),
		second(router.Depart("d")),
		second(admit.New(nodes(2), nil, admit.Options{})),
		second(admit.New(nodes(2), names(0, 0), admit.Options{})),
		second(admit.New(nodes(2), names(2), admit.Options{})),
		second(admit.New(nodes(2), names(0), admit.Options{NodeCapacity: -1})),
		second(admit.New(nodes(2), names(0), admit.Options{Rate: math.NaN()})),
		second(admit.New(nodes(2), names(0), admit.Options{Rate: 1, LinkCapacity: 1})),
		second(admit.NewBipartite(names(0, 1), 1, []admit.Assignment{{Client: "c", Servers: names(0), Server: "1"}})),
		second(admit.NewBipartite(names(0), 1, []admit.Assignment{{Client: "c", Servers: names(0), Server: "0"}, {Client: "c", Servers: names(0), Server: "0"}})),
	} {
		if !errors.Is(err, network.ErrInvalid) {
			t.Errorf("call %d gives %v", i, err)
		}
	}
	if router.Served() != 1 {
		t.Errorf("%d clients are served after the errors, want 1", router.Served())
	}
}
