package parse

import (
	"math"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// jsonLists holds the attributes of the current link or demand that are lists or
// objects.
type jsonLists struct {
	groups []string
	bpr    *network.BPR
	paths  [][]int32
	// amounts has a ROADEF demand's amount in each time slot. Every demand has
	// slots of them, and count is how many demands came before.
	amounts      []float64
	slots, count int
}

func (l *jsonLists) reset() { l.groups, l.bpr, l.paths, l.amounts = nil, nil, nil, l.amounts[:0] }

// list reads the value of a key that the record cannot hold, if this is one.
func (r *jsonReader) list(key []byte) (done bool, err error) {
	switch string(key) {
	case "bpr":
		if r.json.Kind() == textfile.JSONObject {
			return true, r.bpr()
		}
	case "paths":
		if r.json.Kind() == textfile.JSONArray && (r.inDemands || len(r.seen) == 0) {
			return true, r.json.Array(r.path)
		}
	case "v":
		if r.json.Kind() == textfile.JSONArray && r.inDemands {
			return true, r.json.Array(r.slotAmount)
		}
	case "s", "t":
		if r.inDemands {
			c := r.columns.attribute(key)
			if c.field, c.rank = fieldFrom, rankLoose; key[0] == 't' {
				c.field = fieldTo
			}
		}
	}
	return false, nil
}

func (r *jsonReader) riskGroups() error {
	return r.json.Array(func() error {
		name, err := r.json.Scalar()
		if len(name) > 0 {
			r.lists.groups = append(r.lists.groups, string(name))
		}
		return err
	})
}

func (r *jsonReader) bpr() error {
	time := &network.BPR{B: 0.15, Power: 4}
	r.lists.bpr = time
	return r.json.Object(func(key []byte) error {
		into := map[string]*float64{"free_flow_time": &time.FreeFlowTime, "b": &time.B, "power": &time.Power, "length": &time.Length, "toll": &time.Toll}[string(key)]
		if into == nil {
			return r.ignore(key)
		}
		text, err := r.json.Scalar()
		if err != nil {
			return err
		}
		if *into, err = nonNegative(text, nil); err != nil {
			return r.json.Errorf("%s %w", key, err)
		}
		return nil
	})
}

func (r *jsonReader) path() error {
	if r.json.Kind() != textfile.JSONArray { // as in a result, whose paths are no limit
		return r.ignore([]byte("paths"))
	}
	var path []int32
	err := r.json.Array(func() error {
		text, err := r.json.Scalar()
		e, ok := textfile.Whole(text)
		if err == nil && (!ok || e > math.MaxInt32) {
			return r.json.Errorf("a path lists links by their places, from 0, and %s is none", textfile.Quote(text))
		}
		path = append(path, int32(e))
		return err
	})
	r.lists.paths = append(r.lists.paths, path)
	return err
}

func (r *jsonReader) addJSONLink() {
	from, to := r.ends("link")
	r.addLink(from, to, false)
	if r.SetRiskGroups(r.lists.groups); r.lists.bpr != nil {
		r.SetBPR(*r.lists.bpr)
	}
}

func (r *jsonReader) addJSONDemand(matrix int) {
	if len(r.lists.amounts) > 0 || r.lists.slots > 0 {
		r.addSlotDemands()
	} else if r.addDemand(matrix) && r.lists.paths != nil {
		r.Classify(matrix, part.Class{Paths: r.lists.paths})
	}
}

func (r *jsonReader) slotAmount() error {
	text, err := r.json.Scalar()
	if err != nil {
		return err
	} else if len(r.lists.amounts) == part.MaxMatrices {
		return r.json.Errorf("there are more matrices than the limit of %d", part.MaxMatrices)
	}
	r.lists.amounts = append(r.lists.amounts, r.Amount(text, r.json.Line))
	return r.Err()
}

func (r *jsonReader) expectSlots(text []byte) {
	slots, err := counting(text, nil)
	if err != nil {
		r.Failf(r.json.Line, "num_time_slots %w", err)
	} else if r.lists.slots > 0 && slots != r.lists.slots {
		r.Failf(r.json.Line, "num_time_slots is %d, but the demands have %s", slots, part.Count(r.lists.slots, "amount", "amounts"))
	}
	r.lists.slots = slots
}

// addSlotDemands adds a ROADEF demand to the matrix of each time slot. Its id is
// its place in the file, by which a solution names it.
func (r *jsonReader) addSlotDemands() {
	l := &r.lists
	if l.slots == 0 {
		l.slots = len(l.amounts)
	}
	if len(l.amounts) != l.slots {
		r.Failf(r.line, `the demand has %s under "v", and there are %d time slots`, part.Count(len(l.amounts), "amount", "amounts"), l.slots)
		return
	}
	from, to := r.ends("demand")
	class := part.Class{ID: strconv.Itoa(l.count)}
	l.count++
	for slot, amount := range l.amounts {
		if slot == len(r.Matrices) {
			r.AddMatrix(0, r.line)
		}
		if r.AddDemand(slot, from, to, amount, r.line) {
			r.Classify(slot, class)
		}
	}
}
