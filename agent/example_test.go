package agent_test

import (
	"context"
	"log"
	"os"
	"os/signal"

	"github.com/mcfboard/mcfboard/agent"
)

// This program does what 'mcfboard agent' does. To offer methods of its own, it
// would give them to algorithms.Register first.
func ExampleServe() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	conn, err := agent.Connect(ctx, "127.0.0.1:4222", "keys/agent.json")
	if err != nil {
		log.Panic(err)
	}
	defer conn.Close()
	if err := agent.Serve(ctx, agent.Config{Name: "a1", Conn: conn}); err != nil {
		log.Panic(err)
	}
}
