// Package parse recognizes the format of a file and reads it into a part.
package parse

import (
	"bytes"
	"cmp"

	"github.com/mcfboard/mcfboard/internal/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// File reads a file in any of the formats.
func File(file *textfile.File) (*part.Part, error) {
	p := part.New(file)
	err := detect(file.Head())(p)
	// What the part refused came first, and may be why the parser stumbled.
	if err := cmp.Or(p.Err(), err); err != nil {
		return nil, err
	}
	return p, nil
}

func detect(head []byte) func(*part.Part) error {
	first, _ := textfile.Word(head)
	switch {
	case bytes.HasPrefix(first, []byte("{")):
		return readJSON
	case is(first, "NODES"), is(first, "DEMANDS"):
		return readRepetita
	}
	return readTNTP
}

// is compares a word with a keyword, in any case.
func is(word []byte, keyword string) bool {
	return len(word) == len(keyword) && bytes.EqualFold(word, []byte(keyword))
}

// starts reports whether text begins with prefix, in any case.
func starts(text []byte, prefix string) bool {
	return is(text[:min(len(text), len(prefix))], prefix)
}
