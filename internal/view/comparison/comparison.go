// Package comparison runs several algorithms on several instances, and writes
// their verified results as a file, as tables and as plots.
package comparison

import (
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/jsonerr"
	"github.com/mcfboard/mcfboard/network"
)

// Format is the "format" field of a comparison file.
const Format = "mcfboard-comparison"

const version = 1

// The statuses of a row without a result.
const (
	Refused network.Status = "refused" // the instance or the options do not suit
	Failed  network.Status = "failed"  // the solve failed, or its result was false
	Skipped network.Status = "skipped" // a signal came first
)

// A File is one comparison.
type File struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Gap is the one that was asked for.
	Gap  float64 `json:"gap"`
	Rows []Row   `json:"rows"`
}

// A Row is one algorithm on one instance.
type Row struct {
	Instance string `json:"instance"`
	// Label is the algorithm with its variants, such as "leighton:randomized".
	Label  string         `json:"label"`
	Status network.Status `json:"status"`
	// Result has no links or demands. Where it is nil, Error may say why.
	Result *network.Result `json:"result,omitempty"`
	Error  string          `json:"error,omitempty"`
	// Traffic is nil but for a distributed method that was run here.
	Traffic *Traffic `json:"traffic,omitempty"`
}

// New returns a comparison without rows.
func New(gap float64) *File { return &File{Format: Format, Version: version, Gap: gap} }

// Write writes the file as JSON.
func (f *File) Write(w io.Writer) error { return json.NewEncoder(w).Encode(f) }

// Read reads what Write wrote. Errors give name, and match [network.ErrInvalid].
func Read(r io.Reader, name string) (*File, error) {
	var f File
	// A value of the wrong type does not stop decoding, so a newer version still shows.
	err := json.NewDecoder(r).Decode(&f)
	switch {
	case f.Format == Format && f.Version != version:
		return nil, network.Invalidf("%s: the comparison has version %d, and this mcfboard reads version %d", name, f.Version, version)
	case err != nil:
		return nil, network.Invalidf("%s: %w", name, jsonerr.Plain(err))
	case f.Format != Format:
		return nil, network.Invalidf("%s: the format is %q, not %q", name, f.Format, Format)
	}
	return &f, nil
}

// Instances returns the instances' names in order, each once.
func (f *File) Instances() []string {
	var names []string
	for _, row := range f.Rows {
		if !slices.Contains(names, row.Instance) {
			names = append(names, row.Instance)
		}
	}
	return names
}

// Keep drops all rows but those with these labels, and puts each instance's in their order.
func (f *File) Keep(labels []string) error {
	var rows []Row
	var known []string
	for _, instance := range f.Instances() {
		for _, label := range labels {
			if i := slices.IndexFunc(f.Rows, func(row Row) bool { return row.Instance == instance && row.Label == label }); i >= 0 {
				rows = append(rows, f.Rows[i])
			}
		}
	}
	for _, row := range f.Rows {
		if !slices.Contains(known, row.Label) {
			known = append(known, row.Label)
		}
	}
	for _, label := range labels {
		if !slices.Contains(known, label) {
			return network.Invalidf("the comparison has no row %q; choose from %s", label, strings.Join(known, ", "))
		}
	}
	f.Rows = rows
	return nil
}
