package child

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/methods/outside"
	"github.com/mcfboard/mcfboard/network"
)

// version is that of the protocol. Messages to a child may gain fields within it.
const version = 1

type setupMessage struct {
	Type        string  `json:"type"`
	Version     int     `json:"version"`
	Nodes       []node  `json:"nodes"`
	Links       []link  `json:"links"`
	Commodities int     `json:"commodities"`
	TotalDemand float64 `json:"total_demand"`
	Gap         float64 `json:"gap"`
	Seed        uint64  `json:"seed"`
}

type node struct {
	ID        string `json:"id"`
	NoTransit bool   `json:"no_transit"`
}

type link struct {
	From     int     `json:"from"`
	To       int     `json:"to"`
	Capacity float64 `json:"capacity"`
	Weight   float64 `json:"weight"`
}

type setupReply struct {
	Version int `json:"version"`
}

type boardMessage struct {
	Type       string    `json:"type"`
	Round      int       `json:"round"`
	Flow       []float64 `json:"flow"`
	Congestion float64   `json:"congestion"`
	LowerBound float64   `json:"lower_bound"`
}

type stepMessage struct {
	Type   string         `json:"type"`
	Index  int            `json:"index"`
	From   int            `json:"from"`
	To     int            `json:"to"`
	Amount float64        `json:"amount"`
	Paths  []network.Path `json:"paths"`
	Memory []float64      `json:"memory"`
}

type stepReply struct {
	Paths   []network.Path `json:"paths"`
	Lengths []float64      `json:"lengths"`
	Memory  []float64      `json:"memory"`
}

func (p *process) setUp(setup method.Setup) error {
	m := setupMessage{
		Type: "setup", Version: version, Commodities: setup.Commodities, TotalDemand: setup.TotalDemand, Gap: setup.Gap, Seed: setup.Seed,
	}
	for _, n := range setup.Network.Nodes {
		m.Nodes = append(m.Nodes, node{ID: n.ID, NoTransit: n.NoTransit})
	}
	for _, l := range setup.Network.Links {
		m.Links = append(m.Links, link(l))
	}
	var reply setupReply
	if err := p.send(m); err != nil {
		return err
	}
	if err := p.receive(&reply); err != nil {
		return err
	}
	if reply.Version != version {
		return fmt.Errorf("it speaks version %d of the protocol, and this mcfboard speaks version %d", reply.Version, version)
	}
	return nil
}

// step sends the board too, unless it is the last one that the child has seen.
func (p *process) step(batch outside.Batch) error {
	var messages []any
	if b, seen := batch.Board, p.board; b.Round != seen.Round || b.LowerBound != seen.LowerBound || !slices.Equal(b.Flow, seen.Flow) {
		messages = append(messages, boardMessage{Type: "board", Round: b.Round, Flow: b.Flow, Congestion: b.Congestion, LowerBound: b.LowerBound})
		p.board = b
	}
	for _, c := range batch.Agents {
		messages = append(messages, stepMessage{
			Type: "step", Index: c.Index, From: c.From, To: c.To, Amount: c.Amount, Paths: c.Paths, Memory: append([]float64{}, c.Memory...),
		})
	}
	if err := p.send(messages...); err != nil {
		return err
	}
	for range batch.Agents {
		var reply stepReply
		if err := p.receive(&reply); err != nil {
			return err
		}
		if err := batch.Accept(method.Move{Paths: reply.Paths, Lengths: reply.Lengths, Memory: reply.Memory}); err != nil {
			return err
		}
	}
	return nil
}

func (p *process) send(messages ...any) error {
	var text bytes.Buffer
	for _, m := range messages {
		if err := json.NewEncoder(&text).Encode(m); err != nil {
			return err
		}
	}
	return p.write(text.Bytes())
}

// receive reads one answer.
func (p *process) receive(reply any) error {
	line, err := p.readLine()
	if err != nil {
		return err
	}
	strict := json.NewDecoder(bytes.NewReader(line))
	strict.DisallowUnknownFields()
	if err = strict.Decode(reply); err == nil && strict.InputOffset() < int64(len(bytes.TrimRight(line, " \t\r"))) {
		err = errors.New("more follows the object")
	}
	if err == nil {
		return nil
	}
	var refusal struct{ Error string }
	if json.Unmarshal(line, &refusal) == nil && refusal.Error != "" {
		return fmt.Errorf("it says: %.400s", refusal.Error)
	}
	return fmt.Errorf("it printed %.80q, which is no answer (%w); print anything else to stderr", line, err)
}
