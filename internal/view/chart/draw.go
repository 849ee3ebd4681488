package chart

import (
	"image/color"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/mcfboard/mcfboard/internal/base/display"
)

// Sizes are in CSS pixels, and y grows downwards.
const (
	panelWidth, panelHeight = 700, 420
	fontSize                = 12
	// letterWidth is a generous mean, since an SVG's font is the viewer's.
	letterWidth = 0.56 * fontSize
	// A legend's names are cut to longestName letters, and a title to thrice that.
	longestName = 32
)

// A canvas is a page in one format.
type canvas interface {
	// line strokes a polyline. dashes alternates lengths drawn and left out.
	line(points []Point, ink color.RGBA, width float64, dashes []float64)
	fill(polygon []Point, ink color.RGBA)
	// text is centred on at.Y. align is the share of its width left of at.X.
	text(at Point, align float64, text string)
	finish(w io.Writer) error
}

var (
	// palette is Okabe and Ito's for colour-blind readers, without its pale yellow.
	palette = [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	white, gridInk, frameInk = color.RGBA{255, 255, 255, 255}, color.RGBA{228, 228, 228, 255}, color.RGBA{110, 110, 110, 255}
)

// Write draws the plots, two in a row.
func Write(w io.Writer, format Format, plots ...Plot) error {
	width, height := panelWidth*min(2, max(1, len(plots))), panelHeight*max(1, (len(plots)+1)/2)
	var c canvas = newSVG(width, height)
	if format == PNG {
		var err error
		if c, err = newRaster(width, height); err != nil {
			return err
		}
	}
	for i, p := range plots {
		p.draw(c, Point{float64(i % 2 * panelWidth), float64(i / 2 * panelHeight)})
	}
	return c.finish(w)
}

func (p Plot) shows(point Point) bool { return p.X.shows(point.X) && p.Y.shows(point.Y) }

func (p Plot) draw(c canvas, corner Point) {
	x, y := newScale(p.X), newScale(p.Y)
	legendWidth, named := 30.0, 0
	for _, s := range p.Series {
		for _, point := range s.Points {
			if p.shows(point) {
				x.include(point.X)
				y.include(point.Y)
			}
		}
		if s.Name != "" {
			legendWidth, named = max(legendWidth, 56+letterWidth*float64(utf8.RuneCountInString(shorten(s.Name, longestName)))), named+1
		}
	}
	x.fit(corner.X+76, corner.X+panelWidth-legendWidth)
	y.fit(corner.Y+panelHeight-52, corner.Y+50)
	c.text(Point{(x.from + x.to) / 2, corner.Y + 16}, 0.5, shorten(p.Title, 3*longestName))
	drawAxes(c, x, y)
	entry := Point{x.to + 12, y.to + 6}
	for i, s := range p.Series {
		if s.Like != "" {
			i = max(0, slices.IndexFunc(p.Series, func(other Series) bool { return other.Name == s.Like }))
		}
		var points []Point
		for _, point := range s.Points {
			if p.shows(point) {
				points = append(points, Point{x.at(point.X), y.at(point.Y)})
			}
		}
		s.draw(c, i, points)
		if s.Name != "" {
			s.draw(c, i, []Point{entry, {entry.X + 24, entry.Y}})
			c.text(Point{entry.X + 34, entry.Y}, 0, shorten(s.Name, longestName))
			entry.Y += min(18, (panelHeight-60)/float64(named))
		}
	}
}

func shorten(text string, most int) string {
	letters := []rune(display.Text(text))
	if len(letters) > most {
		letters = append(letters[:most-1], '…')
	}
	return string(letters)
}

func drawAxes(c canvas, x, y *scale) {
	for _, tick := range x.ticks() {
		c.line([]Point{{x.at(tick), y.from}, {x.at(tick), y.to}}, gridInk, 1, nil)
		c.text(Point{x.at(tick), y.from + 14}, 0.5, x.format(tick))
	}
	for _, tick := range y.ticks() {
		c.line([]Point{{x.from, y.at(tick)}, {x.to, y.at(tick)}}, gridInk, 1, nil)
		c.text(Point{x.from - 6, y.at(tick)}, 1, y.format(tick))
	}
	c.line([]Point{{x.from, y.to}, {x.from, y.from}, {x.to, y.from}}, frameInk, 1, nil)
	c.text(Point{(x.from + x.to) / 2, y.from + 34}, 0.5, display.Text(x.Label))
	c.text(Point{x.from - 60, y.to - 14}, 0, display.Text(y.Label))
}

// draw strokes points of the page in the style of series number i. Once the
// colours have run out, the lines differ by their dashes.
func (s Series) draw(c canvas, i int, points []Point) {
	ink, dashes := palette[i%len(palette)], [][]float64{nil, {2, 2}, {8, 2, 2, 2}, {12, 3}}[i/len(palette)%4]
	if s.Dashed {
		dashes = []float64{6, 4}
	}
	if len(points) > 1 {
		c.line(points, ink, 1.8, dashes)
	}
	for j, point := range points {
		if s.Markers || j == len(points)-1 && !s.Dashed {
			c.fill(marker(i, point), ink)
		}
	}
}

// marker returns a circle, a square, a triangle, a diamond or an upturned triangle.
func marker(i int, centre Point) []Point {
	shape := []struct{ corners, turn, radius float64 }{{16, 0, 3.6}, {4, 0.125, 4.6}, {3, 0, 5}, {4, 0, 4.6}, {3, 0.5, 5}}[i%5]
	var polygon []Point
	for corner := 0.0; corner < shape.corners; corner++ {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + corner/shape.corners))
		polygon = append(polygon, Point{centre.X + shape.radius*sin, centre.Y - shape.radius*cos})
	}
	return polygon
}
