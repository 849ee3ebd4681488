package parse

import (
	"slices"
	"strings"
	"sync"
)

// A field is a meaning that a column or an attribute can have.
type field int

const (
	fieldNone field = iota
	fieldFrom
	fieldTo
	fieldCapacity
	fieldWeight
	fieldAmount
	fieldID
	fieldCircuit
	fieldDelay
	fieldRisk
	fieldPrice
	fieldDirection
	fieldPriority
	fieldMaxHops
	fieldMaxDelay
	fieldSeries
	fieldUnit
	fieldLabel
	fieldX
	fieldY
	fieldPosition
	fieldTransit
	fieldZone
	fieldType
	fieldLanes
	fieldLength
	fieldSpeed
	fieldFreeFlow
	fieldB
	fieldPower
	fieldToll
	fieldInterface
	fieldFarInterface
	fieldAddress
	fieldFarAddress
	fieldCount
)

// Where several names have one field, the lowest rank counts.
const (
	rankChosen = 1  // by the user
	rankPlain  = 2  // the best of a field's plain names; the others follow
	rankLoose  = 10 // a name that means the field only in a table
	rankGuess  = 50 // a name that only ends in a word for the field
)

// fieldNames has for each field its name in --column and in reports, then its
// plain names, best first and with those of one rank joined by "/", and then its
// loose names. All are in lower case and without punctuation.
var fieldNames = [fieldCount]struct{ name, plain, loose string }{
	fieldFrom: {"from", "from/source/src",
		"origin orig tail init ingress node1 nodea aend sitea enda end1 endpointa endpoint1 aside sidea nodeobjectname headend fnode quelle origen origine"},
	fieldTo: {"to", "to/target/dst/dest/destination",
		"sink head term egress node2 nodeb nodez bend zend siteb sitez endb endz end2 endpointb endpointz endpoint2 bside zside sideb sidez remotenodeobjectname tailend tnode ziel destino"},
	fieldCapacity: {"capacity", "capacity linkspeedraw bandwidth bw/cap", "linkspeed capacities portspeed interfacespeed linerate"},
	fieldWeight: {"weight",
		"weight igpmetric/igpweight/igpcost isismetric/isiscost/isisweight ospfcost/ospfmetric/ospfweight metric cost", "igp"},
	fieldAmount:       {"amount", "amount demand volume/traffic/value", "demands demandvalue flow rate trips load size"},
	fieldID:           {"id", "id", "node router site"},
	fieldCircuit:      {"circuit", "circuitid/circuit/cktid linkid/edgeid/demandid/flowid", "link linkname circuitname"},
	fieldDelay:        {"delay", "delay latency propagationdelay/onewaydelay/onewaylatency", ""},
	fieldRisk:         {"risk_groups", "riskgroups/riskgroup srlg/srlgs sharedrisk/sharedriskgroup/sharedrisklinkgroup", ""},
	fieldPrice:        {"upgrade_price", "upgradeprice upgradecost unitprice", "price"},
	fieldDirection:    {"direction", "directed/undirected/bidirectional/bidir dirflag direction", ""},
	fieldPriority:     {"priority", "priority prio", "class"},
	fieldMaxHops:      {"max_hops", "maxhops hoplimit/maxhopcount", ""},
	fieldMaxDelay:     {"max_delay", "maxdelay maxlatency delaylimit/latencylimit/delaybound/latencybound", ""},
	fieldSeries:       {"time", "", "matrix time timestamp datetime period interval hour date day slot timeslot week month year epoch snapshot"},
	fieldUnit:         {"unit", "", "unit units"},
	fieldLabel:        {"label", "label name", ""},
	fieldX:            {"x", "longitude/lon/lng x", "xcoord long"},
	fieldY:            {"y", "latitude/lat y", "ycoord"},
	fieldPosition:     {"pos", "pos", ""},
	fieldTransit:      {"transit", "transit", ""},
	fieldZone:         {"zone", "", "zoneid"},
	fieldType:         {"type", "", "type nodetype"},
	fieldLanes:        {"lanes", "", "lanes numberoflanes"},
	fieldLength:       {"length", "length", ""},
	fieldSpeed:        {"free_speed", "", "freespeed"},
	fieldFreeFlow:     {"free_flow_time", "freeflowtime", "vdffftt vdffftt1"},
	fieldB:            {"bpr_b", "bprb", "vdfalpha vdfalpha1"},
	fieldPower:        {"bpr_power", "bprpower", "vdfbeta vdfbeta1"},
	fieldToll:         {"toll", "toll", ""},
	fieldInterface:    {"interface", "interface/frominterface/localinterface/sourceinterface/srcinterface/ainterface/interfacea/aendinterface", "porta aport localport fromport"},
	fieldFarInterface: {"to_interface", "tointerface/remoteinterface/targetinterface/dstinterface/destinationinterface/binterface/zinterface/interfaceb/interfacez/bendinterface/zendinterface", "portb portz bport zport remoteport toport"},
	fieldAddress:      {"address", "address/fromaddress/localaddress/localip/fromip", ""},
	fieldFarAddress:   {"to_address", "toaddress/remoteaddress/remoteip/toip", ""},
}

func (f field) String() string { return fieldNames[f].name }

var knownNames = sync.OnceValue(func() map[string]heading {
	known := map[string]heading{}
	for f, names := range fieldNames {
		for i, group := range strings.Fields(names.plain) {
			for name := range strings.SplitSeq(group, "/") {
				known[name] = heading{field: field(f), rank: rankPlain + i}
			}
		}
		for name := range strings.FieldsSeq(names.loose) {
			known[name] = heading{field: field(f), rank: rankLoose}
		}
	}
	return known
})

// ignoreField stands in --column for no field at all.
const ignoreField = "ignore"

// Fields returns the names that --column takes.
func Fields() []string {
	var names []string
	for f := fieldNone + 1; f < fieldCount; f++ {
		names = append(names, f.String())
	}
	return append(names, ignoreField)
}

// isDescriptive reports whether a column cannot change the answer, so that no
// notice need say that it was ignored.
func isDescriptive(name string) bool {
	switch squeeze(name) {
	case "", "name", "label", "id", "key", "index", "unnamed0",
		"geometry", "color", "colour", "style", "penwidth", "fontsize", "arrowsize", "width", "lp", "pos", "srcport", "dstport",
		"linklabel", "linknote", "linkspeed", "linkspeedunits", "linktype":
		return true
	}
	return namesRemarks(name)
}

func namesRemarks(name string) bool {
	return slices.Contains([]string{"note", "notes", "comment", "comments", "remark", "remarks", "description"}, squeeze(name))
}

// mayDisable reports whether an attribute could say that a link is out of use, or
// runs one way. It could then change the answer though it holds no number.
func mayDisable(name string) bool {
	switch squeeze(name) {
	case "status", "state", "operstatus", "adminstatus", "up", "down", "enabled", "disabled", "active", "failed", "oneway":
		return true
	}
	return false
}
