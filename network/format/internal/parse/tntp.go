package parse

import (
	"bytes"
	"math"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// tntp reads a network or a trip table. Both start with lines of metadata such
// as "<NUMBER OF LINKS> 76", and "~" starts a comment.
type tntp struct {
	*part.Part
	lines *textfile.Lines

	links, firstThru int64
	total            float64
	linksLine        int
	totalLine        int
	// heading is the last comment, which above the first link names the columns.
	heading     string
	headingLine int
}

func readTNTP(p *part.Part) error {
	t := &tntp{Part: p, lines: p.File.Lines()}
	more := t.next()
	for ; more && t.lines.Text[0] == '<'; more = t.next() {
		if t.metadata(); t.Err() != nil {
			return t.Err()
		}
	}
	switch {
	case !more:
		return t.lines.Errorf("the file ends before its first link or origin; is it truncated?")
	case starts(t.lines.Text, "Origin"):
		p.Format = "TNTP trips"
		return t.trips()
	}
	p.Format = "TNTP"
	return t.network()
}

func (t *tntp) next() bool {
	for t.lines.Next() {
		text, comment, _ := bytes.Cut(t.lines.Text, []byte{'~'})
		if len(text) == 0 && len(t.Links) == 0 && len(textfile.Trim(comment)) > 0 {
			t.heading, t.headingLine = string(comment), t.lines.Number
		}
		if t.lines.Text = textfile.Trim(text); len(t.lines.Text) > 0 && text[0] != '#' {
			return true
		}
	}
	return false
}

func (t *tntp) metadata() {
	key, value, _ := bytes.Cut(t.lines.Text[1:], []byte{'>'})
	value, _ = textfile.Word(value)
	count := func(limit int64) int64 {
		n, ok := textfile.Whole(value)
		if !ok || n > limit {
			t.Failf(t.lines.Number, "<%s> is %s, and must be a whole number up to the limit of %d", key, textfile.Quote(value), limit)
		}
		return n
	}
	switch strings.ToUpper(string(textfile.Trim(key))) {
	case "NUMBER OF NODES":
		t.Isolated = count(part.MaxNodes)
	case "NUMBER OF ZONES":
		count(part.MaxNodes)
	case "NUMBER OF LINKS":
		t.links, t.linksLine = count(part.MaxLinks), t.lines.Number
	case "FIRST THRU NODE":
		t.firstThru = count(1 << 53)
	case "TOTAL OD FLOW":
		t.total, t.totalLine = t.Number("<TOTAL OD FLOW>", value, t.lines.Number), t.lines.Number
	}
}

func (t *tntp) number(text []byte) int64 {
	n, ok := textfile.Whole(text)
	if !ok {
		t.Failf(t.lines.Number, "node %s is not a whole number", textfile.Quote(text))
	}
	return n
}

// trips reads blocks of "Origin 1" and then entries such as "2 : 100.0;".
func (t *tntp) trips() error {
	const bytesPerEntry = 16
	t.AddMatrix(int(t.File.Size/bytesPerEntry), t.lines.Number)
	origin, sum, terminated := int64(0), 0.0, true
	for more := true; more; more = t.next() {
		text, line := t.lines.Text, t.lines.Number
		if text[0] > '9' && starts(text, "Origin") {
			var word []byte
			word, text = textfile.Word(text[len("Origin"):])
			origin = t.number(word)
		}
		for len(text) > 0 && t.Err() == nil {
			var entry []byte
			entry, text, terminated = cutByte(text, ';')
			target, value, ok := cutByte(entry, ':')
			if !ok {
				if entry = textfile.Trim(entry); len(entry) == 0 {
					continue
				}
				return t.lines.Errorf("expected an entry such as \"2 : 100.0;\", found %s", textfile.Quote(entry))
			}
			to, amount := t.number(textfile.Trim(target)), t.Amount(textfile.Trim(value), line)
			if sum += amount; amount == 0 { // full tables list zones that no link touches
				t.AddDemand(0, 0, 0, 0, line)
			} else {
				t.AddDemand(0, t.Numbered(origin, line), t.Numbered(to, line), amount, line)
			}
		}
		if t.Err() != nil {
			return t.Err()
		}
	}
	return t.checkTotal(sum, terminated)
}

// cutByte is bytes.Cut for the short texts where a plain loop is fastest.
func cutByte(text []byte, separator byte) (before, after []byte, found bool) {
	for i, c := range text {
		if c == separator {
			return text[:i], text[i+1:], true
		}
	}
	return text, nil, false
}

// checkTotal compares the trips with their announced sum, which is the only
// sign that a table was cut between two lines. Publishers round that sum.
func (t *tntp) checkTotal(sum float64, terminated bool) error {
	slack := 1e-5 * t.total
	if !terminated && t.lines.Unended { // the last number may be cut
		slack = 1e-12 * t.total
	}
	switch short := t.total - sum; {
	case t.totalLine == 0:
	case short > slack && (t.total != math.Round(sum) || !terminated):
		return t.lines.Errorf("the trips add up to %.10g of the %.10g that line %d announces; the file is truncated, or that line needs correcting", sum, t.total, t.totalLine)
	case math.Abs(short) > slack:
		t.File.Noticef(t.totalLine, "the header announces %.10g trips, and the table has %.10g", t.total, sum)
	}
	return t.lines.Err()
}
