// Package chart draws line plots as SVG or PNG.
//
// It does its own layout, because gonum/plot parses fonts and fills tables as the
// program starts, which would cost every command about 3 ms.
package chart

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Plot is one panel. All its text may come from a user's file.
type Plot struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// An Axis takes its range from the data.
type Axis struct {
	Label string
	Log   bool
	// Percent labels 0.01 as 1%.
	Percent bool
}

// A Series is one line. Points that are not finite, or not positive on a log
// axis, are left out. Series differ by colour and by marker, in their order.
type Series struct {
	// Name goes in the legend, unless it is empty.
	Name   string
	Points []Point
	// Markers marks every point, and not just the last.
	Markers bool
	// Dashed suits a fit or a reference line.
	Dashed bool
	// Like names another series, whose colour and marker this one takes.
	Like string
}

// A Point is in the units of the axes.
type Point struct{ X, Y float64 }

// A Format is a file extension without its dot.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
)

func formatOf(path string) (Format, error) {
	if path == "-" {
		return SVG, nil
	}
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if format != SVG && format != PNG {
		return "", network.Invalidf("cannot draw %s: the name must end in .svg or .png", path)
	}
	return format, nil
}

// Check reports whether Save could write path, so that a long computation can
// fail before it starts. The error matches [network.ErrInvalid].
func Check(path string) error {
	if _, err := formatOf(path); err != nil {
		return err
	}
	if err := atomicfile.Check(path); err != nil {
		return network.Invalidf("%w", err)
	}
	return nil
}

// Save writes the plots atomically, two in a row, in the format that path's
// extension names. For "-" it writes SVG to standard output.
func Save(path string, plots ...Plot) error {
	format, err := formatOf(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, 0o666, func(w io.Writer) error { return Write(w, format, plots...) })
}
