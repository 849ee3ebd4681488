package parse

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// maxMarkup bounds a tag or a run of text. Drawing programs embed images.
const maxMarkup = 16 << 20

// An xmlReader walks a document's elements. After an error it finds no more.
type xmlReader struct {
	part    *part.Part
	decoder *xml.Decoder
	budget  int // bytes left for the current token
	depth   int
}

// An element is an opening tag.
type element struct {
	xml.StartElement
	line int
}

func (e element) is(name string) bool { return e.Name.Local == name }

func (e element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func newXMLReader(p *part.Part) *xmlReader {
	x := &xmlReader{part: p}
	x.decoder = xml.NewDecoder(x)
	x.decoder.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever it declares.
	x.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return x
}

func readXML(p *part.Part) error {
	x := newXMLReader(p)
	x.children(func(root element) {
		switch {
		case p.Format != "":
			p.Failf(root.line, "a second document starts here")
		case root.is("graphml"):
			readGraphML(x)
		case root.is("network"):
			readSNDlibXML(x)
		default:
			p.Failf(root.line, "the document is <%s>, and the XML formats are GraphML's <graphml> and SNDlib's <network>", root.Name.Local)
		}
	})
	if p.Format == "" {
		return p.File.Failed(x.line(), io.EOF)
	}
	return p.Err()
}

// ReadByte feeds the decoder, which holds a whole token in memory.
func (x *xmlReader) ReadByte() (byte, error) {
	if x.budget--; x.budget < 0 {
		return 0, errors.New("a tag or text is longer than the limit of 16 MiB")
	}
	return x.part.File.ReadByte()
}

// Read is never called, since the decoder prefers ReadByte.
func (x *xmlReader) Read(p []byte) (int, error) { return x.part.File.Read(p) }

func (x *xmlReader) line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// token returns the next token, or nil at the end or after an error.
func (x *xmlReader) token() xml.Token {
	if x.part.Err() != nil {
		return nil
	}
	x.budget = maxMarkup
	token, err := x.decoder.Token()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok && strings.Contains(syntax.Msg, "unexpected EOF") {
		err = io.ErrUnexpectedEOF
	} else if ok {
		err = errors.New("the XML is not well formed: " + syntax.Msg)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		x.part.Fail(x.part.File.Failed(x.line(), err))
	}
	return token
}

// children reads the rest of the current element, and returns its own text. It
// calls visit for each child, and skips a child that visit does not read.
func (x *xmlReader) children(visit func(element)) (text []byte) {
	for depth := x.depth; ; {
		line := x.line()
		switch token := x.token().(type) {
		case nil:
			return text
		case xml.EndElement:
			x.depth--
			return textfile.Trim(text)
		case xml.CharData:
			if len(text) <= textfile.MaxToken && (len(text) > 0 || len(textfile.Trim(token)) > 0) {
				text = append(text, token...)
			}
		case xml.StartElement:
			if x.depth++; x.depth > textfile.MaxDepth {
				x.part.Failf(line, "elements are nested deeper than the limit of %d", textfile.MaxDepth)
				return nil
			} else if visit != nil {
				visit(element{token, line})
			}
			if x.depth > depth {
				x.children(nil)
			}
		}
	}
}

// text reads the rest of the current element, and returns its text and line.
func (x *xmlReader) text() ([]byte, int) {
	line := x.line()
	return x.children(nil), line
}

// each calls visit for the children that have a name.
func (x *xmlReader) each(name string, visit func(element)) {
	x.children(func(e element) {
		if e.is(name) {
			visit(e)
		}
	})
}
