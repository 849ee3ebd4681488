package format

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

// LoadTexts is Load or LoadSeries for files in memory, called f1, f2 and so on.
func LoadTexts(opts Options, series bool, texts ...string) ([]*network.Instance, []string, error) {
	return all(load(opts, series, gatherTexts(texts)))
}

func gatherTexts(texts []string) func(*loader) error {
	return func(l *loader) error {
		for i, text := range texts {
			if err := l.read(strings.NewReader(text), fmt.Sprint("f", i+1), 0); err != nil {
				return err
			}
		}
		return nil
	}
}

// StreamTexts is LoadStream for such files, with so many demands in a block.
func StreamTexts(opts Options, block int, texts ...string) ([]*network.Stream, []string, error) {
	l := new(loader)
	l.choices.Block = block
	return l.join(opts, false, gatherTexts(texts))
}

// Unpacked returns the content of a file, which may be gzipped.
func Unpacked(t testing.TB, path string) string {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var r io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if r, err = gzip.NewReader(file); err != nil {
			t.Fatal(err)
		}
	}
	content, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// Workbook returns an .xlsx file of some members. Its one sheet is xl/sheet.xml,
// and it may have xl/strings.xml and xl/styles.xml.
func Workbook(members map[string]string) string {
	members["xl/workbook.xml"] = `<workbook><sheets><sheet name="S" id="s"/></sheets></workbook>`
	members["xl/_rels/workbook.xml.rels"] = `<Relationships><Relationship Id="s" Target="sheet.xml"/>` +
		`<Relationship Type="/sharedStrings" Target="strings.xml"/><Relationship Type="/styles" Target="/xl/styles.xml"/></Relationships>`
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, content := range members {
		w, _ := archive.Create(name) // writing to memory does not fail
		_, _ = io.WriteString(w, content)
	}
	_ = archive.Close()
	return file.String()
}
