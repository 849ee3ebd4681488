package format

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// openFolder reads the tables of a GMNS network, and names the others that it has.
func (l *loader) openFolder(path string) error {
	folder := &textfile.File{Name: path}
	entries, err := os.ReadDir(path)
	if err != nil {
		return folder.Failed(0, err)
	}
	tables := map[string]string{}
	var others []string
	for _, entry := range entries {
		stem, isTable := strings.CutSuffix(strings.TrimSuffix(strings.ToLower(entry.Name()), ".gz"), ".csv")
		switch stem = strings.TrimSuffix(stem, "s"); {
		case !isTable || entry.IsDir():
		case !slices.Contains([]string{"link", "node", "demand"}, stem):
			others = append(others, entry.Name())
		case tables[stem] != "":
			return folder.Errorf(0, "the folder has both %s and %s; give the files that you mean", tables[stem], entry.Name())
		default:
			tables[stem] = entry.Name()
		}
	}
	if tables["link"] == "" {
		return folder.Errorf(0, "this is a folder, but has no link.csv as a GMNS network does; give its files")
	}
	first := len(l.parts)
	for _, stem := range []string{"link", "node", "demand"} {
		if name := tables[stem]; name != "" {
			if err := l.open(filepath.Join(path, name)); err != nil {
				return err
			}
		}
	}
	for _, p := range l.parts[first:] {
		p.Container = path
		if whole, err := filepath.Abs(path); err == nil {
			p.Title = filepath.Base(whole)
		}
	}
	if len(others) > 0 {
		p := part.New(folder, &l.choices)
		p.SkipReason = fmt.Sprintf("the tables %s; only those of links, nodes and demands are read", part.List(others))
		l.parts = append(l.parts, p)
	}
	return nil
}
