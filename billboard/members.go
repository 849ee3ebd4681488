package billboard

import (
	"fmt"
	"slices"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// answerStatus tells a client what this replica knows, with or without a leader.
func (r *replica) answerStatus(m wire.Message) {
	request, ok := m.(*wire.Request)
	if !ok {
		return
	}
	status := &wire.Status{Self: r.describe(), Level: wire.Scalable}
	status.ID = status.Self.Cluster
	for _, member := range r.members() {
		status.Replicas = append(status.Replicas, record.Replica{Name: string(member.ID), Address: string(member.Address), Voter: member.Suffrage == raft.Voter})
	}
	r.mu.Lock()
	if r.term != nil {
		status.Leader, status.Agents, status.Runs = r.Name, r.term.leader.Agents(), len(r.ledger.Open())
	}
	r.mu.Unlock()
	bus.Reply(r.Conn, request.Client, &wire.Reply{Serial: request.Serial, Message: status})
}

// changeMembers adds or removes one replica. It leaves a request that Raft cannot
// serve now unanswered, and the client asks again.
func (t *term) changeMembers(request *wire.Request, change *wire.Membership) {
	reply := &wire.Reply{Serial: request.Serial, Error: refuseMembers(t.members(), change)}
	reply.Invalid = reply.Error != ""
	if !reply.Invalid {
		id := raft.ServerID(change.Name)
		var future raft.IndexFuture
		switch address := raft.ServerAddress(change.Address); {
		case address == "":
			future = t.raft.RemoveServer(id, 0, raftTimeout)
		case change.Vote:
			future = t.raft.AddVoter(id, address, 0, raftTimeout)
		default:
			future = t.raft.AddNonvoter(id, address, 0, raftTimeout)
		}
		if future.Error() != nil {
			return
		}
		reply.Message = &wire.Committed{Index: future.Index()}
		t.Logger.Info("replicas changed", "replica", change.Name, "address", change.Address, "vote", change.Vote)
	}
	t.Reply(request.Client, reply)
}

func refuseMembers(members []raft.Server, change *wire.Membership) string {
	rival := slices.IndexFunc(members, func(s raft.Server) bool { return string(s.Address) == change.Address && string(s.ID) != change.Name })
	switch {
	case change.Name == "":
		return "a replica needs a name"
	case rival >= 0:
		return fmt.Sprintf("%s is the address of the replica %q", change.Address, members[rival].ID)
	case change.Address == "" && !slices.ContainsFunc(members, func(s raft.Server) bool { return s.Suffrage == raft.Voter && string(s.ID) != change.Name }):
		return fmt.Sprintf("%q is the last replica", change.Name)
	}
	return ""
}
