package change

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"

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
// has the fields of a [Change], and "format": "mcfboard-change", "version": 1.
func Load(path string) (Change, error) {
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
		return Change{}, f.Errorf(lineOf(text, err), "%v", err)
	case head.Format != fileFormat || head.Version < 1:
		return Change{}, f.Errorf(0, `it is no change: it lacks "format": %q, "version": %d`, fileFormat, fileVersion)
	case head.Version > fileVersion:
		return Change{}, f.Errorf(0, "its version is %d, and this mcfboard reads up to %d", head.Version, fileVersion)
	}
	// A missing amount must not pass for a removal.
	var file struct {
		fileHead
		Change
		Demands []struct {
			Demand
			Amount *float64 `json:"amount"`
		} `json:"demands"`
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return Change{}, f.Errorf(lineOf(text, err), "%v", err)
	}
	c := file.Change
	for _, d := range file.Demands {
		if d.Amount == nil {
			return Change{}, f.Errorf(0, "demand %q to %q has no amount; 0 removes it", d.From, d.To)
		}
		c.Demands = append(c.Demands, Demand{d.From, d.To, *d.Amount})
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
