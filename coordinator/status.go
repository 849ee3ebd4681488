package coordinator

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// Status asks so many times, with a pause between, before it calls a replica
	// unreachable.
	statusTries, statusPause = 5, 100 * time.Millisecond
	statusReplies            = 64
)

// Status describes the replicas and the agent processes. Unlike the other calls
// it needs no leader, and fails only if no replica answers within half a second.
func (c *Client) Status(ctx context.Context) (record.Cluster, error) {
	request, replies, end := c.open(&wire.AskStatus{}, statusReplies)
	defer end()
	views := map[string]*wire.Status{}
	ticker := time.NewTicker(statusPause)
	defer ticker.Stop()
	bus.Send(c.conn, bus.Replicas, request)
	for tries := 1; tries <= statusTries; {
		select {
		case <-ctx.Done():
			return record.Cluster{}, ctx.Err()
		case <-ticker.C:
			if tries++; tries <= statusTries {
				bus.Send(c.conn, bus.Replicas, request)
			}
		case reply := <-replies:
			if view, ok := reply.Message.(*wire.Status); ok {
				views[view.Self.Name] = view
				if cluster := merge(views); cluster.Leader != "" && len(cluster.Missing()) == 0 {
					return cluster, nil
				}
			}
		}
	}
	if len(views) == 0 {
		return record.Cluster{}, errors.New("no replica of the billboard answers")
	}
	return merge(views), nil
}

// merge takes the members from the replica that knows best, and each one's state
// from itself.
func merge(views map[string]*wire.Status) record.Cluster {
	var best *wire.Status
	var foremost uint64
	for _, view := range views {
		if best == nil || cmp.Or(cmp.Compare(view.Self.Term, best.Self.Term), cmp.Compare(view.Leader, best.Leader), cmp.Compare(view.Self.Applied, best.Self.Applied)) > 0 {
			best = view
		}
		foremost = max(foremost, view.Self.Applied)
	}
	cluster := best.Cluster
	cluster.Replicas = slices.Clone(cluster.Replicas)
	for i, member := range cluster.Replicas {
		if member.Role = record.Unreachable; views[member.Name] != nil {
			self := views[member.Name].Self
			self.Address, self.Voter, self.Lag = member.Address, member.Voter, foremost-self.Applied
			member = self
		}
		cluster.Replicas[i] = member
	}
	slices.SortFunc(cluster.Replicas, func(a, b record.Replica) int { return cmp.Compare(a.Name, b.Name) })
	// Shorter names go first, so that a2 comes before a10.
	slices.SortStableFunc(cluster.Agents, func(a, b record.Agent) int {
		return cmp.Or(cmp.Compare(len(a.Name), len(b.Name)), cmp.Compare(a.Name, b.Name))
	})
	return cluster
}

// explain finds out why no leader answers. A leader that is only busy is no outage.
func (c *Client) explain(ctx context.Context) {
	switch cluster, err := c.Status(ctx); {
	case ctx.Err() != nil, cluster.Leader != "":
	case err != nil:
		c.setOutage(err.Error())
	default:
		c.setOutage(cluster.Outage())
	}
}
