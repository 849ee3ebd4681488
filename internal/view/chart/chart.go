// Package chart draws line plots as SVG, PDF or PNG.
//
// It does its own layout, because gonum/plot parses fonts and fills tables as the
// program starts, which would cost every command about 3 ms.
package chart

import (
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
	// Level, if it has a name, is a horizontal line such as a target.
	Level Level
}

// A Level is a value of the Y axis, with its name in the legend.
type Level struct {
	Name  string
	Value float64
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

// Extensions are those of the formats.
var Extensions = []string{".svg", ".pdf", ".png"}

func canvasFor(path string) (func(Size) canvas, error) {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".svg", path == "-":
		return newSVG, nil
	case extension == ".pdf":
		return newPDF, nil
	case extension == ".png":
		return newRaster, nil
	}
	return nil, network.Invalidf("cannot draw %s: the name must end in .svg, .pdf or .png", path)
}

// Check reports whether [Figure.Save] could write path, so that a long computation can
// fail before it starts. The error matches [network.ErrInvalid].
func Check(path string) error {
	if _, err := canvasFor(path); err != nil {
		return err
	}
	if err := atomicfile.Check(path); err != nil {
		return network.Invalidf("%w", err)
	}
	return nil
}
