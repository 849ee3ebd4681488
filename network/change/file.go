package change

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/mcfboard/mcfboard/internal/base/jsonerr"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

const (
	fileFormat  = "mcfboard-change"
	fileVersion = 1
)

type fileHead struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Load reads a change from a JSON file, or from standard input for "-". The file
// has the fields of a [Change], and "format": "mcfboard-change", "version": 1. An
// amount or a capacity is a number, or a string with a unit such as "2.5G".
func Load(path string) (Change, error) {
	return LoadWith(path, func(text string) (float64, error) {
		x, _, err := textfile.Quantity([]byte(text))
		return x, err
	})
}

// LoadWith is [Load] with the caller's own parser for amounts and capacities.
func LoadWith(path string, parse func(text string) (float64, error)) (Change, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return Change{}, err
	}
	defer f.Close()
	text, err := io.ReadAll(f)
	if err != nil {
		return Change{}, f.Failed(0, err)
	}
	var head fileHead
	switch err := json.Unmarshal(text, &head); {
	case err != nil:
		return Change{}, f.Errorf(lineOf(text, err), "%w", jsonerr.Plain(err))
	case head.Format != fileFormat || head.Version < 1:
		return Change{}, f.Errorf(0, `it is no change: it lacks "format": %q, "version": %d`, fileFormat, fileVersion)
	case head.Version > fileVersion:
		return Change{}, f.Errorf(0, "its version is %d, and this mcfboard reads up to %d", head.Version, fileVersion)
	}
	var file fileBody
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return Change{}, f.Errorf(lineOf(text, err), "%w", jsonerr.Plain(err))
	}
	c, err := file.change(parse)
	if err != nil {
		return Change{}, f.Errorf(0, "%w", err)
	}
	return c, nil
}

// fileBody is a Change whose quantities are still text.
type fileBody struct {
	fileHead
	Change
	Demands []struct {
		Demand
		Amount quantity `json:"amount"`
	} `json:"demands"`
	Links []struct {
		Link
		Capacity quantity `json:"capacity"`
	} `json:"links"`
}

// A quantity is the text of a JSON number or string, and is empty if it is missing.
type quantity string

func (q *quantity) UnmarshalJSON(text []byte) error {
	if text[0] == '"' || string(text) == "null" {
		return json.Unmarshal(text, (*string)(q))
	}
	*q = quantity(text)
	return nil
}

func (file *fileBody) change(parse func(string) (float64, error)) (c Change, err error) {
	c = file.Change
	for _, d := range file.Demands {
		if d.Amount == "" { // which must not pass for a removal
			return c, fmt.Errorf("demand %q to %q has no amount; 0 removes it", d.From, d.To)
		} else if d.Demand.Amount, err = parse(string(d.Amount)); err != nil {
			return c, fmt.Errorf("demand %q to %q: amount %w", d.From, d.To, err)
		}
		c.Demands = append(c.Demands, d.Demand)
	}
	for _, l := range file.Links {
		if l.Capacity != "" {
			if l.Link.Capacity, err = parse(string(l.Capacity)); err != nil {
				return c, fmt.Errorf("link %q to %q: capacity %w", l.From, l.To, err)
			}
		}
		c.Links = append(c.Links, l.Link)
	}
	return c, nil
}

// lineOf returns the line that a JSON error points to, or 0.
func lineOf(text []byte, err error) int {
	var offset int64
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = e.Offset
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = e.Offset
	} else {
		return 0
	}
	return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n"))
}
