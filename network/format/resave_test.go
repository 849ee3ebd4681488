package format_test

import (
	"bytes"
	"compress/gzip"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/mcfboard/mcfboard/network/format"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		out, _ := e.NewEncoder().String(text)
		return out
	}
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func prefixed(start string) func(string) string {
	return func(text string) string { return start + text }
}

var anyResave = map[string]func(string) string{
	"clean":            prefixed(""),
	"byte-order mark":  prefixed("\ufeff"),
	"UTF-16LE":         encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE":         encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16, no mark":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-32":           encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"Windows-1252":     encoded(charmap.Windows1252),
	"CRLF":             replacing("\n", "\r\n"),
	"CR":               replacing("\n", "\r"),
	"empty rows":       replacing("\n", "\n\n \n"),
	"stray spaces":     replacing("\n", "  \n "),
	"leading lines":    prefixed("\n\n"),
	"no last newline":  strings.TrimSpace,
	"gzip":             zipped,
	"gzip with a mark": func(text string) string { return zipped("\ufeff" + text) },
}

var tableResave = map[string]func(string) string{
	"tabs":           replacing(",", "\t"),
	"bars":           replacing(",", "|"),
	"decimal commas": replacing(",", ";", ".", ","),
	"padded":         replacing(",", " ,  "),
	"title":          prefixed("Links from Zürich to Bern\nExported by planning, draft\n,,\n\n"),
	"comment":        prefixed("# exported today\n"),
	"separator hint": prefixed("sep=,\n"),
	"rows of commas": replacing("\n", "\n,,,\n"),
	"trailing comma": replacing("\n", ",\n"),
	"empty margin":   func(text string) string { return "," + strings.ReplaceAll(text, "\n", "\n,") },
	"quoted":         func(text string) string { return regexp.MustCompile(`[^,\n]+`).ReplaceAllString(text, `"$0"`) },
	"repeated header": func(text string) string {
		return text + strings.SplitAfter(text, "\n")[0]
	},
}

func TestEveryFormatSurvivesResaving(t *testing.T) {
	for _, s := range samples {
		check := func(how string, texts []string) {
			if got, _, failure := outcome(t, s.opts, texts...); got != s.want {
				t.Errorf("%s, %s:\n got %s%s\nwant %s", s.files, how, got, failure, s.want)
			}
		}
		for i, name := range strings.Fields(s.files) {
			try := func(resaves map[string]func(string) string) {
				for how, resave := range resaves {
					texts := s.texts(t)
					texts[i] = resave(texts[i])
					check(name+" with "+how, texts)
				}
			}
			if try(anyResave); strings.HasSuffix(name, ".csv") {
				try(tableResave)
			} else if slices.Contains([]string{".graph", ".demands", ".tntp"}, filepath.Ext(name)) || strings.HasSuffix(name, "sndlib.txt") {
				try(map[string]func(string) string{"title": prefixed("Our test network\n\n"), "no-break spaces": replacing(" 1", "\u00a01")})
			}
		}
		texts := s.texts(t)
		slices.Reverse(texts)
		check("in reverse order", texts)
	}
}

func TestAccentsMayBeDecomposedInOneFile(t *testing.T) {
	s := samples[2]
	texts := s.texts(t)
	if got, _, failure := outcome(t, s.opts, texts[0], norm.NFD.String(texts[1])); got != s.want {
		t.Errorf("got %s%s", got, failure)
	}
}

// A pipe may split a character, a line ending or a token anywhere.
func TestReadsDoNotDependOnChunks(t *testing.T) {
	opts := format.Options{AllowNoDemands: true}
	for _, s := range samples {
		for how, resave := range anyResave {
			text := resave(s.texts(t)[0])
			whole, _, err1 := format.Read(opts, strings.NewReader(text), "f")
			split, _, err2 := format.Read(opts, iotest.OneByteReader(strings.NewReader(text)), "f")
			if err1 != nil || err2 != nil || describe(whole) != describe(split) {
				t.Fatalf("%s, %s: the reads differ (errors: %v, %v)", s.files, how, err1, err2)
			}
		}
	}
}

// Where a format marks its end or counts its rows, no shortened file passes for
// a different instance. REPETITA cannot show a cut in its very last number.
func TestTruncationIsRefused(t *testing.T) {
	for _, s := range samples {
		for i, name := range strings.Fields(s.files) {
			if slices.ContainsFunc([]string{".csv", ".tsv", ".hosts", ".matrices.txt", "_node.tntp"}, func(end string) bool { return strings.HasSuffix(name, end) }) {
				continue
			}
			texts := s.texts(t)
			whole := texts[i]
			for end := range len(whole) - len("00\n") {
				texts[i] = whole[:end]
				if got, _, failure := outcome(t, s.opts, texts...); failure == "" && got != s.want {
					t.Errorf("%s cut after %q was read as %s", name, whole[max(0, end-20):end], got)
				}
			}
		}
	}
}

func TestTruncatedGzipIsRefused(t *testing.T) {
	whole := zipped(example(t, "links.csv"))
	for end := 2; end < len(whole); end++ {
		if _, _, err := format.Read(format.Options{AllowNoDemands: true}, strings.NewReader(whole[:end]), "f"); err == nil {
			t.Errorf("the first %d of %d bytes were accepted", end, len(whole))
		}
	}
}
