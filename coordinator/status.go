package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// Status asks so many times, with a pause between, before it calls a replica
	// unreachable.
	statusTries, statusPause = 5, 100 * time.Millisecond
	statusReplies            = 64
)

// Status describes the replicas and the agent processes. Unlike the other calls it
// needs no leader. If it finds none within half a second, it asks through each other
// server, and fails only if no replica answers at all.
func (c *Client) Status(ctx context.Context) (record.Cluster, error) {
	views, err := c.views(ctx)
	if err != nil {
		return record.Cluster{}, err
	}
	return merge(views), nil
}

// views returns those of at least one replica.
func (c *Client) views(ctx context.Context) (map[string]*wire.Status, error) {
	views := map[string]*wire.Status{}
	for left := len(c.conn.Servers()); ; left-- {
		c.mu.Lock()
		moves := c.moves
		c.mu.Unlock()
		if err := c.gatherViews(ctx, views); err != nil {
			return nil, err
		}
		if left <= 1 || len(views) > 0 && merge(views).Leader != "" {
			break
		}
		c.move(ctx, moves)
	}
	if len(views) == 0 && transport.Refused(c.conn.LastError()) {
		return nil, errors.New("the cluster does not take this client's keys: they have expired or been replaced")
	} else if len(views) == 0 {
		return nil, errors.New("no replica of the billboard answers")
	}
	return views, nil
}

// move goes to the next server, unless another call has since so many moves, and
// waits a while for the connection.
func (c *Client) move(ctx context.Context, moves int) {
	c.mu.Lock()
	first := c.moves == moves
	c.moves = max(c.moves, moves+1)
	c.mu.Unlock()
	if first {
		bus.NextServer(c.conn)
	}
	for began := time.Now(); c.conn.IsReconnecting() && ctx.Err() == nil && time.Since(began) < explainAfter; {
		time.Sleep(pollEvery)
	}
}

// gatherViews adds those of the replicas that answer through the present server.
func (c *Client) gatherViews(ctx context.Context, views map[string]*wire.Status) error {
	request, replies, end := c.open(&wire.AskStatus{}, statusReplies)
	defer end()
	request.Cluster = ""
	ticker := time.NewTicker(statusPause)
	defer ticker.Stop()
	bus.Send(c.conn, bus.Replicas, request)
	for tries := 1; tries <= statusTries; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
			if tries++; tries <= statusTries {
				bus.Send(c.conn, bus.Replicas, request)
			}
		case reply := <-replies:
			if view, ok := reply.Message.(*wire.Status); ok {
				views[view.Self.Name] = view
				if cluster := merge(views); cluster.Leader != "" && len(cluster.Missing()) == 0 {
					return nil
				}
			}
		}
	}
	return nil
}

// foreign reports whether two replicas are known to belong to different clusters.
func foreign(a, b *wire.Status) bool {
	return a.Self.Cluster != "" && b.Self.Cluster != "" && a.Self.Cluster != b.Self.Cluster
}

// bestView returns that of the replica that knows best. Terms and indices mean
// nothing between two clusters, so only those count that belong to a leader's.
func bestView(views map[string]*wire.Status) (best *wire.Status) {
	all := slices.SortedFunc(maps.Values(views), func(a, b *wire.Status) int {
		return cmp.Or(cmp.Compare(a.Self.Term, b.Self.Term), cmp.Compare(a.Leader, b.Leader), cmp.Compare(a.Self.Applied, b.Self.Applied), cmp.Compare(a.Self.Name, b.Self.Name))
	})
	for _, view := range all {
		if best == nil || view.Leader != "" || best.Leader == "" || !foreign(best, view) && len(view.Replicas) > 0 {
			best = view
		}
	}
	return best
}

// merge takes the members from the replica that knows best, and each one's state
// from itself.
func merge(views map[string]*wire.Status) record.Cluster {
	best := bestView(views)
	var foremost uint64
	for _, view := range views {
		if !foreign(best, view) {
			foremost = max(foremost, view.Self.Applied)
		}
	}
	cluster := best.Cluster
	cluster.Replicas = slices.Clone(cluster.Replicas)
	for i, member := range cluster.Replicas {
		if member.Role = record.Unreachable; views[member.Name] != nil {
			self := views[member.Name].Self
			self.Address, self.Voter, self.Lag = member.Address, member.Voter, foremost-self.Applied
			if member = self; foreign(best, views[member.Name]) {
				member.Role, member.Lag = record.Foreign, 0
			}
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

// explain finds out why no leader answers a request, and returns an error if this
// leader never will. One that is only busy is no outage.
func (c *Client) explain(ctx context.Context, request wire.Message) error {
	cluster, err := c.Status(ctx)
	outdated := func(r record.Replica) bool { return r.Name == cluster.Leader && r.Role == "leader" && r.Version == "" }
	switch {
	case ctx.Err() != nil:
	case err != nil:
		c.setOutage(err.Error())
	case cluster.Leader == "":
		c.setOutage(cluster.Outage())
	case slices.ContainsFunc(cluster.Replicas, outdated) && wire.VersionOf(request) > 1:
		return fmt.Errorf("the leader %s has a build that is too old for this request: upgrade the cluster", cluster.Leader)
	}
	return nil
}
