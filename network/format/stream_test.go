package format_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// checkStream holds a stream to the instance, the notices or the error of Load.
func checkStream(t testing.TB, opts format.Options, block int, texts ...string) *network.Stream {
	t.Helper()
	series, wantNotices, wantErr := format.LoadTexts(opts, false, texts...)
	streams, notices, err := format.StreamTexts(opts, block, texts...)
	if fmt.Sprint(err) != fmt.Sprint(wantErr) || !slices.Equal(notices, wantNotices) {
		t.Fatalf("in blocks of %d: got %q and %v, want %q and %v", block, notices, err, wantNotices, wantErr)
	} else if err != nil {
		return nil
	}
	got, err := streams[0].Instance(t.Context())
	want := *series[0]
	if len(want.Demands) == 0 && len(got.Demands) == 0 {
		want.Demands = got.Demands
	}
	if err != nil || !reflect.DeepEqual(*got, want) {
		t.Fatalf("in blocks of %d: got %s and %v, want %s", block, describe(got), err, describe(&want))
	}
	return streams[0]
}

func TestAStreamHasTheDemandsOfLoad(t *testing.T) {
	const links = "from,to,capacity (Gbps)\na,b,1\nb,c,2\nc,a,3\nc,d,4\nd,e,5\ne,d,6\n"
	streamed := 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var demands strings.Builder
		demands.WriteString("from,to,amount,priority\n")
		rows, classed := 1+random.IntN(40), random.IntN(150)
		for row := range rows {
			priority := ""
			if row == classed {
				priority = "2"
			}
			fmt.Fprintf(&demands, "%c,%c,%g,%s\n", 'a'+random.IntN(5), 'a'+random.IntN(5), float64(random.IntN(30))/10, priority)
		}
		opts := format.Options{DropUnreachable: random.IntN(4) > 0, SeparateDemands: random.IntN(4) == 0}
		if s := checkStream(t, opts, 1+random.IntN(6), links, demands.String()); s != nil && !s.InMemory() {
			streamed++
		}
	}
	if streamed < 100 {
		t.Errorf("only %d of the inputs were streamed", streamed)
	}
}

func TestGravityStreamsAsAModel(t *testing.T) {
	const ring = "from,to,capacity\na,b,1\nb,c,2\nc,d,3\nd,a,4\nb,a,7\n"
	for _, c := range []struct {
		name  string
		texts []string
		model bool
	}{
		{"all nodes", []string{ring}, true},
		{"hosts in order", []string{ring, "a\nc\nd\n"}, true},
		{"hosts out of order", []string{ring, "d\na\nc\n"}, false},
		{"pairs without a path", []string{ring + "d,e,1\ne,f,1\n"}, false},
	} {
		s := checkStream(t, format.Options{Gravity: true, DropUnreachable: true}, 2, c.texts...)
		if s == nil || s.InMemory() || (s.Gravity() != nil) != c.model {
			t.Errorf("%s: got %+v", c.name, s)
		}
	}
}
