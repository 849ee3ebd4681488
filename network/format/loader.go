package format

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/parse"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A loader gathers the parts of one input. Its files stay open until the end,
// since what one table holds may depend on the others.
type loader struct {
	choices part.Choices
	parts   []*part.Part
	opened  []*os.File
	// watch, unless it is nil, stands between each file and its reader.
	watch func(r io.Reader, name string, size int64) io.Reader
}

// load joins what gather reads, in memory.
func load(opts Options, series bool, gather func(*loader) error) (*Input, error) {
	l := new(loader)
	streams, notices, err := l.join(opts, series, gather)
	if err != nil {
		return nil, err
	}
	input := &Input{Series: make([]*network.Instance, len(streams)), Notices: notices, Files: l.readings()}
	for i, s := range streams {
		if input.Series[i], err = s.Instance(context.Background()); err != nil {
			return nil, err
		}
	}
	return input, nil
}

func (l *loader) join(opts Options, series bool, gather func(*loader) error) ([]*network.Stream, []string, error) {
	l.choices.Sheets, l.choices.PathLimits, l.choices.Transpose = lines(opts.Sheets), opts.PathLimits, opts.Transpose
	defer l.close()
	rules, unit, err := opts.rules()
	if err != nil {
		return nil, nil, err
	}
	for _, step := range []func() error{
		func() error { return l.choose(opts.Columns) },
		func() error { return gather(l) },
		l.checkSheets,
		func() error { return l.readPaths(opts.Paths) },
		func() error { return part.ResolveTables(l.parts) },
		l.checkChoices,
	} {
		if err := step(); err != nil {
			return nil, nil, err
		}
	}
	for _, p := range l.parts {
		if unit > 0 {
			p.Assume(unit)
		}
	}
	return part.Join(l.parts, rules, series)
}

// rules also returns the bit/s in opts.Unit, or 0.
func (opts Options) rules() (rules part.Rules, unit float64, err error) {
	if opts.Unit != "" {
		if unit, err = textfile.Unit(opts.Unit); err != nil {
			return rules, 0, network.Invalidf("--unit: %w", err)
		}
	}
	rules = part.Rules{
		Gravity: opts.Gravity, DefaultUnit: cmp.Or(opts.DefaultCapacityUnit, textfile.RateUnit(unit)), DropUnreachable: opts.DropUnreachable,
		Undirected: opts.Undirected, SeparateDemands: opts.SeparateDemands, Matrix: opts.Matrix, AllowNoDemands: opts.AllowNoDemands,
	}
	rules.DefaultCapacity = opts.DefaultCapacity * rules.DefaultUnit.Size()
	if c := rules.DefaultCapacity; c != 0 && !(c >= network.MinQuantity && c <= network.MaxQuantity) {
		return rules, 0, network.Invalidf("--default-capacity %g is not between %g and %g", c, network.MinQuantity, network.MaxQuantity)
	}
	return rules, unit, nil
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

func (l *loader) choose(columns string) error {
	for _, line := range lines(columns) {
		field, name, ok := strings.Cut(line, "=")
		colon := strings.LastIndexByte(field, ':')
		choice := &part.ColumnChoice{File: field[:max(colon, 0)], Field: strings.ToLower(strings.TrimSpace(field[colon+1:])), Name: strings.TrimSpace(name)}
		if !ok || choice.Name == "" {
			return network.Invalidf(`--column %q is not FIELD=NAME, such as "weight=ISIS Metric"`, line)
		} else if !slices.Contains(parse.Fields(), choice.Field) {
			return network.Invalidf("--column %q: there is no field %q; the fields are %s", line, choice.Field, strings.Join(parse.Fields(), ", "))
		} else if choice.Name == "none" {
			choice.Name, choice.Matched = "", true
		}
		l.choices.Columns = append(l.choices.Columns, choice)
	}
	return nil
}

func (l *loader) checkSheets() error {
	for _, name := range l.choices.Sheets {
		if len(l.choices.Seen) == 0 {
			return network.Invalidf("--sheet %s: no file of the input is a workbook", name)
		} else if !part.HasName(l.choices.Seen, name) {
			return network.Invalidf("--sheet %s: there is no such sheet, only %s", name, part.List(l.choices.Seen))
		}
	}
	if len(l.parts) == 0 {
		return network.Invalidf("the sheets that --sheet names are empty")
	}
	return nil
}

// checkChoices refuses a choice that had no effect, since it is likely a slip.
func (l *loader) checkChoices() error {
	for _, choice := range l.choices.Columns {
		if choice.Matched {
			continue
		}
		var names []string
		for _, reading := range l.readings() {
			names = append(names, reading.Ignored...)
			for _, column := range reading.Columns {
				names = append(names, column.Name)
			}
		}
		where := "the input"
		if choice.File != "" {
			where = textfile.Quote(choice.File)
		}
		return network.Invalidf("--column %s=%s: %s has no such column or attribute%s", choice.Field, choice.Name, where, textfile.Suggest(choice.Name, slices.Values(names)))
	}
	return nil
}

func (l *loader) readings() []Reading {
	readings := make([]Reading, len(l.parts))
	for i, p := range l.parts {
		readings[i] = Reading{File: p.File.Name, Format: p.Format, Ignored: p.Ignored}
		if p.SkipReason != "" {
			readings[i].Format, readings[i].Ignored = "left out: "+p.SkipReason, nil
		}
		for _, use := range p.Used {
			readings[i].Columns = append(readings[i].Columns, Column(use))
		}
	}
	return readings
}

func files(paths []string) func(*loader) error {
	return func(l *loader) error {
		if len(paths) == 0 {
			return network.Invalidf("no input file is given")
		} else if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
			return network.Invalidf(`only one file can be "-", the standard input`)
		}
		for _, path := range paths {
			if err := l.open(path); err != nil {
				return err
			}
		}
		return nil
	}
}

func (l *loader) open(path string) error {
	if path == "-" {
		return l.read(os.Stdin, "stdin", 0)
	}
	file, err := os.Open(path)
	if err != nil {
		return (&textfile.File{Name: path}).Failed(0, err)
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return (&textfile.File{Name: path}).Failed(0, err)
	}
	if info.IsDir() {
		file.Close()
		return l.openFolder(path)
	}
	before := len(l.parts)
	err = l.read(file, path, info.Size())
	if slices.ContainsFunc(l.parts[before:], (*part.Part).IsPending) {
		l.opened = append(l.opened, file)
	} else {
		file.Close()
	}
	return err
}

// read takes the size of the stream, or 0 if that is unknown.
func (l *loader) read(r io.Reader, name string, size int64) error {
	if l.watch != nil {
		r = l.watch(r, name, size)
	}
	file, err := textfile.NewAny(name, r)
	if err != nil {
		return err
	}
	file.Size = size
	parts, err := parse.File(file, &l.choices)
	l.parts = append(l.parts, parts...)
	return err
}

func (l *loader) readPaths(path string) error {
	if path == "" {
		return nil
	}
	file, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	p, err := parse.Paths(file, &l.choices)
	l.parts = append(l.parts, p)
	return err
}

func (l *loader) close() {
	for _, file := range l.opened {
		file.Close()
	}
}
