// Command benchmark times mcfboard against LP solvers, and rewrites the tables
// in docs/performance.md. Run it from the module's root on an idle Linux machine:
//
//	go run ./internal/test/benchmark
//
// It needs clp, a Python with SciPy, and the public networks.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
)

// A bench holds the settings and the scratch folder of one benchmark run.
type bench struct {
	data, python string
	// patience is how long an LP solver gets.
	patience    time.Duration
	dir, binary string
}

// A section makes the text between its two markers in the page.
type section struct {
	name string
	make func(*bench) (string, error)
}

var sections = []section{
	{"machine", (*bench).machine},
	{"core", (*bench).core},
	{"rounds", (*bench).rounds},
	{"tight", (*bench).tight},
	{"hard", (*bench).hard},
	{"short", (*bench).short},
	{"heap", (*bench).heap},
	{"large", (*bench).large},
	{"huge", (*bench).huge},
	{"scaling", (*bench).scaling},
}

func main() {
	var b bench
	flag.StringVar(&b.data, "data", "../shared/data", "the `folder` of public networks")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "a Python that has SciPy")
	flag.DurationVar(&b.patience, "patience", 20*time.Second, "how long an LP solver gets")
	page := flag.String("page", "docs/performance.md", "the `file` whose tables are rewritten")
	only := flag.String("only", "", "run only these comma-separated sections")
	flag.Parse()
	log.SetFlags(0)
	if err := b.run(*page, *only); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(page, only string) (err error) {
	if b.dir, err = os.MkdirTemp("", "mcfboard-benchmark-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	b.binary = filepath.Join(b.dir, "mcfboard")
	build := exec.Command("go", "build", "-o", b.binary, "./cmd/mcfboard")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	for _, s := range sections {
		if only != "" && !slices.Contains(strings.Split(only, ","), s.name) {
			continue
		}
		text, err := s.make(b)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Println(text)
		if err := replaceSection(page, s.name, text); err != nil {
			return err
		}
	}
	return nil
}

func replaceSection(page, name, text string) error {
	old, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	start, end := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(string(old), start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s has no markers for the section %s", page, name)
	}
	return atomicfile.Write(page, 0o666, func(w io.Writer) error {
		_, err := io.WriteString(w, before+start+text+end+after)
		return err
	})
}

// A table is Markdown under construction.
type table struct{ strings.Builder }

func newTable(header ...string) *table {
	t := &table{}
	t.row(header...)
	t.row(append([]string{"---"}, slices.Repeat([]string{"---:"}, len(header)-1)...)...)
	return t
}

func (t *table) row(cells ...string) { t.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
