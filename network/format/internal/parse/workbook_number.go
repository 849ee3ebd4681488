package parse

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// maxStyles is the most cell formats that Excel allows.
const maxStyles = 1 << 16

// A numberStyle is what a cell's format adds to the meaning of its number.
type numberStyle struct {
	isDate bool
	unit   string // a data rate that the format shows, as in 0 "Gbps"
}

func (b *workbook) readStyles() error {
	member, ok := b.paths["styles"]
	if !ok {
		return nil
	}
	custom := map[string]numberStyle{}
	return b.xml(member, member, func(x *xmlReader, list element) {
		x.children(func(e element) {
			switch id := e.attribute("numFmtId"); {
			case len(custom)+len(b.styles) > 2*maxStyles:
				x.part.Failf(0, "there are more cell formats than the limit of %d", maxStyles)
			case list.is("numFmts"):
				custom[id] = parseNumberFormat(e.attribute("formatCode"))
			case list.is("cellXfs"):
				style, ok := custom[id]
				if n, _ := strconv.Atoi(id); !ok {
					style.isDate = n >= 14 && n <= 22 || n >= 45 && n <= 47
				}
				b.styles = append(b.styles, style)
			}
		})
	})
}

// parseNumberFormat looks at the format for positive numbers, which comes first.
func parseNumberFormat(code string) numberStyle {
	var literal, symbols []byte
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch rest := code[i+1:]; code[i] {
		case '"':
			quoted, _, _ := strings.Cut(rest, `"`)
			literal, i = append(literal, quoted...), i+len(quoted)+1
		case '[':
			bracketed, _, _ := strings.Cut(rest, "]")
			i += len(bracketed) + 1
		case '\\':
			literal, i = append(literal, rest[:min(1, len(rest))]...), i+1
		case '_', '*': // padding
			i++
		default:
			symbols = append(symbols, code[i])
		}
	}
	digits, unit := strings.ToLower(strings.TrimSpace(string(symbols))), strings.TrimSpace(string(literal))
	style := numberStyle{isDate: strings.ContainsAny(digits, "ymdhs")}
	// A comma at the end divides what is shown by 1000, so the unit is not the number's.
	if _, err := textfile.Unit(unit); err == nil && len(unit) > 2 && !strings.HasSuffix(digits, ",") && !strings.Contains(digits, ",.") {
		style.unit = unit
	}
	return style
}

// number spells a cell's number so that no locale could read it otherwise. A date
// is spelt as one, so that "1/4", which a spreadsheet takes for a day in January,
// does not pass for a capacity of 46026.
func (b *workbook) number(value, styleIndex string) string {
	x, err := textfile.Number(textfile.Trim([]byte(value)))
	if err != nil {
		return value
	}
	var style numberStyle
	if i, ok := textfile.Whole([]byte(styleIndex)); ok && i < int64(len(b.styles)) {
		style = b.styles[i]
	}
	if style.isDate {
		return b.date(x)
	}
	// A spreadsheet shows 15 digits, and what lies beyond is the noise of its sums.
	value = strconv.FormatFloat(x, 'g', 15, 64)
	if point := strings.IndexByte(value, '.'); point >= 0 && len(value)-point == len(".125") && !strings.Contains(value, "e") {
		value += "0"
	}
	if style.unit != "" {
		value += " " + style.unit
	}
	return value
}

func (b *workbook) date(days float64) string {
	const day = 24 * 60 * 60
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	layout := time.DateTime
	if days < 1 {
		layout = time.TimeOnly
	} else if days == math.Trunc(days) {
		layout = time.DateOnly
	}
	return time.Unix(epoch.Unix()+int64(math.Round(days*day)), 0).UTC().Format(layout)
}
