package agent

import (
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

func (p *process) SendVia(adder string, post *wire.Post) {
	bus.Send(p.Conn, bus.PostsVia(adder), &wire.FromAgent{Key: p.key, Message: post})
}

func (p *process) Server() string { return p.Conn.ConnectedServerName() }

func (p *process) Move() { go bus.NextServer(p.Conn) }
