package agent

import (
	"context"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/protocol/transport"
)

// Connect returns a [Config.Conn] to a standing cluster, and waits for that until
// ctx ends. url lists its replicas or NATS servers, with commas between them.
// credentials is the path of the agent.json from 'mcfboard keys'; if it is empty,
// $MCFBOARD_CREDENTIALS has it.
func Connect(ctx context.Context, url, credentials string) (*nats.Conn, error) {
	keys, err := transport.LoadCredentials(credentials)
	if err == nil {
		err = keys.Require(transport.Agent)
	}
	if err != nil {
		return nil, err
	}
	return transport.Connect(ctx, transport.Dial{URL: url, Name: string(transport.Agent), Credentials: keys.For(transport.Agent), Wait: true})
}
