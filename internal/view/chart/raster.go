package chart

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// density is a PNG's pixels per unit of the page.
const density = 2

type raster struct {
	page   *image.RGBA
	face   font.Face
	filler vector.Rasterizer
}

func newRaster(size Size) canvas {
	r := &raster{page: image.NewRGBA(image.Rect(0, 0, int(density*size.Width), int(density*size.Height)))}
	draw.Draw(r.page, r.page.Rect, image.NewUniform(white), image.Point{}, draw.Src)
	r.face, _ = opentype.NewFace(typeface(), &opentype.FaceOptions{Size: fontSize, DPI: 72 * density}) // it has no way to fail
	return r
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

func (r *raster) text(at Point, place placement, text string) {
	// The text is drawn around the origin of a mask, which is then moved or turned.
	const half = int(density * fontSize)
	width := font.MeasureString(r.face, text).Ceil()
	start := -int(place.before() * float64(width))
	mask := image.NewAlpha(image.Rect(start, -half, start+width, half))
	(&font.Drawer{Dst: mask, Src: image.Opaque, Face: r.face, Dot: fixed.P(start, half/3)}).DrawString(text)
	if place == upwards {
		turned := image.NewAlpha(image.Rect(-half, 1-mask.Rect.Max.X, half, 1-start))
		for y := -half; y < half; y++ {
			for x := start; x < start+width; x++ {
				turned.SetAlpha(y, -x, mask.AlphaAt(x, y))
			}
		}
		mask = turned
	}
	onPage := mask.Rect.Add(image.Pt(int(density*at.X), int(density*at.Y)))
	draw.DrawMask(r.page, onPage, image.Black, image.Point{}, mask, mask.Rect.Min, draw.Over)
}

func (r *raster) finish(w io.Writer) error { return png.Encode(w, r.page) }
