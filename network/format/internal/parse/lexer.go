package parse

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// A syntax says how a format's text falls into tokens. In all of them "#" starts
// a comment where a token could start.
type syntax struct {
	marks   string // characters that are tokens by themselves
	strings bool   // "text"
	dot     bool   // escapes in strings, <text>, -> and --, and C's comments
}

// The kinds of token other than marks, which stand for themselves.
const (
	tokenEnd    = 0
	tokenWord   = 'w'
	tokenString = 's'
	tokenArrow  = '>' // -> or --
)

// A lexer reads the tokens of GML, DOT or SNDlib. After an error it only
// returns tokenEnd.
type lexer struct {
	syntax
	kind byte
	text []byte // valid until the next token
	line int    // where the token starts

	file   *textfile.File
	r      *bufio.Reader
	passed int // line breaks
	err    error
}

func newLexer(file *textfile.File, s syntax) *lexer {
	l := &lexer{syntax: s, file: file, r: file.Reader}
	l.next()
	return l
}

// previewLexer reads the start of a file without consuming it.
func previewLexer(head []byte, s syntax) *lexer {
	return newLexer(&textfile.File{Reader: bufio.NewReader(bytes.NewReader(head))}, s)
}

// peek returns the byte at an offset, or 0 past the end.
func (l *lexer) peek(offset int) byte {
	ahead, err := l.r.Peek(offset + 1)
	if err != nil && !errors.Is(err, io.EOF) && l.err == nil {
		l.err = l.file.Failed(l.passed+1, err)
	}
	if err != nil || l.err != nil {
		return 0
	}
	return ahead[offset]
}

// skip consumes the next byte, and returns it.
func (l *lexer) skip() byte {
	c := l.peek(0)
	if _, _ = l.r.Discard(1); c == '\n' {
		l.passed++
	}
	return c
}

// keep moves the next byte to the token's text.
func (l *lexer) keep() {
	if l.text = append(l.text, l.skip()); len(l.text) > textfile.MaxToken {
		l.failf("a word or string is longer than the limit of 1 MiB")
	}
}

func (l *lexer) failf(format string, args ...any) {
	if l.err == nil {
		l.err = l.file.Errorf(l.line, format, args...)
	}
	l.kind = tokenEnd
}

func (l *lexer) next() {
	l.skipSpace()
	l.text = l.text[:0]
	c := l.peek(0)
	if c != 0 {
		l.line = l.passed + 1
	}
	switch {
	case c == 0:
		l.kind = tokenEnd
	case l.atArrow():
		l.kind = tokenArrow
		l.keep()
		l.keep()
	case strings.IndexByte(l.marks, c) >= 0:
		l.kind = c
		l.keep()
	case c == '"' && l.strings, c == '<' && l.dot:
		l.quoted()
	default:
		for l.kind = tokenWord; l.inWord(); {
			l.keep()
		}
	}
}

func (l *lexer) inWord() bool {
	c := l.peek(0)
	if c-'0' <= 9 || (c|0x20)-'a' < 26 {
		return true
	}
	return c > ' ' && strings.IndexByte(l.marks, c) < 0 && (c != '"' || !l.strings) && !l.atArrow() && !l.atComment() && !l.atNoBreak()
}

func (l *lexer) atNoBreak() bool {
	return l.peek(0) == textfile.NoBreakSpace[0] && l.peek(1) == textfile.NoBreakSpace[1]
}

func (l *lexer) atArrow() bool {
	return l.dot && l.peek(0) == '-' && (l.peek(1) == '>' || l.peek(1) == '-')
}

func (l *lexer) atComment() bool {
	return l.dot && l.peek(0) == '/' && (l.peek(1) == '/' || l.peek(1) == '*')
}

func (l *lexer) skipSpace() {
	for c := l.peek(0); c != 0; c = l.peek(0) {
		switch {
		case l.atComment() && l.peek(1) == '*':
			l.skip()
			l.skip()
			for c = l.skip(); c != 0 && (c != '*' || l.peek(0) != '/'); {
				c = l.skip()
			}
			l.skip()
		case c == '#', l.atComment():
			l.skipLine()
		case c <= ' ':
			l.skip()
		case l.atNoBreak():
			l.skip()
			l.skip()
		default:
			return
		}
	}
}

func (l *lexer) skipLine() {
	for c := l.skip(); c != 0 && c != '\n'; {
		c = l.skip()
	}
}

func (l *lexer) quoted() {
	l.kind = tokenString
	html := l.skip() == '<'
	for depth := 1; ; {
		switch c := l.peek(0); {
		case c == 0:
			l.failf("a string opens here and never closes")
			return
		case html && c == '<':
			depth++
		case html && c == '>', !html && c == '"':
			if depth--; depth == 0 {
				l.skip()
				return
			}
		case l.dot && c == '\\' && (l.peek(1) == '"' || l.peek(1) == '\\'):
			l.skip()
		case l.dot && c == '\\' && (l.peek(1) == '\n' || l.peek(1) == '\r'):
			l.skipLine()
			continue
		}
		l.keep()
	}
}

// take consumes the token if it is of a kind.
func (l *lexer) take(kind byte) bool {
	if l.kind != kind {
		return false
	}
	l.next()
	return true
}

// at reports whether the token is a keyword, in any case.
func (l *lexer) at(keyword string) bool { return l.kind == tokenWord && is(l.text, keyword) }

func (l *lexer) atValue() bool { return l.kind == tokenWord || l.kind == tokenString }

// expect consumes a mark, or fails.
func (l *lexer) expect(mark byte) {
	if !l.take(mark) {
		l.unexpected(fmt.Sprintf("%q", string(mark)))
	}
}

// value consumes a word or a string and returns a copy of it, or fails.
func (l *lexer) value(what string) []byte {
	if !l.atValue() {
		l.unexpected(what)
		return nil
	}
	text := bytes.Clone(l.text)
	l.next()
	return text
}

// until reports whether there is more before a closing mark, which it consumes.
func (l *lexer) until(closing byte) bool {
	if l.kind == tokenEnd {
		l.expect(closing)
	}
	return l.err == nil && !l.take(closing)
}

func (l *lexer) unexpected(wanted string) {
	if l.kind == tokenEnd {
		l.failf("the file ends where %s should follow; is it truncated?", wanted)
	}
	l.failf("expected %s, found %s", wanted, textfile.Quote(l.text))
}

// adopt ends the reading with an error from elsewhere, unless it is nil.
func (l *lexer) adopt(err error) {
	if err != nil && l.err == nil {
		l.err, l.kind = err, tokenEnd
	}
}

func (l *lexer) checkDepth(depth int) {
	if depth > textfile.MaxDepth {
		l.failf("brackets are nested deeper than the limit of %d", textfile.MaxDepth)
	}
}
