package chart

import (
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"

	"github.com/mcfboard/mcfboard/internal/base/display"
)

// fontSize is 9 points.
const fontSize = 12

// typeface is that of PNG and PDF. Its widths are close to those of the Helvetica
// that an SVG asks for.
var typeface = sync.OnceValue(func() *sfnt.Font {
	parsed, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		panic(err) // it is part of the program
	}
	return parsed
})

// glyph returns a letter's index in the typeface, which is 0 if it has none, and
// its width in thousandths of the font size.
func glyph(letter rune) (index sfnt.GlyphIndex, width int) {
	index, _ = typeface().GlyphIndex(nil, letter)
	advance, _ := typeface().GlyphAdvance(nil, index, fixed.I(1000), font.HintingNone)
	return index, advance.Round()
}

func textWidth(text string) (width float64) {
	for _, letter := range text {
		_, thousandths := glyph(letter)
		width += float64(thousandths) * fontSize / 1000
	}
	return width
}

// shorten makes a text safe to show, and cuts it to a width.
func shorten(text string, width float64) string {
	if text = display.Text(text); textWidth(text) <= width {
		return text
	}
	width -= textWidth("…")
	for i, letter := range text {
		if width -= textWidth(string(letter)); width < 0 {
			return text[:i] + "…"
		}
	}
	return text
}
