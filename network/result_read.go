package network

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mcfboard/mcfboard/internal/base/jsonerr"
	"github.com/mcfboard/mcfboard/internal/base/jsonkeys"
)

// LoadResult reads a result file, or standard input for "-". Its errors name the
// file and match [ErrInvalid].
func LoadResult(path string) (*Result, error) {
	if path == "-" {
		return ReadResult(os.Stdin, "stdin")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, Invalidf("%w", err)
	}
	defer file.Close()
	return ReadResult(file, path)
}

// ReadResult reads what [Result.Write] or [Result.WriteSummary] wrote, which may
// be gzipped. Errors give name and the line, and match [ErrInvalid]. Only [Verify]
// tells whether the content is true.
func ReadResult(r io.Reader, name string) (*Result, error) { return readResult(r, name, nil) }

// readResult passes the routings so far through drain after each, unless that is nil.
func readResult(r io.Reader, name string, drain func([]Routing) []Routing) (*Result, error) {
	r, err := unzipped(bufio.NewReaderSize(r, 1<<16))
	if err != nil {
		return nil, Invalidf("%s: %w", name, err)
	}
	text := &lineCounter{r: transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))}
	own := fieldsByTag(&Result{})
	keys := jsonkeys.Checker{Within: func(key string) bool { return key == "links" || key == "demands" || own[key] != nil }}
	decoder := json.NewDecoder(io.TeeReader(text, &keys))
	result, err := decodeResult(decoder, drain)
	if err == nil {
		if line, err := keys.Err(); err != nil {
			return nil, Invalidf("%s:%d: %w", name, line, err)
		}
		return result, nil
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, Invalidf("%s:%d: the file ends before the result does", name, 1+text.lines)
	}
	// The decoder stands after a value of the wrong type, but before one that
	// it cannot parse. What it has read beyond that is in its buffer.
	ahead, _ := io.ReadAll(decoder.Buffered())
	if _, unparsed := errors.AsType[*json.SyntaxError](err); unparsed {
		ahead = bytes.TrimLeft(ahead, ", \t\r\n")
	}
	return nil, Invalidf("%s:%d: %w", name, 1+text.lines-bytes.Count(ahead, []byte{'\n'}), err)
}

func unzipped(r *bufio.Reader) (io.Reader, error) {
	if magic, _ := r.Peek(2); string(magic) == "\x1f\x8b" {
		return gzip.NewReader(r)
	}
	return r, nil
}

type lineCounter struct {
	r     io.Reader
	lines int
}

func (c *lineCounter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.lines += bytes.Count(p[:n], []byte{'\n'})
	return n, err
}

func decodeResult(d *json.Decoder, drain func([]Routing) []Routing) (*Result, error) {
	if err := expect(d, '{', "a result, which is a JSON object"); err != nil {
		return nil, err
	}
	r := &Result{}
	head := resultHead{Result: r}
	known := fieldsByTag(r)
	known["format"], known["version"] = &head.Format, &head.Version
	seen := map[string]bool{}
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		switch {
		case seen[key]:
			err = errors.New("it appears twice")
		case key == "links":
			r.Links, err = decodeList[LinkFlow](d, nil)
		case key == "demands":
			r.Demands, err = decodeList(d, drain)
		case known[key] != nil:
			err = d.Decode(known[key])
		default:
			if r.Extra == nil {
				r.Extra = map[string]json.RawMessage{}
			}
			var value json.RawMessage
			err = d.Decode(&value)
			r.Extra[key] = value
		}
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", key, jsonerr.Plain(err))
		}
		seen[key] = true
		if err := head.check(seen["format"], seen["version"]); err != nil {
			return nil, err
		}
	}
	if err := expect(d, '}', "the end of the result"); err != nil {
		return nil, err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("text follows the end of the result")
	}
	return r, head.check(true, true)
}

func (h resultHead) check(format, version bool) error {
	if format && h.Format != resultFormat {
		return fmt.Errorf("the format is %q, not %q", h.Format, resultFormat)
	}
	if format && version && h.Version != resultVersion {
		return fmt.Errorf("the result has version %d, and this mcfboard reads version %d", h.Version, resultVersion)
	}
	return nil
}

// fieldsByTag maps each JSON name of a result's fields to the field's address.
func fieldsByTag(r *Result) map[string]any {
	fields := map[string]any{}
	for field, value := range reflect.ValueOf(r).Elem().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			fields[name] = value.Addr().Interface()
		}
	}
	return fields
}

// decodeList decodes an array item by item, so that its text is never held whole.
func decodeList[T any](d *json.Decoder, drain func([]T) []T) ([]T, error) {
	if err := expect(d, '[', "a list"); err != nil {
		return nil, err
	}
	list := []T{}
	for i := 0; d.More(); i++ {
		var item T
		if err := d.Decode(&item); err != nil {
			return nil, fmt.Errorf("item %d: %w", i, jsonerr.Plain(err))
		}
		if list = append(list, item); drain != nil {
			list = drain(list)
		}
	}
	return list, expect(d, ']', "the end of the list")
}

func expect(d *json.Decoder, delimiter json.Delim, what string) error {
	token, err := d.Token()
	if err != nil {
		return fmt.Errorf("expected %s: %w", what, err)
	}
	if token != delimiter {
		return fmt.Errorf("expected %s", what)
	}
	return nil
}
