package parse

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// The limits on a ZIP archive, which is held in memory.
const (
	maxArchiveSize = 256 << 20
	maxMembers     = 10_000
)

// An archive is a workbook or a set of NumPy arrays.
type archive struct {
	file    *textfile.File
	members map[string]*zip.File // by name, in lower case
	budget  uint64               // bytes that may still be unpacked
}

func readArchive(file *textfile.File, choices *part.Choices) ([]*part.Part, error) {
	content, err := io.ReadAll(io.LimitReader(file, maxArchiveSize+1))
	if err != nil {
		return nil, file.Failed(0, err)
	} else if len(content) > maxArchiveSize {
		return nil, file.Errorf(0, "the workbook or archive is larger than the limit of %d MiB", maxArchiveSize>>20)
	}
	index, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	switch {
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // no member is ever written to disk
		return nil, file.Errorf(0, "the workbook or archive has no valid index at its end; it is truncated or damaged")
	case len(index.File) > maxMembers:
		return nil, file.Errorf(0, "the archive has more members than the limit of %d", maxMembers)
	}
	a := &archive{file: file, members: map[string]*zip.File{}, budget: uint64(textfile.MaxUnpacked(int64(len(content))))}
	for _, member := range index.File {
		a.members[strings.ToLower(member.Name)] = member
	}
	switch {
	case a.members[workbookIndex] != nil:
		return readWorkbook(a, choices)
	case len(index.File) > 0 && !slices.ContainsFunc(index.File, func(f *zip.File) bool { return !strings.HasSuffix(f.Name, ".npy") }):
		return readArrays(a, index.File, choices)
	case a.members["content.xml"] != nil, a.members["xl/workbook.bin"] != nil:
		return nil, file.Errorf(0, "this is an OpenDocument or a binary workbook; save it as .xlsx, or its sheets as CSV")
	}
	return nil, file.Errorf(0, "this is a ZIP archive, but no .xlsx workbook or .npz file; unpack it")
}

// open calls read for a member, which messages call label. It refuses one that is
// too large before it unpacks any of it.
func (a *archive) open(member *zip.File, label string, read func(*textfile.File) error) error {
	name := part.MemberName(a.file.Name, label)
	if member.UncompressedSize64 > a.budget {
		return a.file.Errorf(0, "%s unpacks to %d MiB, beyond the limit for a file of this size; save it as CSV", textfile.Quote(label), member.UncompressedSize64>>20)
	}
	a.budget -= member.UncompressedSize64
	r, err := member.Open()
	if err != nil {
		return a.file.Errorf(0, "%s cannot be unpacked: %w", textfile.Quote(label), err)
	}
	defer r.Close()
	file, err := textfile.NewMember(name, r)
	if err != nil {
		return err
	}
	return read(file)
}

// xml calls visit for each child of a member's root element.
func (a *archive) xml(path, label string, visit func(*xmlReader, element)) error {
	member := a.members[strings.ToLower(path)]
	if member == nil {
		return a.file.Errorf(0, "the workbook is damaged: it lacks %s", textfile.Quote(path))
	}
	return a.open(member, label, func(file *textfile.File) error {
		x := newXMLReader(part.New(file, nil))
		x.children(func(element) { x.children(func(e element) { visit(x, e) }) })
		return x.part.Err()
	})
}
