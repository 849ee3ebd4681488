package parse

import (
	"cmp"
	"net/netip"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

const frrFormat = "FRR TE database"

// maxTEItems bounds the vertices, the edges and the subnets of a database.
const maxTEItems = 1_000_000

// A teDatabase is what FRR prints for "show isis mpls-te database json" and
// "show ip ospf mpls-te database json". It is held whole, since the subnets at its
// end tell what its edges join.
type teDatabase struct {
	*jsonReader
	vertices []teVertex
	edges    []teEdge
	subnets  []teSubnet
	nodes    map[string]int // by vertex id
}

type teVertex struct {
	id, name, routerID string
	line               int
}

type teEdge struct {
	from, to              string // vertex ids
	local, remote, local6 netip.Addr
	values                []attribute
	groups                []string
	deleted               bool
	line                  int
}

type teSubnet struct {
	prefix netip.Prefix
	vertex string
}

func (r *jsonReader) teDatabase() error {
	d := &teDatabase{jsonReader: r, nodes: map[string]int{}}
	r.Format = frrFormat
	items := map[string]func() error{"vertices": d.vertex, "edges": d.edge, "subnets": d.subnet}
	err := r.json.Object(func(key []byte) error {
		if string(key) == "name" {
			return r.setting("name")
		} else if items[string(key)] == nil {
			return r.json.Skip()
		}
		name, count := string(key), 0
		return r.json.Array(func() error {
			if count++; count > maxTEItems {
				return r.json.Errorf("there are more %s than the limit of %d", name, maxTEItems)
			}
			return items[name]()
		})
	})
	if err != nil {
		return err
	} else if len(d.edges) == 0 {
		return r.File.Errorf(0, `the TE database has no edges; the routers need "mpls-te on", and "link-params" on each interface`)
	}
	d.addRouters()
	d.addLinks()
	r.CapacityUnits = part.Units{With: r.CapacityUnits.With}
	return r.Err()
}

// texts reads the values of some keys of an object, and calls other for the rest.
func (d *teDatabase) texts(into map[string]*string, other func(key []byte) error) error {
	return d.json.Object(func(key []byte) error {
		if into[string(key)] == nil {
			return other(key)
		}
		text, err := d.json.Scalar()
		*into[string(key)] = string(text)
		return err
	})
}

func (d *teDatabase) skip([]byte) error { return d.json.Skip() }

func (d *teDatabase) vertex() error {
	v := teVertex{line: d.json.Line}
	err := d.texts(map[string]*string{"vertex-id": &v.id, "name": &v.name, "router-id": &v.routerID}, d.skip)
	if err == nil && v.id == "" {
		return d.json.Errorf(`the vertex has no "vertex-id"`)
	}
	d.vertices = append(d.vertices, v)
	return err
}

func (d *teDatabase) subnet() error {
	var id, vertex string
	err := d.texts(map[string]*string{"subnet-id": &id, "vertex-id": &vertex}, d.skip)
	if prefix, err := netip.ParsePrefix(id); err == nil && !prefix.IsSingleIP() {
		d.subnets = append(d.subnets, teSubnet{prefix.Masked(), vertex})
	}
	return err
}

func (d *teDatabase) edge() error {
	e := teEdge{line: d.json.Line}
	var status, local, remote, local6, remote6 string
	addresses := map[string]*string{"local-address": &local, "remote-address": &remote, "local-address-v6": &local6, "remote-address-v6": &remote6}
	err := d.texts(map[string]*string{"local-vertex-id": &e.from, "remote-vertex-id": &e.to, "status": &status}, func(key []byte) error {
		switch string(key) {
		case "metric":
			return d.attribute(&e, key)
		case "edge-attributes":
			return d.texts(addresses, func(key []byte) error { return d.attribute(&e, key) })
		}
		return d.json.Skip()
	})
	// An unnumbered link has no address, and so gets the zero value.
	e.local, _ = netip.ParseAddr(cmp.Or(local, local6))
	e.remote, _ = netip.ParseAddr(cmp.Or(remote, remote6))
	e.local6, _ = netip.ParseAddr(local6)
	e.deleted = status == "Delete"
	d.edges = append(d.edges, e)
	return err
}

func (d *teDatabase) attribute(e *teEdge, key []byte) error {
	if string(key) == "srlgs" {
		return d.json.Array(func() error {
			var group string
			err := d.texts(map[string]*string{"srlg": &group}, d.skip)
			if group != "" {
				e.groups = append(e.groups, group)
			}
			return err
		})
	}
	c := d.column(string(key))
	if kind := d.json.Kind(); c.field == fieldNone || kind == textfile.JSONArray || kind == textfile.JSONObject {
		c.relevant = c.relevant || kind == textfile.JSONNumber
		return d.json.Skip()
	}
	text, err := d.json.Scalar()
	if x, err := strconv.ParseFloat(string(text), 64); err == nil && c.field == fieldCapacity && float64(float32(x)) == x {
		// The protocols carry 32 bits, which turn 1.25e10 into 12499999744.
		text = strconv.AppendFloat(nil, x, 'g', -1, 32)
	}
	e.values = append(e.values, attribute{text: append([]byte(nil), text...), column: c, line: d.json.Line})
	return err
}

// column knows that bandwidths are in bytes a second, and delays in microseconds.
func (d *teDatabase) column(name string) *column {
	if c, ok := d.columns.byName[name]; ok {
		return c
	}
	f := map[string]field{"metric": fieldWeight, "max-link-bandwidth": fieldCapacity, "delay": fieldDelay}[name]
	c := d.columns.add(name, heading{field: f, rank: rankPlain})
	c.unit = map[field]float64{fieldCapacity: 8, fieldDelay: 1e-3}[c.field]
	return c
}

// addRouters names each router by its host name if no other has that, and else by
// its router id. The router id serves as a second name.
func (d *teDatabase) addRouters() {
	uses := map[string]int{}
	for _, v := range d.vertices {
		if uses[v.name]++; v.routerID != v.name {
			uses[v.routerID]++
		}
	}
	var shared []string
	for _, v := range d.vertices {
		name := "vertex " + v.id
		if v.name != "" && uses[v.name] == 1 {
			name = v.name
		} else if v.routerID != "" && uses[v.routerID] == 1 {
			name = v.routerID
		}
		if v.name != "" && name != v.name {
			shared = append(shared, v.name)
		}
		if _, twice := d.nodes[v.id]; twice {
			d.Failf(v.line, "vertex %s is listed twice", textfile.Quote(v.id))
		}
		d.nodes[v.id] = d.Ref([]byte(name), v.line)
		d.List(d.nodes[v.id], v.line).Label = v.routerID
	}
	if len(shared) > 0 {
		d.File.Noticef(0, "named %d routers by their ids, since they share host names such as %s", len(shared), textfile.Quote(shared[0]))
	}
}
