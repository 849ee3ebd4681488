package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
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

func TestPNGDecodes(t *testing.T) {
	if _, err := png.Decode(bytes.NewReader(saved(t, "plot.PNG"))); err != nil {
		t.Fatal(err)
	}
}

func TestOtherExtensionsAreRefused(t *testing.T) {
	if err := Check("plot.pdf"); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}
