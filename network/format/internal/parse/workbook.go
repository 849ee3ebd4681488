package parse

import (
	"bytes"
	"cmp"
	"path"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

const workbookIndex = "xl/workbook.xml"

// The limits on a workbook. Excel's own are those on rows and columns.
const (
	maxSheets       = 1000
	maxSheetRows    = 1 << 20
	maxSheetColumns = 1 << 14
	maxCells        = 20_000_000 // in all sheets together, and of shared strings
	maxSheetText    = 512 << 20  // bytes, in all sheets together
)

// A workbook is an .xlsx file (ECMA-376). Each sheet is turned into tab-separated
// text, with a line for each row, and read as any other table. We read the XML
// ourselves, since a library that also writes workbooks slows every start.
type workbook struct {
	*archive
	sheets      []sheetEntry
	paths       map[string]string // of the members, by relationship id and by type
	strings     []string
	styles      []numberStyle
	from1904    bool // dates count from 1904, not 1900
	cells, text int  // so far
}

type sheetEntry struct {
	name, id string
	hidden   bool
}

func readWorkbook(a *archive, choices *part.Choices) (parts []*part.Part, err error) {
	b := &workbook{archive: a, paths: map[string]string{}}
	for _, step := range []func() error{b.readIndex, b.readRelationships, b.readStrings, b.readStyles} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, entry := range b.sheets {
		if !choices.TakesSheet(entry.name) {
			continue
		}
		p, err := b.readSheet(entry, choices)
		if err != nil {
			return nil, err
		} else if p != nil {
			parts = append(parts, p)
		}
	}
	if len(parts) == 0 && len(choices.Sheets) == 0 {
		return nil, a.file.Errorf(0, "the workbook is empty")
	}
	return parts, nil
}

func (b *workbook) readIndex() error {
	return b.xml(workbookIndex, workbookIndex, func(x *xmlReader, e element) {
		if e.is("workbookPr") {
			b.from1904 = isSet(e.attribute("date1904"))
		} else if e.is("sheets") {
			x.each("sheet", func(e element) {
				if len(b.sheets) == maxSheets {
					x.part.Failf(0, "there are more sheets than the limit of %d", maxSheets)
				}
				b.sheets = append(b.sheets, sheetEntry{e.attribute("name"), e.attribute("id"), strings.HasSuffix(e.attribute("state"), "idden")})
			})
		}
	})
}

func isSet(flag string) bool { return flag == "1" || flag == "true" }

func (b *workbook) readRelationships() error {
	const member = "xl/_rels/workbook.xml.rels"
	return b.xml(member, member, func(_ *xmlReader, e element) {
		target, isAbsolute := strings.CutPrefix(e.attribute("Target"), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		if b.members[strings.ToLower(target)] != nil && len(b.paths) < 2*maxMembers {
			b.paths[e.attribute("Id")], b.paths[path.Base(e.attribute("Type"))] = target, target
		}
	})
}

func (b *workbook) readStrings() error {
	member, ok := b.paths["sharedStrings"]
	if !ok {
		return nil
	}
	return b.xml(member, member, func(x *xmlReader, e element) {
		if len(b.strings) == maxCells {
			x.part.Failf(0, "there are more strings than the limit of %d", maxCells)
		} else if e.is("si") {
			b.strings = append(b.strings, richText(x))
		}
	})
}

// readSheet returns nil for an empty sheet, such as one that holds only a chart.
func (b *workbook) readSheet(entry sheetEntry, choices *part.Choices) (*part.Part, error) {
	name, chosen := part.MemberName(b.file.Name, entry.name), len(choices.Sheets) > 0
	if entry.hidden && !chosen {
		p := part.New(&textfile.File{Name: name}, choices)
		p.SkipReason = "the sheet is hidden; --sheet reads it all the same"
		return p, nil
	}
	member, ok := b.paths[entry.id]
	if !ok {
		return nil, b.file.Errorf(0, "the workbook is damaged: it lacks the sheet %s", textfile.Quote(entry.name))
	}
	s := &sheet{workbook: b}
	if err := b.xml(member, entry.name, s.visit); err != nil {
		return nil, err
	}
	text, err := s.tabulate()
	if err != nil || len(textfile.Trim(text)) == 0 {
		return nil, err
	}
	file, err := textfile.New(name, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	file.IsSheet, file.Size = true, int64(len(text))
	s.note(file)
	p := part.New(file, choices)
	expected := chosen || len(b.sheets) == 1 || namedForDemands(name)
	err = readSheetTable(p, expected)
	p.MayBeOtherData = !expected && p.Format == matrixFormat
	p.Container = b.file.Name
	return p, p.SkipIfOtherData(cmp.Or(p.Err(), err))
}

// readSheetTable takes a sheet without a sure header for a matrix only if it is
// expected to hold one, since a workbook often has other figures too.
func readSheetTable(p *part.Part, expected bool) error {
	if found, err := tryTable(p, false); found {
		return err
	}
	if expected {
		if grid := p.File.Grid(); grid != nil {
			return readGrid(p, grid)
		} else if found, err := tryTable(p, true); found {
			return err
		}
	}
	p.SkipReason = `the sheet has no header such as "from, to, capacity" or "from, to, demand", and is no matrix with names`
	return nil
}
