package chart

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// density is a PNG's pixels per unit of the page.
const density = 1.5

type raster struct {
	page   *image.RGBA
	face   font.Face
	filler vector.Rasterizer
}

func newRaster(width, height int) (*raster, error) {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	r := &raster{page: image.NewRGBA(image.Rect(0, 0, int(density*float64(width)), int(density*float64(height))))}
	draw.Draw(r.page, r.page.Rect, image.NewUniform(white), image.Point{}, draw.Src)
	r.face, err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: fontSize, DPI: 72 * density})
	return r, err
}

func (r *raster) line(points []Point, ink color.RGBA, width float64, dashes []float64) {
	if dashes == nil {
		dashes = []float64{math.Inf(1)}
	}
	dash, left := 0, dashes[0]
	for i, to := range points[1:] {
		from := points[i]
		length := math.Hypot(to.X-from.X, to.Y-from.Y)
		// beside is a point so far along the segment, and so far to its side.
		beside := func(along, side float64) Point {
			dx, dy := (to.X-from.X)/length, (to.Y-from.Y)/length
			return Point{from.X + along*dx - side*dy, from.Y + along*dy + side*dx}
		}
		for done := 0.0; length-done > 1e-6; {
			piece := min(left, length-done)
			// Pieces overlap a little, which closes the joints.
			if start, end := done-0.2, done+piece+0.2; dash%2 == 0 {
				r.fill([]Point{beside(start, width/2), beside(end, width/2), beside(end, -width/2), beside(start, -width/2)}, ink)
			}
			if done, left = done+piece, left-piece; left <= 0 {
				dash = (dash + 1) % len(dashes)
				left = dashes[dash]
			}
		}
	}
}

func (r *raster) fill(polygon []Point, ink color.RGBA) {
	var box image.Rectangle
	for _, p := range polygon {
		x, y := int(density*p.X), int(density*p.Y)
		box = box.Union(image.Rect(x, y, x+1, y+1))
	}
	box = box.Intersect(r.page.Rect)
	r.filler.Reset(box.Dx(), box.Dy())
	for i, p := range polygon {
		if x, y := float32(density*p.X-float64(box.Min.X)), float32(density*p.Y-float64(box.Min.Y)); i == 0 {
			r.filler.MoveTo(x, y)
		} else {
			r.filler.LineTo(x, y)
		}
	}
	r.filler.ClosePath()
	r.filler.Draw(r.page, box, image.NewUniform(ink), image.Point{})
}

func (r *raster) text(at Point, align float64, text string) {
	pen := font.Drawer{Dst: r.page, Src: image.Black, Face: r.face}
	pen.Dot = fixed.P(int(density*at.X-align*float64(pen.MeasureString(text).Round())), int(density*(at.Y+fontSize/3)))
	pen.DrawString(text)
}

func (r *raster) finish(w io.Writer) error { return png.Encode(w, r.page) }
