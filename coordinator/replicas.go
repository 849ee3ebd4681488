package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// joinTimeout is how long a new replica may make no progress.
const joinTimeout = 10 * time.Second

// AddReplica adds a replica that is running and was told to join. It gets its vote
// once it has caught up, so a wrong address costs no quorum: a replica that makes
// no progress for ten seconds is taken out again.
func (c *Client) AddReplica(ctx context.Context, name, address string) error {
	if address == "" {
		return network.Invalidf("the replica %q needs an address", name)
	}
	if _, err := c.call(ctx, nil); err != nil {
		return err
	}
	switch member, err := c.replica(ctx, name); {
	case err != nil, member.Voter && member.Address == address:
		return err
	case member.Voter:
		return network.Invalidf("%q is a member already, at %s; to move it, remove it first", name, member.Address)
	}
	added, err := ask[wire.Committed](ctx, c, &wire.Membership{Name: name, Address: address})
	if err != nil {
		return err
	}
	if err := c.awaitReplica(ctx, name, added.Index); err != nil {
		cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
		defer cancel()
		_ = c.RemoveReplica(cleanup, name) // without a vote it does no harm
		return fmt.Errorf("%s at %s was not added: %w", name, address, err)
	}
	_, err = c.call(ctx, &wire.Membership{Name: name, Address: address, Vote: true})
	return err
}

// replica returns a member's state, which is zero if it is no member.
func (c *Client) replica(ctx context.Context, name string) (record.Replica, error) {
	cluster, err := c.Status(ctx)
	if i := slices.IndexFunc(cluster.Replicas, func(r record.Replica) bool { return r.Name == name }); i >= 0 {
		return cluster.Replicas[i], nil
	}
	return record.Replica{}, err
}

// awaitReplica returns once a replica has applied the log up to an index.
func (c *Client) awaitReplica(ctx context.Context, name string, index uint64) error {
	var before record.Replica
	for moved := time.Now(); time.Since(moved) < joinTimeout; time.Sleep(pollEvery) {
		member, _ := c.replica(ctx, name)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case member.Applied >= index && member.Role == "follower":
			return nil
		case member.Applied > before.Applied || member.StoreBytes > before.StoreBytes:
			before, moved = member, time.Now()
		}
	}
	return errors.New("it does not answer or gets no log there; check the address, and start it with an empty folder and --join")
}

// RemoveReplica takes a replica out of the cluster. One that is no member is no error.
func (c *Client) RemoveReplica(ctx context.Context, name string) error {
	_, err := c.call(ctx, &wire.Membership{Name: name})
	return err
}
