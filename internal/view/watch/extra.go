package watch

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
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
