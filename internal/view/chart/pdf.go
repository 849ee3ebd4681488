package chart

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"image/color"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf16"

	"golang.org/x/image/font/gofont/goregular"
)

// pointsPerPixel is 72/96.
const pointsPerPixel = 0.75

// A pdf is one page, with its font embedded as publishers demand.
type pdf struct {
	size    Size
	content bytes.Buffer
	letters map[rune]bool
}

func newPDF(size Size) canvas {
	p := &pdf{size: size, letters: map[rune]bool{}}
	// From here on units are pixels, y grows downwards, and joints are round.
	fmt.Fprintf(&p.content, "%g 0 0 -%[1]g 0 %.2f cm 1 j\n", pointsPerPixel, size.Height*pointsPerPixel)
	return p
}

func rgb(ink color.RGBA) string {
	return fmt.Sprintf("%.3f %.3f %.3f", float64(ink.R)/255, float64(ink.G)/255, float64(ink.B)/255)
}

func (p *pdf) path(points []Point, paint string) {
	operator := "m"
	for _, point := range points {
		fmt.Fprintf(&p.content, " %.2f %.2f %s", point.X, point.Y, operator)
		operator = "l"
	}
	fmt.Fprintln(&p.content, "", paint)
}

func (p *pdf) line(points []Point, ink color.RGBA, width float64, dashes []float64) {
	fmt.Fprintf(&p.content, "%s RG %g w %v 0 d", rgb(ink), width, dashes)
	p.path(points, "S")
}

func (p *pdf) fill(polygon []Point, ink color.RGBA) {
	fmt.Fprintf(&p.content, "%s rg", rgb(ink))
	p.path(polygon, "f")
}

func (p *pdf) text(at Point, place placement, text string) {
	before := place.before() * textWidth(text)
	matrix := fmt.Sprintf("1 0 0 -1 %.2f %.2f", at.X-before, at.Y+fontSize/3)
	if place == upwards {
		matrix = fmt.Sprintf("0 -1 -1 0 %.2f %.2f", at.X+fontSize/3, at.Y+before)
	}
	fmt.Fprintf(&p.content, "0 g BT /F %d Tf %s Tm <", fontSize, matrix)
	for _, letter := range text {
		index, _ := glyph(letter)
		p.letters[letter] = true
		fmt.Fprintf(&p.content, "%04x", index)
	}
	p.content.WriteString("> Tj ET\n")
}

// fontTables returns the widths of the glyphs in use, and the map from those to
// letters, by which the text can be searched and copied.
func (p *pdf) fontTables() (widths, toUnicode string) {
	var advances, letters strings.Builder
	for _, letter := range slices.Sorted(maps.Keys(p.letters)) {
		index, width := glyph(letter)
		fmt.Fprintf(&advances, "%d [%d] ", index, width)
		if index != 0 {
			fmt.Fprintf(&letters, "1 beginbfchar <%04x> <%s> endbfchar\n", index, strings.Trim(fmt.Sprintf("%04x", utf16.AppendRune(nil, letter)), "[]"))
		}
	}
	return advances.String(), `/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
` + letters.String() + "endcmap CMapName currentdict /CMap defineresource pop end end\n"
}

func stream(entries string, data []byte) string {
	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	_, _ = packer.Write(data) // a buffer takes every write
	_ = packer.Close()
	return fmt.Sprintf("<< /Filter /FlateDecode /Length %d %s>>\nstream\n%s\nendstream", packed.Len(), entries, &packed)
}

func (p *pdf) finish(w io.Writer) error {
	widths, toUnicode := p.fontTables()
	// Objects refer to each other by their place here, from 1.
	objects := []string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %.2f %.2f] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>",
			p.size.Width*pointsPerPixel, p.size.Height*pointsPerPixel),
		stream("", p.content.Bytes()),
		"<< /Type /Font /Subtype /Type0 /BaseFont /GoRegular /Encoding /Identity-H /DescendantFonts [6 0 R] /ToUnicode 9 0 R >>",
		"<< /Type /Font /Subtype /CIDFontType2 /BaseFont /GoRegular /CIDToGIDMap /Identity /FontDescriptor 7 0 R" +
			" /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /W [" + widths + "] >>",
		"<< /Type /FontDescriptor /FontName /GoRegular /Flags 32 /FontBBox [-220 -270 1100 1120] /ItalicAngle 0" +
			" /Ascent 945 /Descent -211 /CapHeight 723 /StemV 80 /FontFile2 8 0 R >>",
		stream(fmt.Sprintf("/Length1 %d ", len(goregular.TTF)), goregular.TTF),
		stream("", []byte(toUnicode)),
	}
	file := bytes.NewBufferString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
	index := fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", 1+len(objects))
	for i, object := range objects {
		index = fmt.Appendf(index, "%010d 00000 n \n", file.Len())
		fmt.Fprintf(file, "%d 0 obj\n%s\nendobj\n", 1+i, object)
	}
	fmt.Fprintf(file, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", index, 1+len(objects), file.Len())
	_, err := file.WriteTo(w)
	return err
}
