package watch

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/network"
)

// isProof reports whether a field is for `verify`, and not for people.
func isProof(name string) bool { return name == "prices" || name == "admission" || name == "proof" }

// shownFields returns a result's extra fields without their bulk.
func shownFields(extra map[string]json.RawMessage) map[string]json.RawMessage {
	shown := map[string]json.RawMessage{}
	for name, value := range extra {
		if !isProof(name) {
			shown[name] = prune(value, false)
		}
	}
	return shown
}

// prune drops proofs, and replaces a list of objects within another by its
// length. Fields keep their order, since they become columns. The value is valid
// JSON, as a decoder or an encoder made it.
func prune(value json.RawMessage, inList bool) json.RawMessage {
	decoder := json.NewDecoder(bytes.NewReader(value))
	first, _ := decoder.Token()
	var parts [][]byte
	switch first {
	case json.Delim('{'):
		for decoder.More() {
			token, _ := decoder.Token()
			var field json.RawMessage
			if decoder.Decode(&field) != nil {
				return value
			}
			if name, _ := token.(string); !isProof(name) {
				key, _ := json.Marshal(name)
				parts = append(parts, slices.Concat(key, []byte(":"), prune(field, inList)))
			}
		}
		return slices.Concat([]byte("{"), bytes.Join(parts, []byte(",")), []byte("}"))
	case json.Delim('['):
		var items []json.RawMessage
		if json.Unmarshal(value, &items) != nil || len(items) == 0 || items[0][0] != '{' {
			return value
		}
		if inList {
			return []byte(strconv.Itoa(len(items)))
		}
		for _, item := range items {
			parts = append(parts, prune(item, true))
		}
		return slices.Concat([]byte("["), bytes.Join(parts, []byte(",")), []byte("]"))
	}
	return value
}

// namedRoutes returns the routes of a result of [segments.SplitKind], with the ends
// of their demands in place of an index.
func namedRoutes(r *network.Result) json.RawMessage {
	type route struct {
		From      string   `json:"from"`
		To        string   `json:"to"`
		Waypoints []string `json:"waypoints"`
		Flow      float64  `json:"flow"`
	}
	all, _ := segments.RoutesOf(r) // a false result shows none
	named := []route{}
	for _, own := range all {
		for _, part := range own {
			if len(own) > 1 || len(part.Waypoints) > 0 {
				named = append(named, route{From: part.From, To: part.To, Waypoints: append([]string{}, part.Waypoints...), Flow: part.Amount})
			}
		}
	}
	text, _ := json.Marshal(named) // the numbers came from JSON
	return text
}
