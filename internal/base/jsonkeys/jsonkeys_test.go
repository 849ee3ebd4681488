package jsonkeys

import (
	"fmt"
	"strings"
	"testing"
)

func TestCheckerFindsAmbiguousKeysOnly(t *testing.T) {
	for text, want := range map[string]string{
		`{"a":1,"b":{"a":2,"b":[{"a":3},{"A":4}]},"c":"a"}`: "0: <nil>",
		`{"a":"\\","b":"\",\"a\":{","c":1}`:                 "0: <nil>",
		`]}:"a":"a":`:                                       "0: <nil>",
		"{\"a\":{\"a\":1},\n\"a\":2}":                       `2: the key "a" appears twice`,
		`{"a":1,"\u0061":2}`:                                `1: the key "a" appears twice`,
		`[{"links":[],"x":{},"Links":[]}]`:                  `1: the keys "links" and "Links"`,
		`{"links":1,"lin\u212a\u017f":2}`:                   "differ only in case",
	} {
		var c Checker
		for i := range len(text) {
			_, _ = c.Write([]byte{text[i]})
		}
		if line, err := c.Err(); !strings.Contains(fmt.Sprint(line, ": ", err), want) {
			t.Errorf("%s: got %d: %v, want %s", text, line, err, want)
		}
	}
}

func TestWithinChoosesTopLevelFields(t *testing.T) {
	c := Checker{Within: func(key string) bool { return key == "own" }}
	_, _ = c.Write([]byte(`{"other":{"a":1,"A":2},"Other":1,"own":[{"b":1,"B":2}]}`))
	if _, err := c.Err(); err == nil || !strings.Contains(err.Error(), `"b" and "B"`) {
		t.Errorf("got %v", err)
	}
}
