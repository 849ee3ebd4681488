package standing

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

func TestParsePeers(t *testing.T) {
	got, err := ParsePeers("a=host, b=host:4225,c=[::1]:9,d=::2,e=[::3]")
	want := map[string]string{"a": "host:4222", "b": "host:4225", "c": "[::1]:9", "d": "[::2]:4222", "e": "[::3]:4222"}
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for list, phrase := range map[string]string{
		"":                 "not a replica",
		"host":             "not a replica",
		"a=h,":             "not a replica",
		"=h":               "not a name",
		"a.b=h":            "not a name",
		"a=":               "not an address",
		"a=h:x":            "not an address",
		"a=h:0":            "not an address",
		"a=h:65534":        "not an address",
		"a=nats://h":       "not an address",
		"a=nats://h:1":     "not an address",
		"a=:4222":          "needs a host",
		"a=0.0.0.0":        "needs a host",
		"a=h,a=i":          "twice",
		"a=h,b=h":          "share a port",
		"a=h:4224,b=h":     "share a port",
		"a=h:10,b=i,c=h:9": "share a port",
	} {
		if _, err := ParsePeers(list); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q: want %q, got %v", list, phrase, err)
		}
	}
}
