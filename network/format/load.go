// Package format reads and writes networks and their demands.
//
// It reads mcfboard's own JSON, NetworkX node-link JSON, CSV and TSV, REPETITA,
// TNTP, SNDlib, GraphML, GML, DOT and YATES matrices, and tells them apart by
// their content. It never repairs input silently: a repair needs an option, and
// is reported in a notice.
package format

import (
	"io"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/parse"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// Options say how to read an input. The zero value repairs nothing. Messages
// name an option by its command-line flag, given here in brackets.
type Options struct {
	// Gravity makes a demand for every ordered pair of nodes, of
	// out-capacity × in-capacity / total capacity (--demands gravity).
	Gravity bool
	// DefaultCapacity, unless it is 0, goes to the links that have no capacity
	// (--default-capacity).
	DefaultCapacity float64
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
}

// Load reads an instance from a network's file and any files of demands, hosts
// or coordinates, in any order. A file may be gzipped, and "-" is standard input.
//
// The instance passes [network.Instance.Validate]. The notices are sentences for
// the user on what was repaired, left out or assumed. An error names the file
// and the line, and matches [network.ErrInvalid].
func Load(opts Options, paths ...string) (in *network.Instance, notices []string, err error) {
	return first(load(opts, paths, false))
}

// LoadSeries is [Load] for a series of matrices: the lines of a YATES file, the
// periods of a table, or several files of demands. It returns an instance for
// each, or only for the one that opts.Matrix chooses. The instances share their
// nodes and links.
func LoadSeries(opts Options, paths ...string) (series []*network.Instance, notices []string, err error) {
	return load(opts, paths, true)
}

// Read is [Load] for one stream. Messages call it name.
func Read(opts Options, r io.Reader, name string) (in *network.Instance, notices []string, err error) {
	p, err := readStream(r, name)
	if err != nil {
		return nil, nil, err
	}
	return first(join(opts, []*part.Part{p}, false))
}

func first(series []*network.Instance, notices []string, err error) (*network.Instance, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	return series[0], notices, nil
}

func load(opts Options, paths []string, series bool) ([]*network.Instance, []string, error) {
	if len(paths) == 0 {
		return nil, nil, network.Invalidf("no input file is given")
	}
	parts, stdin := make([]*part.Part, len(paths)), false
	for i, path := range paths {
		if path == "-" && stdin {
			return nil, nil, network.Invalidf(`only one file can be "-", the standard input`)
		}
		stdin = stdin || path == "-"
		var err error
		if parts[i], err = readPart(path); err != nil {
			return nil, nil, err
		}
	}
	return join(opts, parts, series)
}

func readPart(path string) (*part.Part, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return parse.File(file)
}

func readStream(r io.Reader, name string) (*part.Part, error) {
	file, err := textfile.New(name, r)
	if err != nil {
		return nil, err
	}
	return parse.File(file)
}

func join(opts Options, parts []*part.Part, series bool) ([]*network.Instance, []string, error) {
	if c := opts.DefaultCapacity; c != 0 && !(c >= network.MinQuantity && c <= network.MaxQuantity) {
		return nil, nil, network.Invalidf("--default-capacity %g is not between %g and %g", c, network.MinQuantity, network.MaxQuantity)
	}
	return part.Join(parts, part.Rules(opts), series)
}
