package textfile

import (
	"bytes"
	"errors"
	"fmt"
)

// A splitter cuts a row into cells. Unlike encoding/csv it allows space around
// quotes and runs of space as the separator, and allocates nothing for a row.
type splitter struct {
	separator byte
	most      int  // cells
	open      bool // whether the row so far ends inside quotes
	text      []byte
	ends      []int // of the cells in text
	result    [][]byte
}

// add takes a line that starts a row, or continues it if a quote is open.
func (s *splitter) add(line []byte) error {
	if !s.open {
		s.text, s.ends = s.text[:0], s.ends[:0]
	} else if len(s.text) > MaxToken {
		return errors.New("a quote opens here and does not close within the limit of 1 MiB")
	}
	for more := true; more; {
		for !s.open && len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.separator != '\t') {
			line = line[1:]
		}
		if !s.open && len(line) > 0 && line[0] == '"' {
			s.open, line = true, line[1:]
		}
		if line = s.quoted(line); s.open {
			return nil
		}
		end := 0
		for end < len(line) && line[end] != s.separator && (s.separator != ' ' || line[end] != '\t') {
			end++
		}
		s.text, more = append(s.text, line[:end]...), end < len(line)
		if s.ends = append(s.ends, len(s.text)); len(s.ends) > s.most {
			return fmt.Errorf("the row has more cells than the limit of %d", s.most)
		}
		line = line[min(end+1, len(line)):]
	}
	return nil
}

// quoted takes text up to the closing quote, and returns what follows it.
func (s *splitter) quoted(line []byte) []byte {
	for s.open && len(line) > 0 {
		inside, rest, found := bytes.Cut(line, []byte{'"'})
		s.text, line = append(s.text, inside...), rest
		if bytes.HasPrefix(rest, []byte{'"'}) {
			s.text, line = append(s.text, '"'), rest[1:]
		} else if found {
			s.open = false
		}
	}
	return line
}

func (s *splitter) cells() [][]byte {
	s.result = s.result[:0]
	start := 0
	for _, end := range s.ends {
		s.result, start = append(s.result, Trim(s.text[start:end])), end
	}
	if s.separator == ' ' {
		return withoutEmptyEnd(s.result)
	}
	return s.result
}
