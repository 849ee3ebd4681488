// Package jsonkeys finds JSON objects that two readers may understand
// differently. Go takes "Links" for "links" and keeps the last of the two, so a
// file could show one value to a verifier and another to a script.
package jsonkeys

import (
	"encoding/json"
	"fmt"
	"strings"
)

// A Checker looks for two keys of one object that are equal, or equal but for
// case. The text is written to it in any pieces, and need not be valid. The zero
// value is ready to use.
type Checker struct {
	// Within, if set, limits the check to the values of the top-level keys that
	// it accepts.
	Within func(key string) bool

	// open has a serial number for each object or list that is open, innermost last.
	open    []int
	serial  int
	lines   int
	enabled bool

	inString, escaped bool
	// text is the latest string, as written. A colon makes it a key.
	text []byte
	// keys maps a key as written to its record.
	keys map[string]key
	// folded maps a key without its case to its uses.
	folded map[string]*[]use

	line int
	err  error
}

type key struct {
	name string
	// uses has, by depth, the latest use of any key that is equal but for case.
	uses *[]use
}

type use struct {
	object int
	name   string
}

// Err returns the first ambiguous key and its line, or nil.
func (c *Checker) Err() (line int, err error) { return c.line, c.err }

// Write scans more text. It never fails.
func (c *Checker) Write(p []byte) (int, error) {
	for _, b := range p {
		if c.inString {
			if c.inString = c.escaped || b != '"'; c.inString {
				c.text, c.escaped = append(c.text, b), !c.escaped && b == '\\'
			}
			continue
		}
		switch b {
		case '"':
			c.inString, c.text = true, c.text[:0]
		case '{', '[':
			c.serial++
			c.open = append(c.open, c.serial)
		case '}', ']':
			c.open = c.open[:max(0, len(c.open)-1)]
		case ':':
			c.addKey()
		case '\n':
			c.lines++
		}
	}
	return len(p), nil
}

func (c *Checker) addKey() {
	depth := len(c.open) - 1
	switch {
	case depth < 0 || c.err != nil:
		return
	case c.Within != nil && depth == 0:
		c.enabled = c.Within(c.lookUp().name)
		return
	case c.Within != nil && !c.enabled:
		return
	}
	k := c.lookUp()
	if short := depth + 1 - len(*k.uses); short > 0 {
		*k.uses = append(*k.uses, make([]use, short)...)
	}
	switch last := &(*k.uses)[depth]; {
	case last.object != c.open[depth]:
		*last = use{object: c.open[depth], name: k.name}
	case last.name == k.name:
		c.line, c.err = c.lines+1, fmt.Errorf("the key %q appears twice in one object", k.name)
	default:
		c.line, c.err = c.lines+1, fmt.Errorf("the keys %q and %q of one object differ only in case", last.name, k.name)
	}
}

func (c *Checker) lookUp() key {
	if k, known := c.keys[string(c.text)]; known {
		return k
	}
	if c.keys == nil {
		c.keys, c.folded = map[string]key{}, map[string]*[]use{}
	}
	var k key
	_ = json.Unmarshal([]byte(`"`+string(c.text)+`"`), &k.name) // the decoder reports a bad string
	folded := Fold(k.name)
	if c.folded[folded] == nil {
		c.folded[folded] = new([]use)
	}
	k.uses = c.folded[folded]
	c.keys[string(c.text)] = k
	return k
}

// Fold returns a key without its case. Upper case comes first because of the
// long s, which encoding/json takes for an s.
func Fold(key string) string { return strings.ToLower(strings.ToUpper(key)) }
