package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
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
		{X: log, Y: log},
	}
}

func saved(t *testing.T, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := errors.Join(Check(path), Save(path, awkward()...)); err != nil {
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

func TestOtherExtensionsAreRefused(t *testing.T) {
	if err := Check("plot.pdf"); !errors.Is(err, network.ErrInvalid) {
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
				s.fit(0, 100)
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
