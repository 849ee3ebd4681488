package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"io"
	"strings"
)

type svg struct{ bytes.Buffer }

func newSVG(size Size) canvas {
	s := new(svg)
	fmt.Fprintf(s, `<svg xmlns="http://www.w3.org/2000/svg" width="%.6g" height="%.6g" viewBox="0 0 %.6[1]g %.6[2]g" font-family="Helvetica, Arial, sans-serif" font-size="%d">
<rect width="100%%" height="100%%" fill="%s"/>
`, size.Width, size.Height, fontSize, hex(white))
	return s
}

func hex(ink color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", ink.R, ink.G, ink.B) }

func coordinates(points []Point) string {
	var text strings.Builder
	for _, p := range points {
		fmt.Fprintf(&text, " %.1f,%.1f", p.X, p.Y)
	}
	return text.String()[1:]
}

func (s *svg) line(points []Point, ink color.RGBA, width float64, dashes []float64) {
	fmt.Fprintf(s, `<polyline points="%s" fill="none" stroke="%s" stroke-width="%g" stroke-linejoin="round"`, coordinates(points), hex(ink), width)
	if dashes != nil {
		fmt.Fprintf(s, ` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(dashes), "[]"))
	}
	s.WriteString("/>\n")
}

func (s *svg) fill(polygon []Point, ink color.RGBA) {
	fmt.Fprintf(s, "<polygon points=\"%s\" fill=\"%s\"/>\n", coordinates(polygon), hex(ink))
}

func (s *svg) text(at Point, place placement, text string) {
	fmt.Fprintf(s, `<text x="%.1f" y="%.1f" text-anchor="%s"`, at.X, at.Y+fontSize/3, []string{"start", "middle", "end"}[int(2*place.before())])
	if place == upwards {
		fmt.Fprintf(s, ` transform="rotate(-90 %.1f %.1f)"`, at.X, at.Y)
	}
	s.WriteByte('>')
	_ = xml.EscapeText(s, []byte(text)) // a buffer takes every write
	s.WriteString("</text>\n")
}

func (s *svg) finish(w io.Writer) error {
	s.WriteString("</svg>\n")
	_, err := s.WriteTo(w)
	return err
}
