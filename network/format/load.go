// Package format reads and writes networks and their demands.
//
// It reads tables and workbooks, its own JSON, and the formats of routers, graph
// tools and benchmarks that docs/formats.md lists, and tells them apart by their
// content. It never repairs input silently: a repair needs an option, and is
// reported in a notice.
package format

import (
	"io"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// Options say how to read an input. The zero value repairs nothing. Messages
// name an option by its command-line flag, given here in brackets.
type Options struct {
	// Gravity makes a demand for every ordered pair of nodes, of
	// out-capacity × in-capacity / total capacity (--demands gravity).
	Gravity bool
	// DefaultCapacity, unless it is 0, goes to the links that have no capacity
	// (--default-capacity). It is in DefaultCapacityUnit, or if that is empty in Unit.
	DefaultCapacity     float64
	DefaultCapacityUnit network.Unit
	// DropUnreachable leaves out the demands that have no path
	// (--drop-unreachable).
	DropUnreachable bool
	// Undirected makes two links, one each way, of every directed link
	// (--undirected).
	Undirected bool
	// SeparateDemands keeps demands with the same ends apart, which otherwise
	// add up (--separate-demands).
	SeparateDemands bool
	// Matrix chooses from a series of matrices, counting from 1 (--matrix).
	Matrix int
	// AllowNoDemands accepts a network without demands.
	AllowNoDemands bool
	// Columns says which column or attribute holds a field (--column). Each line
	// is FIELD=NAME, such as "weight=ISIS Metric". The name "none" leaves the
	// field out, and FILE:FIELD=NAME holds for one file or sheet only.
	Columns string
	// Sheets, unless it is empty, names the sheets of a workbook to read, one a
	// line (--sheet).
	Sheets string
	// Unit is a data rate such as "Gbps". It goes to the capacities and to the
	// amounts of a file that gives them none (--unit).
	Unit string
	// Transpose reads a matrix with its sources along the top (--transpose).
	Transpose bool
	// PathLimits reads SNDlib's hop limits and admissible paths (--path-limits).
	PathLimits bool
	// Paths, unless it is empty, is a file that lists the admissible paths of
	// every demand (--paths).
	Paths string
}

// Load reads an instance from a network's file and any files of demands, hosts
// or coordinates, in any order. A file may be gzipped, "-" is standard input,
// and a folder stands for its GMNS tables.
//
// The instance passes [network.Instance.Validate]. The notices are sentences for
// the user on what was repaired, left out or assumed. An error names the file
// and the line, and matches [network.ErrInvalid].
func Load(opts Options, paths ...string) (in *network.Instance, notices []string, err error) {
	return first(load(opts, false, files(paths)))
}

// LoadStream is [Load] for demands that may not fit in memory. Many are kept in a
// temporary file, or as their model, unless they have attributes. Each file is read
// through what watch returns for it, unless that is nil; its size is 0 if unknown.
func LoadStream(opts Options, watch func(r io.Reader, name string, size int64) io.Reader, paths ...string) (in *network.Stream, notices []string, err error) {
	l := &loader{choices: part.Choices{Block: spool.Block}, watch: watch}
	streams, notices, err := l.join(opts, false, files(paths))
	if err != nil {
		return nil, nil, err
	}
	return streams[0], notices, nil
}

// LoadSeries is [Load] for a series of matrices: the lines of a YATES file, the
// periods of a table, or several files of demands. It returns an instance for
// each, or only for the one that opts.Matrix chooses. The instances share their
// nodes and links.
func LoadSeries(opts Options, paths ...string) (series []*network.Instance, notices []string, err error) {
	return all(load(opts, true, files(paths)))
}

// LoadFor is [Load] for new demands of a known network. If the files hold no links,
// the instance has those of net.
func LoadFor(net *network.Instance, opts Options, paths ...string) (in *network.Instance, notices []string, err error) {
	return first(load(opts, false, func(l *loader) error {
		if err := files(paths)(l); err != nil {
			return err
		}
		if !slices.ContainsFunc(l.parts, (*part.Part).MayHoldLinks) {
			l.parts = append(l.parts, part.Of(net, &l.choices))
		}
		return nil
	}))
}

// Read is [Load] for one stream. Messages call it name.
func Read(opts Options, r io.Reader, name string) (in *network.Instance, notices []string, err error) {
	return first(load(opts, false, func(l *loader) error { return l.read(r, name, 0) }))
}

// An Input is what [Inspect] found.
type Input struct {
	// Series and Notices are those of [LoadSeries].
	Series  []*network.Instance
	Notices []string
	Files   []Reading
}

// A Reading tells how a file, or a sheet of a workbook, was read.
type Reading struct {
	File   string `json:"file"`
	Format string `json:"format"`
	// Columns has the columns or attributes that were used, where the format
	// names them, and Ignored the others.
	Columns []Column `json:"columns,omitempty"`
	Ignored []string `json:"ignored,omitempty"`
}

// A Column says that a field, such as "weight", came from the column of some name.
type Column struct {
	Field string `json:"field"`
	Name  string `json:"name"`
}

// Inspect is [LoadSeries], and also tells how each file was read.
func Inspect(opts Options, paths ...string) (*Input, error) { return load(opts, true, files(paths)) }

func all(input *Input, err error) ([]*network.Instance, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	return input.Series, input.Notices, nil
}

func first(input *Input, err error) (*network.Instance, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	return input.Series[0], input.Notices, nil
}
