package stage

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func inBlocks(in *network.Instance) *network.Stream {
	return network.NewStream(in, len(in.Demands), func(visit func([]network.Demand) error) error {
		for block := range slices.Chunk(in.Demands, 7) {
			if err := visit(block); err != nil {
				return err
			}
		}
		return nil
	})
}

func specWith(shards int) wire.Spec {
	return wire.Spec{Options: algorithms.Options{Algorithm: algorithms.DefaultBillboard}, Shards: shards}
}

// streamed returns a submission with all the bytes of its input.
func streamed(t *testing.T, in *network.Stream, shards int, model bool) (s *Streamed, input []byte) {
	s = must(SubmitStream(t.Context(), "run", in, specWith(shards), model))
	t.Cleanup(s.Close)
	for len(input) < s.Create.Stage.Input.ID.Size {
		input = append(input, must(s.Chunk(len(input)))...)
	}
	return s, input
}

func partsOf(s wire.Stage, input []byte) func(int) ([]byte, error) {
	return func(part int) ([]byte, error) {
		at := s.Input.Extent(part)
		return input[at.Offset:][:at.Size], nil
	}
}

func TestAStreamPacksAsTheWholeInstanceDoes(t *testing.T) {
	instances := []*network.Instance{must(must(generate.ScaleFree(300, 2, 1)).Gravity(1))}
	for seed := range uint64(60) {
		instances = append(instances, testnet.Random(seed), testnet.Shaken(seed))
	}
	for i, in := range instances {
		shards := []int{0, 1, 3, 200}[i%4]
		want := must(Submit("run", in, nil, nil, specWith(shards)))
		got, input := streamed(t, inBlocks(in), shards, true)
		if !bytes.Equal(input, want.Input) || !bytes.Equal(wire.Marshal(got.Create), wire.Marshal(want.Create)) {
			t.Errorf("instance %d packs otherwise in blocks", i)
		}
	}
}

func smallModel() (*network.Instance, *network.Gravity) {
	return must(generate.Torus(3, 3)).Bare(), &network.Gravity{
		Sources: []int{0, 2, 3, 7}, Out: []float64{1, 2, 3, 4}, Targets: []int{1, 2, 7, 8}, In: []float64{5, 0.1, 7, 8}, Total: 3,
	}
}

func TestAModelExpandsToTheShardsOfItsDemands(t *testing.T) {
	net, gravity := smallModel()
	for _, shards := range []int{1, 3, 4, 9, 100} {
		model, modelInput := streamed(t, gravity.Stream(net), shards, true)
		plain, plainInput := streamed(t, gravity.Stream(net), shards, false)
		if !model.Create.Stage.Model || plain.Create.Stage.Model {
			t.Fatal("a model must travel when asked, and only then")
		}
		shardsOf := func(s wire.Stage, input []byte) (all []ShardInput) {
			part := partsOf(s, input)
			head := must(Open(s, "", must(part(0))))
			for k := range s.Shards() {
				all = append(all, must(head.Shard(must(part(1+k)))))
			}
			return all
		}
		if got, want := shardsOf(model.Create.Stage, modelInput), shardsOf(plain.Create.Stage, plainInput); !reflect.DeepEqual(got, want) {
			t.Errorf("%d shards: the model gives %v, want %v", shards, got, want)
		}
	}
}

func TestHoldsNoticesEveryDifference(t *testing.T) {
	net, gravity := smallModel()
	for _, model := range []bool{false, true} {
		s, input := streamed(t, gravity.Stream(net), 3, model)
		for name, alter := range map[string]func(*network.Instance){
			"nothing":    func(*network.Instance) {},
			"an amount":  func(in *network.Instance) { in.Demands[5].Amount *= 2 },
			"the order":  func(in *network.Instance) { slices.Reverse(in.Demands) },
			"the count":  func(in *network.Instance) { in.Demands = in.Demands[1:] },
			"a capacity": func(in *network.Instance) { in.Links = slices.Clone(in.Links); in.Links[0].Capacity = 9 },
		} {
			in := must(gravity.Stream(net).Instance(t.Context()))
			alter(in)
			if same := must(Holds(t.Context(), s.Create.Stage, inBlocks(in), partsOf(s.Create.Stage, input))); same != (name == "nothing") {
				t.Errorf("with %s changed, Holds says %v", name, same)
			}
		}
	}
}

func TestAStreamThatChangesIsRefused(t *testing.T) {
	net, _ := smallModel()
	for changesAt := 2; changesAt <= 3; changesAt++ {
		readings := 0
		in := network.NewStream(net, 3, func(visit func([]network.Demand) error) error {
			demands := []network.Demand{{From: 0, To: 1, Amount: 1}, {From: 2, To: 1, Amount: 1}, {From: 3, To: 1, Amount: 1}}
			if readings++; readings == changesAt {
				demands[0].From = 2
			}
			return visit(demands)
		})
		if _, err := SubmitStream(t.Context(), "run", in, specWith(3), false); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("a change in reading %d gives %v", changesAt, err)
		}
	}
}
