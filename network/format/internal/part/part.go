// Package part holds what one file says, and joins the parts of an input into
// instances. Every rule that holds for all formats lives here.
package part

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// The limits on an input.
const (
	MaxNodes    = 1_000_000
	MaxLinks    = 10_000_000
	MaxDemands  = 50_000_000 // in memory, in all matrices together
	MaxStreamed = math.MaxInt32
	MaxMatrices = 1_000_000
	MaxName     = 1024 // bytes
)

// A Part is the content of one file. Links and demands refer to Nodes by index,
// and may do so before the file lists the node, or though another file does.
//
// The methods that add to a part do not return errors. The first is kept for
// [Part.Err], which a parser checks once for each record.
type Part struct {
	File *textfile.File
	// Container names the workbook, model or folder that the file belongs to, if any.
	Container string
	// Format names the file's format for people.
	Format string
	// Title is the name that the file gives its network.
	Title string
	// Nodes are in the order of first mention.
	Nodes    []Node
	Links    []Link
	Matrices []Matrix
	// LinkAttrs may be shorter than Links. An unknown delay or price is NaN.
	LinkAttrs network.LinkAttributes
	// Routes are the admissible paths that a file of paths lists.
	Routes []Route
	// Choices are the caller's, and the same for all parts.
	Choices *Choices
	// Used tells where each field came from, and Ignored names the other columns
	// or attributes.
	Used    []Use
	Ignored []string
	// SkipReason, unless it is empty, says why the file is no part of an instance.
	SkipReason string
	// Finish is set for a table whose header does not tell whether it lists links
	// or demands. It reads the rows as the one or the other.
	Finish func(asDemands bool) error
	// AfterNetwork is set for a matrix whose reading depends on the network's nodes.
	AfterNetwork func(isNode func(name string) bool) error
	// LikelyDemands is set if such a table is more likely one of demands.
	LikelyDemands bool
	// MayBeOtherData is set for a sheet that has the shape of a matrix, but whose name
	// does not speak of demands.
	MayBeOtherData bool
	// MayBeLoads is set for a table of demands that could give the load of each link.
	MayBeLoads bool
	// Zoned is set if the ends of the demands are zones, not nodes.
	Zoned bool
	// Open is set if a link may end at a node that the file does not list.
	Open bool
	// Positional is set if a node's ID is its place, from 0, in the network's
	// list of nodes.
	Positional bool
	// Grid is set if the file holds only numbers.
	Grid *Grid
	// IsHosts is set if the file only lists the nodes that order a Grid.
	IsHosts bool
	// IsTable is set for CSV and the like, whose numbers have no customary unit.
	IsTable bool
	// SeriesColumns are those of a table that tell its matrices apart.
	SeriesColumns []string
	// Separate is set if the file asks to keep demands with the same ends apart.
	Separate bool
	// PreferLabels names the nodes by their labels, if each has its own.
	PreferLabels bool
	// Isolated is the highest number that stands for a node though no link ends there.
	Isolated int64
	// CapacityUnits and AmountUnits tell which values came with a unit.
	CapacityUnits, AmountUnits Units
	// PriceUnit is the capacity that a price buys, or 0 for 1 of the instance's unit.
	PriceUnit float64

	listed         []int    // indices into Nodes, in the order of listing
	ends           [][2]End // may be shorter than Links
	byName         map[string]int
	small          []int32 // 1 + the index of the node with that number
	large          map[int64]int
	demands        int
	zeros          int
	selves         int
	warnedSpelling bool // whether the user knows that a name is spelt otherwise in the network
	err            error
}

// A Node is a name that a file mentions.
type Node struct {
	network.Node
	// Label is a second name, which need not be unique.
	Label string
	// IsHost is set if the file marks the node as an end host.
	IsHost bool
	// Zone is the traffic zone that the node lies in, and IsCentroid is set if
	// the zone's traffic starts and ends here.
	Zone       string
	IsCentroid bool
	// Line is where the node is listed, or else first mentioned.
	Line   int
	listed bool
}

// A Link is a link as the file gives it. Capacity is NaN if it gives none.
type Link struct {
	network.Link
	Undirected bool
	Line       int
}

// NewLink returns a link with no capacity yet and the default weight.
func NewLink(from, to, line int) Link {
	return Link{Link: network.Link{From: from, To: to, Capacity: math.NaN(), Weight: 1}, Line: line}
}

// A Matrix is one set of demands. Demands has the last of them, and all unless they
// stream. Lines[i] is the line of Demands[i].
type Matrix struct {
	blocks
	Demands []network.Demand
	Lines   []int32
	// Attrs may be shorter than Demands until the parts are joined. Until then,
	// too, a path lists the links of the network's file, not of the instance.
	Attrs network.DemandAttributes
}

// A Use says that a field, such as "weight", came from the column of some name.
type Use struct{ Field, Name string }

// Choices tell the parsers how to read. Package format documents them as Options.
type Choices struct {
	Columns    []*ColumnChoice
	Sheets     []string
	PathLimits bool
	Transpose  bool
	// Block, unless it is 0, is how many demands of a matrix stay in memory.
	Block int
	// Seen lists the sheets of the workbooks so far, whether chosen or not.
	Seen []string
}

// TakesSheet reports whether a sheet is to be read, and notes that it exists.
func (c *Choices) TakesSheet(name string) bool {
	c.Seen = append(c.Seen, name)
	return len(c.Sheets) == 0 || HasName(c.Sheets, name)
}

// HasName reports whether a list has a name, in any spelling.
func HasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return textfile.Fold(other) == textfile.Fold(name) })
}

// MemberName is what messages call a sheet of a workbook, or a table of a model.
func MemberName(container, member string) string { return container + "[" + member + "]" }

// A ColumnChoice gives a field to the column of some name, or if that is empty
// to none. Unless File is empty, it holds only for the file or sheet of that name.
type ColumnChoice struct {
	File, Field, Name string
	// Matched is set once a file has the column.
	Matched bool
}

// New returns an empty part for a file.
func New(file *textfile.File, choices *Choices) *Part {
	return &Part{File: file, Choices: choices, byName: map[string]int{}}
}

// IsPending reports whether rows are left for [ResolveTables] to read.
func (p *Part) IsPending() bool { return p.Finish != nil || p.AfterNetwork != nil }

// Err returns the first error in what was added.
func (p *Part) Err() error { return p.err }

// Fail records an error, unless there is one already.
func (p *Part) Fail(err error) { p.err = cmp.Or(p.err, err) }

// Failf is Fail for an error about a line.
func (p *Part) Failf(line int, format string, args ...any) {
	if p.err == nil {
		p.err = p.File.Errorf(line, format, args...)
	}
}

// AddLink adds a link.
func (p *Part) AddLink(link Link) {
	if len(p.Links) == MaxLinks {
		p.Failf(link.Line, "there are more links than the limit of %d", MaxLinks)
	}
	if p.err == nil {
		p.Links = append(p.Links, link)
	}
}

// AddMatrix starts a matrix with room for about size demands, and returns its
// index. The size is only believed as far as the file could hold that many.
func (p *Part) AddMatrix(size, line int) int {
	if len(p.Matrices) == MaxMatrices {
		p.Failf(line, "there are more matrices than the limit of %d", MaxMatrices)
		return 0
	}
	size = min(size, int(p.File.Size/8), cmp.Or(p.Choices.Block, size))
	p.Matrices = append(p.Matrices, Matrix{Demands: make([]network.Demand, 0, size), Lines: make([]int32, 0, size)})
	return len(p.Matrices) - 1
}

// AddDemand adds a demand to a matrix, or counts it as dropped and returns false.
func (p *Part) AddDemand(matrix, from, to int, amount float64, line int) bool {
	switch {
	case p.err != nil:
	case amount == 0:
		p.zeros++
	case from == to:
		p.selves++
	case p.demands >= MaxDemands && (p.demands == MaxStreamed || p.demands-p.Matrices[matrix].count >= MaxDemands):
		p.Failf(line, "there are more demands than the limit of %d", p.demands)
	default:
		p.demands++
		m := &p.Matrices[matrix]
		m.add(network.Demand{From: from, To: to, Amount: amount}, int32(min(line, math.MaxInt32)), p.Choices.Block)
		p.Fail(m.err)
		return true
	}
	return false
}

// Use records where a field came from.
func (p *Part) Use(field, name string) { p.Used = append(p.Used, Use{field, name}) }

// push is append that always doubles, and so copies a long list less often.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, 2*len(list)+1), list...)
	}
	return append(list, item)
}
