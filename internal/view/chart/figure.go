package chart

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Figure is panels in rows, above one legend. A name has the same colour and
// marker in all of them.
type Figure struct {
	Plots []Plot
	// Columns is the most panels in a row, and 2 if it is 0.
	Columns int
	// Size follows from the panels if it is zero. Text is 9 points at any size.
	Size Size
}

// A Size is in CSS pixels, which are 96 to the inch.
type Size struct{ Width, Height float64 }

const (
	panelWidth, panelHeight           = 520, 360
	leastPanelWidth, leastPanelHeight = 160, 120
	longestSide                       = 5000
	legendRow                         = 17
	// A legend entry is a sample of the line, the name, and a space.
	sampleWidth, sampleGap, entryGap = 24, 10, 14
)

// ParseSize reads WIDTHxHEIGHT and a unit, such as 3.5x2.5in. Pixels need none.
func ParseSize(text string) (Size, error) {
	parts := regexp.MustCompile(`^([0-9.]+)x([0-9.]+)(in|cm|mm|pt|px)?$`).FindStringSubmatch(text)
	if parts == nil {
		return Size{}, network.Invalidf("%q is not WIDTHxHEIGHT in in, cm, mm, pt or px, such as 3.5x2.5in", text)
	}
	unit := map[string]float64{"in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 96.0 / 72, "px": 1, "": 1}[parts[3]]
	width, _ := strconv.ParseFloat(parts[1], 64)
	height, _ := strconv.ParseFloat(parts[2], 64)
	size := Size{width * unit, height * unit}
	if size.Width < leastPanelWidth || size.Height < leastPanelHeight || max(size.Width, size.Height) > longestSide {
		return size, network.Invalidf("%s is not between %dx%dpx and %dx%[4]dpx; an inch has 96", text, leastPanelWidth, leastPanelHeight, longestSide)
	}
	return size, nil
}

// Save writes the figure atomically, in the format that path's extension names.
func (f Figure) Save(path string) error {
	open, err := canvasFor(path)
	if err != nil {
		return err
	}
	columns := max(1, min(cmp.Or(f.Columns, 2), len(f.Plots)))
	rows := max(1, (len(f.Plots)+columns-1)/columns)
	styles := f.styles()
	size := Size{Width: cmp.Or(f.Size.Width, float64(columns*panelWidth))}
	legend, legendHeight := f.legend(styles, size.Width)
	size.Height = cmp.Or(f.Size.Height, float64(rows*panelHeight)+legendHeight)
	panel := Size{size.Width / float64(columns), (size.Height - legendHeight) / float64(rows)}
	if panel.Width < leastPanelWidth || panel.Height < leastPanelHeight {
		return network.Invalidf("cannot draw %s: its legend and %d by %d panels need a larger size", path, columns, rows)
	}
	c := open(size)
	for i, p := range f.Plots {
		p.draw(c, styles, Point{float64(i%columns) * panel.Width, float64(i/columns) * panel.Height}, panel)
	}
	for _, entry := range legend {
		at := Point{entry.at.X, entry.at.Y + size.Height - legendHeight}
		entry.style.draw(c, []Point{at, {at.X + sampleWidth, at.Y}})
		c.text(Point{at.X + sampleWidth + sampleGap, at.Y}, left, entry.name)
	}
	return atomicfile.Write(path, 0o666, c.finish)
}

// styles lists the names that have a colour of their own, in order.
type styles []string

func (f Figure) styles() (names styles) {
	for _, p := range f.Plots {
		for _, s := range p.Series {
			if name := cmp.Or(s.Like, s.Name); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

type legendEntry struct {
	name  string
	style style
	at    Point
}

// legend sets each name once, in centred rows.
func (f Figure) legend(styles styles, width float64) (entries []legendEntry, height float64) {
	var seen []string
	add := func(name string, s style) {
		if name != "" && !slices.Contains(seen, name) {
			seen = append(seen, name)
			entries = append(entries, legendEntry{name: shorten(name, width-sampleWidth-sampleGap-2*entryGap), style: s})
		}
	}
	for _, p := range f.Plots {
		for _, s := range p.Series {
			add(s.Name, styles.of(s))
		}
	}
	for _, p := range f.Plots {
		add(p.Level.Name, levelStyle)
	}
	for rest := entries; len(rest) > 0; height += legendRow {
		used, count := 0.0, 0
		for ; count < len(rest); count++ {
			next := used + sampleWidth + sampleGap + textWidth(rest[count].name) + entryGap
			if count > 0 && next > width {
				break
			}
			rest[count].at, used = Point{used, height + legendRow/2}, next
		}
		for i := range rest[:count] {
			rest[i].at.X += math.Round((width - used + entryGap) / 2)
		}
		rest = rest[count:]
	}
	return entries, height + 2
}
