package chart

import (
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/display"
)

// A canvas is a page in one format. Sizes are in CSS pixels, and y grows downwards.
type canvas interface {
	// line strokes a polyline. dashes alternates lengths drawn and left out.
	line(points []Point, ink color.RGBA, width float64, dashes []float64)
	fill(polygon []Point, ink color.RGBA)
	text(at Point, place placement, text string)
	finish(w io.Writer) error
}

// A placement says which part of a text's middle line lies at its point.
type placement int

const (
	left placement = iota
	centre
	right
	// upwards is centre for a text that reads from the bottom up.
	upwards
)

// before returns the share of a text that comes before its point.
func (p placement) before() float64 {
	return [...]float64{left: 0, centre: 0.5, right: 1, upwards: 0.5}[p]
}

var (
	// palette is Okabe and Ito's for colour-blind readers, without its pale yellow.
	palette = [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	white, gridInk, frameInk = color.RGBA{255, 255, 255, 255}, color.RGBA{228, 228, 228, 255}, color.RGBA{110, 110, 110, 255}
)

func (p Plot) shows(point Point) bool { return p.X.shows(point.X) && p.Y.shows(point.Y) }

// The room around a panel's frame, and the least between two ticks.
const (
	labelRoom, tickRoom, edgeRoom = 20, 18, 8
	tickWidth, tickHeight         = 56, 30
)

func (p Plot) draw(c canvas, styles styles, corner Point, size Size) {
	x, y := newScale(p.X), newScale(p.Y)
	for _, s := range p.Series {
		for _, point := range s.Points {
			if p.shows(point) {
				x.include(point.X)
				y.include(point.Y)
			}
		}
	}
	hasLevel := p.Level.Name != "" && p.Y.shows(p.Level.Value)
	if hasLevel {
		y.include(p.Level.Value)
	}
	top := corner.Y + edgeRoom
	if p.Title != "" {
		top += labelRoom
	}
	y.fit(corner.Y+size.Height-labelRoom-tickRoom, top, tickHeight)
	var widest float64
	for _, tick := range y.ticks() {
		widest = max(widest, textWidth(y.format(tick)))
	}
	x.fit(corner.X+labelRoom+widest+edgeRoom, corner.X+size.Width-2*edgeRoom, tickWidth)
	if p.Title != "" {
		c.text(Point{(x.from + x.to) / 2, top - labelRoom/2 - 2}, centre, shorten(p.Title, x.to-x.from))
	}
	drawAxes(c, x, y, corner.X)
	if hasLevel {
		levelStyle.draw(c, []Point{{x.from, y.at(p.Level.Value)}, {x.to, y.at(p.Level.Value)}})
	}
	for _, s := range p.Series {
		var points []Point
		for _, point := range s.Points {
			if p.shows(point) {
				points = append(points, Point{x.at(point.X), y.at(point.Y)})
			}
		}
		styles.of(s).draw(c, points)
	}
}

func drawAxes(c canvas, x, y *scale, edge float64) {
	for _, tick := range x.ticks() {
		c.line([]Point{{x.at(tick), y.from}, {x.at(tick), y.to}}, gridInk, 1, nil)
		// The last label moves in where it would leave the panel.
		label := x.format(tick)
		c.text(Point{min(x.at(tick), x.to+2*edgeRoom-textWidth(label)/2-1), y.from + tickRoom/2 + 2}, centre, label)
	}
	for _, tick := range y.ticks() {
		c.line([]Point{{x.from, y.at(tick)}, {x.to, y.at(tick)}}, gridInk, 1, nil)
		c.text(Point{x.from - 5, y.at(tick)}, right, y.format(tick))
	}
	c.line([]Point{{x.from, y.to}, {x.from, y.from}, {x.to, y.from}}, frameInk, 1, nil)
	c.text(Point{(x.from + x.to) / 2, y.from + tickRoom + labelRoom/2}, centre, display.Text(x.Label))
	c.text(Point{edge + labelRoom/2, (y.from + y.to) / 2}, upwards, display.Text(y.Label))
}

// A style is how a line looks.
type style struct {
	ink    color.RGBA
	dashes []float64
	// shape is the number of the marker, which goes on every point or on the last.
	shape               int
	markEvery, markLast bool
}

var levelStyle = style{ink: frameInk, dashes: []float64{4, 3}}

// of returns a series' style. Once the colours have run out, lines differ by their dashes.
func (names styles) of(s Series) style {
	i := slices.Index(names, cmp.Or(s.Like, s.Name))
	dashes := [][]float64{nil, {2, 2}, {8, 2, 2, 2}, {12, 3}}[i/len(palette)%4]
	if s.Dashed {
		dashes = []float64{6, 4}
	}
	return style{ink: palette[i%len(palette)], dashes: dashes, shape: i, markEvery: s.Markers, markLast: !s.Dashed}
}

// draw strokes points of the page.
func (s style) draw(c canvas, points []Point) {
	if len(points) > 1 {
		c.line(points, s.ink, 1.6, s.dashes)
	}
	for i, point := range points {
		if s.markEvery || s.markLast && i == len(points)-1 {
			c.fill(marker(s.shape, point), s.ink)
		}
	}
}

// marker returns a circle, a square, a triangle, a diamond or an upturned triangle.
func marker(i int, at Point) []Point {
	shape := []struct{ corners, turn, radius float64 }{{16, 0, 3.6}, {4, 0.125, 4.6}, {3, 0, 5}, {4, 0, 4.6}, {3, 0.5, 5}}[i%5]
	var polygon []Point
	for corner := 0.0; corner < shape.corners; corner++ {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + corner/shape.corners))
		polygon = append(polygon, Point{at.X + shape.radius*sin, at.Y - shape.radius*cos})
	}
	return polygon
}
