package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// A compressed file may grow to freeGrowth bytes, and beyond that to maxGrowth
// times its size. Real networks shrink 5 to 30 times.
const (
	freeGrowth = 32 << 20
	maxGrowth  = 200
)

// MaxUnpacked returns how many bytes a compressed file of some size may grow to.
func MaxUnpacked(stored int64) int64 { return min(max(freeGrowth, maxGrowth*stored), MaxSize) }

// sniffSize is how many bytes decide a file's compression and encoding.
const sniffSize = 512

// decode returns the text of r as UTF-8.
func (f *File) decode(r io.Reader, allowed allowance) (io.Reader, error) {
	stored := &limitedReader{r: r}
	raw := bufio.NewReaderSize(stored, sniffSize)
	head, _ := raw.Peek(sniffSize)
	if allowed&mayBeGzipped != 0 && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(raw)
		if err != nil {
			return nil, err
		}
		raw = bufio.NewReaderSize(&limitedReader{r: unzipped, stored: stored}, sniffSize)
		head, _ = raw.Peek(sniffSize)
	}
	for _, magic := range [...]string{ZipMagic, NumPyMagic} {
		if allowed&mayBeBinary != 0 && bytes.HasPrefix(head, []byte(magic)) {
			f.Magic = magic
			return raw, nil
		}
	}
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	if wide := wideDecoder(head); wide != nil {
		return &normalizer{file: f, r: transform.NewReader(raw, wide)}, nil
	}
	return &normalizer{file: f, r: raw, page: declaredPage(head)}, nil
}

// declaredPage returns the code page that an XML declaration names, or nil.
func declaredPage(head []byte) *charmap.Charmap {
	declaration, _, _ := bytes.Cut(Trim(head), []byte("?>"))
	if !bytes.HasPrefix(declaration, []byte("<?xml")) {
		return nil
	}
	plain := strings.NewReplacer("-", "", "_", "", " ", "", "'", `"`)
	for _, known := range charmap.All {
		page, ok := known.(*charmap.Charmap)
		if ok && strings.Contains(plain.Replace(strings.ToLower(string(declaration))), `encoding="`+plain.Replace(strings.ToLower(page.String()))+`"`) {
			return page
		}
	}
	return nil
}

// refuseBinary names the binary formats that people mistake for readable ones.
func refuseBinary(head []byte) error {
	for _, known := range [...]struct{ magic, advice string }{
		{ZipMagic, "this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV"},
		{"\xd0\xcf\x11\xe0", "this is an old Excel workbook, or one with a password; save it as .xlsx without one, or as CSV"},
		{"BZh91AY", "this file is compressed with bzip2; unpack it, or use gzip"},
		{"\xfd7zXZ", "this file is compressed with xz; unpack it, or use gzip"},
		{"\x28\xb5\x2f\xfd", "this file is compressed with zstd; unpack it, or use gzip"},
		{"\x80\x04\x95", "this is a Python pickle; save the graph as node-link JSON or GraphML"},
		{"version https://git-lfs", "this is a Git LFS pointer; fetch the file with git lfs pull"},
	} {
		if strings.HasPrefix(string(head), known.magic) {
			return errors.New(known.advice)
		}
	}
	return nil
}

// wideDecoder recognizes UTF-16 and UTF-32 by the byte-order mark, and UTF-16
// without one by its zero bytes.
func wideDecoder(head []byte) transform.Transformer {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	mostly := func(side int) bool { return zeros[side] > len(head)/4 && zeros[1-side] <= len(head)/32 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM).NewDecoder()
	case starts("\xff\xfe"), starts("\xfe\xff"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return nil
}

// A limitedReader enforces the limits on size, and repeats its reader's first error.
type limitedReader struct {
	r      io.Reader
	count  int64
	stored *limitedReader // counts the compressed bytes, if r decompresses
	err    error
}

func (m *limitedReader) Read(p []byte) (n int, _ error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.count += int64(n)
	if m.count > MaxSize {
		m.err = fmt.Errorf("the file is larger than the limit of %d GiB", MaxSize>>30)
	} else if m.stored != nil && m.count > MaxUnpacked(m.stored.count) {
		m.err = fmt.Errorf("the file unpacks to more than %d times its size; if that is right, unpack it first", maxGrowth)
	}
	return n, m.err
}

// A normalizer drops byte-order marks, turns a lone "\r" into "\n", and reads the
// bytes that are not UTF-8 by a code page: Windows-1252, unless one is declared.
type normalizer struct {
	file   *File
	r      io.Reader
	buffer []byte
	ready  []byte // clean, and not yet handed out
	held   []byte // raw: a character or line ending that the next chunk may finish
	lines  int
	page   *charmap.Charmap // nil until declared or needed
	err    error
}

func (c *normalizer) Read(p []byte) (int, error) {
	for len(c.ready) == 0 {
		if c.err != nil {
			return 0, c.err
		}
		c.fill()
	}
	n := copy(p, c.ready)
	c.ready = c.ready[n:]
	return n, nil
}

func (c *normalizer) fill() {
	if c.buffer == nil {
		c.buffer = make([]byte, headSize)
	}
	held := copy(c.buffer, c.held)
	n, err := c.r.Read(c.buffer[held:])
	chunk := c.buffer[:held+n]
	end := len(chunk)
	if c.err = err; err == nil {
		end -= unfinished(chunk)
	}
	chunk, c.held = chunk[:end], chunk[end:]
	if zero := bytes.IndexByte(chunk, 0); zero >= 0 {
		chunk, c.err = chunk[:zero], errors.New("this is not text: it holds a zero byte")
	}
	replaceLoneReturns(chunk)
	if !utf8.Valid(chunk) {
		chunk = c.fromLegacy(chunk)
	}
	if mark := []byte("\ufeff"); bytes.Contains(chunk, mark) {
		chunk = bytes.ReplaceAll(chunk, mark, nil)
	}
	c.lines += bytes.Count(chunk, []byte{'\n'})
	c.ready = chunk
}

// unfinished counts the last bytes of chunk whose meaning depends on the next.
func unfinished(chunk []byte) int {
	for n := 1; n <= min(utf8.UTFMax-1, len(chunk)); n++ {
		if tail := chunk[len(chunk)-n:]; !utf8.FullRune(tail) || n == 1 && tail[0] == '\r' {
			return n
		}
	}
	return 0
}

func replaceLoneReturns(chunk []byte) {
	for i := bytes.IndexByte(chunk, '\r'); i >= 0; i = bytes.IndexByte(chunk, '\r') {
		if i+1 == len(chunk) || chunk[i+1] != '\n' {
			chunk[i] = '\n'
		}
		chunk = chunk[i+1:]
	}
}

func (c *normalizer) fromLegacy(chunk []byte) []byte {
	text := make([]byte, 0, len(chunk)+len(chunk)/8)
	for len(chunk) > 0 {
		r, size := utf8.DecodeRune(chunk)
		if r == utf8.RuneError && size == 1 {
			if c.page == nil {
				c.page = charmap.Windows1252
				line := 1 + c.lines + bytes.Count(text, []byte{'\n'})
				c.file.Noticef(line, "the file is not UTF-8; read it as Windows-1252, where byte %#x is %q", chunk[0], c.page.DecodeByte(chunk[0]))
			}
			r = c.page.DecodeByte(chunk[0])
		}
		text, chunk = utf8.AppendRune(text, r), chunk[size:]
	}
	return text
}
