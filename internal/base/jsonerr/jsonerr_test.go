package jsonerr

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestPlain(t *testing.T) {
	for text, want := range map[string]string{
		`[]`:                         "the value must be an object, not a list",
		`{"links": 3}`:               `"links" must be a list, not a number`,
		`{"links": [{"flow": "x"}]}`: `"flow" must be a finite number, not a string`,
		`{"rounds": 1.5}`:            `"rounds" must be a whole number within range, not 1.5`,
		`{"round": 1}`:               `unknown field "round"`,
	} {
		var into struct {
			Links []struct {
				Flow *float64 `json:"flow"`
			} `json:"links"`
			Rounds int `json:"rounds"`
		}
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.DisallowUnknownFields()
		if err := Plain(decoder.Decode(&into)); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
