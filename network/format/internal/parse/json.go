package parse

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// The format and version that our own JSON declares.
const (
	InstanceFormat  = "mcfboard-instance"
	InstanceVersion = 1
)

const ownFormat = "mcfboard JSON"

// jsonReader reads our own JSON and NetworkX's node-link JSON, which have the
// same shape: lists of nodes, links and demands, in any order.
type jsonReader struct {
	record
	json        *textfile.JSON
	seen        map[string]bool // the top-level fields
	undirected  bool
	unknown     []string // unknown fields, each once
	unknownLine int      // the line of the first
	text        []byte
	lists       jsonLists
	unit        string // of the numbers that have none
	shownUnit   string // in which to show numbers that are in bit/s
	inDemands   bool
}

func readJSON(p *part.Part) error {
	r := &jsonReader{record: newRecord(p), json: p.File.JSON(), seen: map[string]bool{}}
	read := func() error { return r.json.Object(r.topField) }
	if r.json.Kind() == textfile.JSONArray {
		read = func() error { return r.json.Array(r.linkOrDemand) }
	}
	if err := read(); err != nil {
		return err
	}
	p.Open = !p.HasList()
	for i := range p.Links {
		p.Links[i].Undirected = r.undirected
	}
	if err := r.json.End(); err != nil {
		return err
	}
	r.applyUnits()
	r.finishFile()
	return nil
}

// finishFile names the format, and tells what was ignored.
func (r *jsonReader) finishFile() {
	switch {
	case r.Format == frrFormat:
	case r.seen["max_segments"] && len(r.Links) == 0 && len(r.Matrices) == 0:
		r.Format, r.SkipReason = "ROADEF scenario", "a ROADEF scenario goes to segments --scenario"
	case r.lists.slots > 0:
		r.Format, r.Separate = "ROADEF traffic", true
	case !r.seen["format"] && (r.seen["directed"] || r.seen["multigraph"] || r.seen["graph"]):
		r.Format = "node-link JSON"
		if !r.seen["directed"] {
			r.File.Noticef(0, `there is no "directed" field; read the links as directed`)
		}
	default:
		r.Format = ownFormat
		if len(r.unknown) > 0 {
			r.File.Noticef(r.unknownLine, "ignored the unknown fields %q", r.unknown)
		}
		for _, c := range r.columns.list {
			c.excluded = c.excluded || slices.Contains(r.unknown, c.name)
		}
	}
	r.finish(0, "attribute")
}

// applyUnits comes last, since the file may name its unit after its numbers.
func (r *jsonReader) applyUnits() {
	r.PriceUnit = cmp.Or(r.PriceUnit, 1)
	if size, err := textfile.Unit(r.unit); err == nil {
		r.Assume(size)
		r.PriceUnit = size
	}
	size, err := textfile.Unit(cmp.Or(r.shownUnit, r.unit))
	for _, units := range []*part.Units{&r.CapacityUnits, &r.AmountUnits} {
		if err != nil {
			units.Label = cmp.Or(r.shownUnit, r.unit)
		} else if r.shownUnit != "" {
			*units = part.Units{With: max(units.With, units.Without), Largest: size}
		}
	}
}

func (r *jsonReader) topField(key []byte) error {
	name := string(bytes.ToLower(key))
	if name == "edges" {
		name = "links"
	}
	var read func() error
	switch name {
	case "format", "version", "name", "directed", "multigraph", "separate_demands", "unit", "display_unit", "num_time_slots", "max_segments":
		read = func() error { return r.setting(name) }
	case "graph":
		read = r.graph
	case "ted":
		read = r.teDatabase
	case "nodes":
		read = func() error { return r.json.Array(r.node) }
	case "links":
		read = func() error { return r.json.Array(r.link) }
	case "demands":
		read = r.demands
	default:
		return r.ignore(key)
	}
	if r.seen[name] {
		return r.json.Errorf("the file gives its %s twice", name)
	}
	if r.json.Kind() == textfile.JSONNull {
		return r.json.Skip()
	}
	r.seen[name] = true
	return read()
}

// ignore skips the value of a field that has no meaning to us.
func (r *jsonReader) ignore(key []byte) error {
	const shown = 5
	if len(r.unknown) == 0 {
		r.unknownLine = r.json.Line
	}
	if key = key[:min(len(key), 40)]; len(r.unknown) < shown && !slices.Contains(r.unknown, string(key)) {
		r.unknown = append(r.unknown, string(key))
	}
	return r.json.Skip()
}

func (r *jsonReader) setting(name string) error {
	text, err := r.json.Scalar()
	if err != nil {
		return err
	}
	switch name {
	case "name":
		r.Title = string(text)
	case "unit":
		r.unit = string(text)
		size := textfile.UnitSize(r.unit)
		r.CapacityUnits.Implied, r.AmountUnits.Implied = size, size
	case "display_unit":
		r.shownUnit = string(text)
	case "num_time_slots":
		r.expectSlots(text)
	case "directed":
		r.undirected = !truth(r.Part, name, text, r.json.Line)
	case "separate_demands":
		r.Separate = truth(r.Part, name, text, r.json.Line)
	case "format":
		if string(text) == "mcfboard-result" {
			return r.json.Errorf("the format is %q, not an instance; verify --result and convert --result read a result", text)
		} else if string(text) != InstanceFormat {
			return r.json.Errorf("the format is %s, not %q", textfile.Quote(text), InstanceFormat)
		}
	case "version":
		if version, _ := textfile.Number(text); version != InstanceVersion {
			return r.json.Errorf("the instance has version %s, and this mcfboard reads version %d", textfile.Quote(text), InstanceVersion)
		}
	}
	return r.Err()
}

// graph reads the attributes of a NetworkX graph, where TopoHub keeps demands.
func (r *jsonReader) graph() error {
	if r.json.Kind() != textfile.JSONObject {
		return r.json.Skip()
	}
	return r.json.Object(func(key []byte) error {
		if string(key) == "demands" || (string(key) == "name" || string(key) == "unit") && !r.seen[string(key)] {
			return r.topField(key)
		}
		return r.json.Skip()
	})
}

// attributes reads an object into the record.
func (r *jsonReader) attributes() error {
	r.json.Kind()
	r.reset(r.json.Line)
	r.lists.reset()
	return r.json.Object(func(key []byte) error {
		if done, err := r.list(key); done {
			return err
		}
		c := r.columns.attribute(key)
		kind := r.json.Kind()
		switch isName := c.field == fieldID || c.field == fieldFrom || c.field == fieldTo; {
		case c.field == fieldNone:
			if kind == textfile.JSONNumber || c.mayDisable {
				r.setColumn(c, []byte("0"), r.json.Line)
			}
			if c.excluded {
				return r.json.Skip()
			}
			return r.ignore(key)
		case kind == textfile.JSONNull:
			return r.json.Skip()
		case kind == textfile.JSONArray && c.field == fieldRisk:
			c.used = true
			return r.riskGroups()
		case kind == textfile.JSONObject && !isName, kind == textfile.JSONArray && !isName && c.field > fieldAmount && c.field != fieldPosition && c.field != fieldLabel:
			if c.field != fieldLabel {
				r.setColumn(c, []byte("{...}"), r.json.Line) // an error only if the field is used
			}
			return r.json.Skip()
		}
		text, err := r.value()
		r.setColumn(c, text, r.json.Line)
		return err
	})
}

// value reads a scalar, or a list as "(1,2)": a position, or a Python tuple that
// names a node.
func (r *jsonReader) value() ([]byte, error) {
	if r.json.Kind() != textfile.JSONArray {
		return r.json.Scalar()
	}
	r.text = r.text[:0]
	err := r.tuple()
	return r.text, err
}

func (r *jsonReader) tuple() error {
	r.text = append(r.text, '(')
	err := r.json.Array(func() error {
		if len(r.text) > textfile.MaxToken {
			return r.json.Errorf("a value is longer than the limit of 1 MiB")
		} else if r.text[len(r.text)-1] != '(' {
			r.text = append(r.text, ',')
		}
		if r.json.Kind() == textfile.JSONArray {
			return r.tuple()
		}
		text, err := r.json.Scalar()
		r.text = append(r.text, text...)
		return err
	})
	r.text = append(r.text, ')')
	return err
}

func (r *jsonReader) node() error {
	if r.json.Kind() == textfile.JSONObject {
		if err := r.attributes(); err != nil {
			return err
		}
		r.addNode()
		return r.Err()
	}
	name, err := r.value()
	if err != nil {
		return err
	}
	r.List(r.Ref(name, r.json.Line), r.json.Line)
	return r.Err()
}

func (r *jsonReader) link() error {
	if err := r.attributes(); err != nil {
		return err
	}
	r.addJSONLink()
	return r.Err()
}

// linkOrDemand reads an item of a file that is one bare list.
func (r *jsonReader) linkOrDemand() error {
	if err := r.attributes(); err != nil {
		return err
	}
	if len(r.Links) == 0 && len(r.Matrices) == 0 && r.has(fieldAmount) && !r.has(fieldCapacity) {
		r.AddMatrix(0, r.line)
	}
	if len(r.Matrices) > 0 {
		r.addJSONDemand(0)
	} else {
		r.addJSONLink()
	}
	return r.Err()
}

// demands reads a list of demands, or an object of objects: {"a": {"b": 4}}.
func (r *jsonReader) demands() error {
	matrix := r.AddMatrix(0, r.json.Line)
	r.inDemands = true
	defer func() { r.inDemands = false }()
	if r.json.Kind() != textfile.JSONObject {
		return r.json.Array(func() error {
			if err := r.attributes(); err != nil {
				return err
			}
			r.addJSONDemand(matrix)
			return r.Err()
		})
	}
	return r.json.Object(func(source []byte) error {
		from := r.Ref(source, r.json.Line)
		return r.json.Object(func(target []byte) error {
			to := r.Ref(target, r.json.Line)
			text, err := r.json.Scalar()
			if err != nil {
				return err
			}
			r.AddDemand(matrix, from, to, r.Amount(text, r.json.Line), r.json.Line)
			return r.Err()
		})
	})
}
