package parse

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// maxModelSize bounds a pyNTM model, which is held in memory.
const maxModelSize = 256 << 20

// modelTables has the titles of a pyNTM model's tables, each with the field that
// its column "name" holds. The table of tunnels is not read.
var modelTables = map[string]field{
	"INTERFACES_TABLE": fieldInterface, "NODES_TABLE": fieldID, "DEMANDS_TABLE": fieldID, "RSVP_LSP_TABLE": fieldNone,
}

// modelTitle returns the title that a line is, or "". A spreadsheet pads it with
// separators.
func modelTitle(line []byte) string {
	line = bytes.Trim(line, "\t\r\n ,;\"")
	if len(line) > len("INTERFACES_TABLE") {
		return ""
	}
	title := string(bytes.ToUpper(line))
	if _, ok := modelTables[title]; !ok {
		return ""
	}
	return title
}

// A modelTable is the text under a title.
type modelTable struct {
	title string
	line  int // of the title
	text  []byte
	rows  int // with the header
}

// readPyNTM reads each table of a model as a part of its own.
func readPyNTM(file *textfile.File, choices *part.Choices) (parts []*part.Part, err error) {
	tables, err := splitModel(file)
	if err != nil {
		return nil, err
	}
	for _, table := range tables {
		if table.rows < 2 {
			continue
		}
		p, err := table.read(file.Name, *choices)
		if err != nil {
			return nil, err
		}
		if len(parts) == 0 {
			p.File.Notices = append(file.Notices, p.File.Notices...)
		}
		parts = append(parts, p)
	}
	if len(parts) == 0 {
		return nil, file.Errorf(0, "the tables of the pyNTM model have no rows")
	}
	return parts, nil
}

func splitModel(file *textfile.File) (tables []modelTable, err error) {
	text, err := io.ReadAll(io.LimitReader(file, maxModelSize+1))
	if err != nil {
		return nil, file.Failed(0, err)
	} else if len(text) > maxModelSize {
		return nil, file.Errorf(0, "the pyNTM model is larger than the limit of %d MiB", maxModelSize>>20)
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		title := modelTitle(line)
		switch {
		case slices.ContainsFunc(tables, func(t modelTable) bool { return t.title == title }):
			return nil, file.Errorf(number, "the model has a second %s", title)
		case title != "":
			tables = append(tables, modelTable{title: title, line: number})
		case len(tables) > 0:
			table := &tables[len(tables)-1]
			// pyNTM writes '' for a demand that has no name.
			table.text = append(table.text, bytes.ReplaceAll(line, []byte("''"), []byte(`""`))...)
			if len(bytes.Trim(line, "\t\r\n ,;\"")) > 0 {
				table.rows++
			}
		}
	}
	return tables, nil
}

func (t modelTable) read(model string, choices part.Choices) (*part.Part, error) {
	file, err := textfile.NewExcerpt(part.MemberName(model, t.title), t.text, t.line)
	if err != nil {
		return nil, err
	}
	p := part.New(file, &choices)
	p.Container = model
	named := modelTables[t.title]
	if named == fieldNone {
		p.SkipReason = "demands are routed without its " + part.Count(t.rows-1, "RSVP tunnel", "RSVP tunnels")
		return p, nil
	}
	choices.Columns = slices.Insert(slices.Clip(choices.Columns), 0, &part.ColumnChoice{Field: named.String(), Name: "name"})
	found, err := tryTable(p, false)
	if !found {
		err = file.Errorf(0, "the table lacks its header")
	}
	return p, cmp.Or(p.Err(), err)
}
