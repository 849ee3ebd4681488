package billboard_test

import (
	"context"
	"log"
	"os"
	"os/signal"

	"github.com/mcfboard/mcfboard/billboard"
)

// This program is the third replica beside two that 'mcfboard billboard' runs.
func ExampleServe() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	config := billboard.Config{
		Name: "b3", DataDir: "data",
		Peers: map[string]string{"b1": "127.0.0.1:4222", "b2": "127.0.0.1:4232", "b3": "127.0.0.1:4242"},
	}
	disconnect, err := config.Connect(ctx, billboard.Access{Credentials: "keys/billboard.json"})
	if err != nil {
		log.Panic(err)
	}
	defer disconnect()
	if err := billboard.Serve(ctx, config); err != nil {
		log.Panic(err)
	}
}
