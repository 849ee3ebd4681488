package textfile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

// FuzzNumber checks the fast path against strconv.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "1.", ".5", ".", "0.1", "123456789.12345", "9007199254740993", "1e-5", "-2", "0x10", "1_0", "inf", "1e-999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Number([]byte(text))
		want, wantErr := strconv.ParseFloat(text, 64)
		decimal := wantErr == nil && strings.Trim(text, "0123456789.eE+-") == "" && !math.IsInf(want, 0)
		if err == nil && (!decimal || got != want) || err != nil && decimal && want != 0 {
			t.Errorf("Number(%q) = %v, %v; strconv gives %v, %v", text, got, err, want, wantErr)
		}
	})
}

// FuzzDecode checks that any bytes become UTF-8, however they arrive.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc", "\xef\xbb\xbfé", "\xff\xfea\x00", "\xe9t\xe9\xe2\x82", "\x1f\x8b", `<?xml encoding="koi8-r"?>` + "\xe9"} {
		f.Add([]byte(seed))
	}
	decode := func(r io.Reader) ([]byte, error) {
		file, err := New("f", r)
		if err != nil {
			return nil, err
		}
		return io.ReadAll(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = append(bytes.Repeat(data, 1+sniffSize/(1+len(data))), data...)
		whole, err1 := decode(bytes.NewReader(data))
		split, err2 := decode(iotest.OneByteReader(bytes.NewReader(data)))
		if (err1 == nil) != (err2 == nil) || err1 == nil && (!bytes.Equal(whole, split) || !utf8.Valid(whole)) {
			t.Errorf("at once: %q, %v; byte by byte: %q, %v", whole, err1, split, err2)
		}
	})
}

// FuzzJSON checks that valid JSON is accepted, and that strings mean the same as
// in encoding/json.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`{"a": [1, -2.5e3, true, null], "b": {}}`, `["\u00e9\n\"\\"]`, `[1,]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !json.Valid([]byte(text)) || !utf8.ValidString(text) || strings.Contains(text, "\ufeff") || strings.Count(text, "[")+strings.Count(text, "{") >= MaxDepth {
			return
		}
		file, err := New("f", strings.NewReader("["+text+"]"))
		if err != nil {
			t.Fatal(err)
		}
		j := file.JSON()
		err = j.Array(func() error {
			if j.Kind() != JSONString {
				return j.Skip()
			}
			var want string
			got, err := j.Scalar()
			if json.Unmarshal([]byte(text), &want) != nil || string(got) != want {
				t.Errorf("got %q, want %q", got, want)
			}
			return err
		})
		if err != nil || j.End() != nil {
			t.Errorf("%q was refused: %v", text, err)
		}
	})
}

// FuzzSplit checks that a row which encoding/csv writes comes back, trimmed.
func FuzzSplit(f *testing.F) {
	f.Add("a", `say "b", twice`, "two\nlines")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		var text bytes.Buffer
		want := []string{"first", a, b, c}
		if err := csv.NewWriter(&text).WriteAll([][]string{want}); err != nil {
			t.Fatal(err)
		}
		got := preview(text.Bytes(), ',', 1)[0].cells
		if !slices.EqualFunc(got, want, func(g []byte, w string) bool { return bytes.Equal(g, Trim([]byte(w))) }) {
			t.Errorf("%q gave %q", &text, got)
		}
	})
}

func TestLinesLongerThanTheBuffer(t *testing.T) {
	long := strings.Repeat("é", 3*headSize)
	file, err := New("f", strings.NewReader("a\u00a0 b\n\n"+long+"\r\nc"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for lines := file.Lines(); lines.Next(); {
		got = append(got, strconv.Itoa(lines.Number)+string(bytes.Join(lines.Fields(lines.Text), []byte("|"))))
	}
	if !slices.Equal(got, []string{"1a|b", "3" + long, "4c"}) {
		t.Errorf("got %.20q", got)
	}
}

func TestNearest(t *testing.T) {
	known := []string{"Paris", "Prague", "Zürich", "r12"}
	for name, want := range map[string]string{"paris": "Paris", "Praha": "Prague", "Zuerich": "Zürich", "r13": "r12", "xyz": "", "Total": ""} {
		if got := Nearest(name, slices.Values(known)); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}
