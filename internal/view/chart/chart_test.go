package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

const hostile = `<script>&"x`

func awkward() []Plot {
	log := Axis{Label: "gap", Log: true, Percent: true}
	return []Plot{
		{Title: hostile + "\x00", X: Axis{Label: "round"}, Y: log, Series: []Series{
			{Name: hostile, Points: []Point{{1, math.MaxFloat64}, {2, 0.5}, {3, math.NaN()}, {4, 0.001}, {5, 0}}},
			{Name: "fit", Dashed: true, Points: []Point{{1, 0.01}, {5, 0.01}}},
			{Name: "empty"},
		}},
		{X: log, Y: Axis{}, Series: []Series{{Markers: true, Points: []Point{{3, 3}}}}},
		{X: log, Y: log, Series: []Series{{Name: "fit"}}, Level: Level{Name: "target", Value: 0.01}},
	}
}

func saved(t *testing.T, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := errors.Join(Check(path), Figure{Plots: awkward()}.Save(path)); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestSVGIsWellFormedAndEscaped(t *testing.T) {
	data := saved(t, "plot.svg")
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if chars, ok := token.(xml.CharData); ok {
			text.Write(chars)
		}
	}
	for _, want := range []string{hostile, "10%", "round"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("the text lacks %q", want)
		}
	}
	for _, name := range []string{">fit<", ">target<"} {
		if n := bytes.Count(data, []byte(name)); n != 1 {
			t.Errorf("the legend has %s %d times", name, n)
		}
	}
	if bytes.Contains(data, []byte("NaN")) {
		t.Error("a coordinate is NaN")
	}
}

func TestPNGShowsItsSeries(t *testing.T) {
	page, err := png.Decode(bytes.NewReader(saved(t, "plot.PNG")))
	if err != nil {
		t.Fatal(err)
	}
	inks := map[color.Color]bool{}
	for y := range page.Bounds().Dy() / 2 {
		for x := range page.Bounds().Dx() / 2 {
			inks[page.At(x, y)] = true
		}
	}
	if !inks[palette[0]] || !inks[palette[1]] || inks[palette[3]] {
		t.Error("the first panel does not have the colours of its series")
	}
}

func TestPDFIndexesItsObjectsAndEmbedsItsFont(t *testing.T) {
	data := string(saved(t, "plot.pdf"))
	var start int
	if _, err := fmt.Sscanf(data[strings.LastIndex(data, "startxref"):], "startxref\n%d", &start); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(data[start:strings.LastIndex(data, "\ntrailer")], "\n")
	for i, line := range lines[3:] {
		if offset, _ := strconv.Atoi(line[:10]); len(line) != 19 || !strings.HasPrefix(data[offset:], fmt.Sprint(i+1, " 0 obj")) {
			t.Errorf("the index has %q for object %d", line, i+1)
		}
	}
	if lines[0] != "xref" || !strings.Contains(data, "/FontFile2") || !strings.Contains(data, "/MediaBox [0 0 780.00 ") {
		t.Errorf("the file starts with %q", data[:300])
	}
}

func TestAFigureHasTheSizeAskedForOrSaysWhyNot(t *testing.T) {
	for text, want := range map[string]Size{"3.5x2.5in": {336, 240}, "252x180pt": {336, 240}, "25.4x12.7cm": {960, 480}, "800x600": {800, 600}} {
		if got, err := ParseSize(text); err != nil || math.Abs(got.Width-want.Width)+math.Abs(got.Height-want.Height) > 1e-9 {
			t.Errorf("%s is %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "3x2", "wide", "1.2.3x4in", "9x9ft", "100x100in"} {
		if _, err := ParseSize(text); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("%q: got %v", text, err)
		}
	}
	if err := (Figure{Plots: awkward(), Size: Size{336, 240}}).Save(filepath.Join(t.TempDir(), "plot.svg")); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("three panels in a column's width: got %v", err)
	}
}

func TestOtherExtensionsAreRefused(t *testing.T) {
	if err := Check("plot.eps"); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestEveryRangeHasDistinctTicks(t *testing.T) {
	values := []float64{-1e299, -3, 0, 1e-299, 1e-9, 0.5, 1, 1 + 1e-15, 1.001, 7, 130, 1e12, 1e299}
	for _, axis := range []Axis{{}, {Log: true}} {
		for i, low := range values {
			for _, high := range values[i:] {
				if !axis.shows(low) {
					continue
				}
				s := newScale(axis)
				s.include(low)
				s.include(high)
				s.fit(0, 100, float64(10+i%2*20))
				ticks, labels := s.ticks(), map[string]bool{}
				for _, tick := range ticks {
					if at := s.at(tick); at >= -1e-6 && at <= 100+1e-6 {
						labels[s.format(tick)] = true
					}
				}
				if len(ticks) < 2 || len(ticks) > mostTicks+1 || len(labels) != len(ticks) {
					t.Errorf("%+v from %v to %v: ticks %v", axis, low, high, ticks)
				}
			}
		}
	}
}
