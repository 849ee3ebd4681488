package textfile

import (
	"bytes"
	"fmt"
	"strings"
)

// groupMarks stand between thousands in some locale, and never before decimals.
const groupMarks = " '\u00a0\u202f\u2009\u2019"

// longestNumber bounds the cells that are worth respelling.
const longestNumber = 400

// A numberStyle settles whether a table's "1,500" or "1.500" has decimals.
type numberStyle struct {
	separator byte
	sample    []byte // the start of the file, until it has been looked at
	decimal   byte   // the mark that the sample's clear cases use, or 0
	warned    bool
}

// LooksNumeric reports whether a cell starts like a number.
func LooksNumeric(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "+-.,")
	return len(cell) > 0 && cell[0]-'0' <= 9
}

// Number is [Number] for a cell, which may have a decimal comma or grouped digits.
func (t *Table) Number(cell []byte) (float64, error) {
	plain, err := t.Plain(cell)
	if err != nil {
		return 0, err
	}
	return Number(plain)
}

// Plain respells the number that a cell starts with, so that it has a decimal
// point and no grouping. It returns any other text unchanged.
func (t *Table) Plain(cell []byte) ([]byte, error) {
	if _, whole := Whole(cell); whole || len(cell) > longestNumber {
		return cell, nil
	}
	sign, digits, rest := splitNumber(cell)
	decimal, clear := decimalMark(digits)
	if !clear {
		var err error
		if decimal, err = t.resolveMark(digits, decimal); err != nil {
			return nil, err
		}
	}
	if decimal == '.' && len(bytes.Trim(digits, "0123456789")) <= 1 && bytes.IndexByte(digits, '.') >= 0 {
		return cell, nil
	}
	whole, fraction, hasFraction := bytes.Cut(digits, []byte{decimal})
	if !wellGrouped(whole) {
		return cell, nil
	}
	plain := append(bytes.Clone(sign), bytes.Join(digitGroups(whole), nil)...)
	if hasFraction {
		plain = append(append(plain, '.'), fraction...)
	}
	return append(plain, rest...), nil
}

// splitNumber finds the digits of a cell, with the marks among them.
func splitNumber(cell []byte) (sign, digits, rest []byte) {
	digits = bytes.TrimLeft(cell, "+-")
	rest = bytes.TrimLeftFunc(digits, func(r rune) bool {
		return r >= '0' && r <= '9' || r == '.' || r == ',' || strings.ContainsRune(groupMarks, r)
	})
	return cell[:len(cell)-len(digits)], Trim(digits[:len(digits)-len(rest)]), rest
}

func digitGroups(text []byte) [][]byte {
	return bytes.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// wellGrouped accepts 1234567, 1,234,567 and India's 12,34,567.
func wellGrouped(whole []byte) bool {
	groups := digitGroups(whole)
	if len(groups) <= 1 {
		return len(groups) == 0 && len(whole) == 0 || len(groups) == 1 && len(groups[0]) == len(whole)
	}
	if len(groups[0]) > 3 || whole[0]-'1' > 8 || whole[len(whole)-1]-'0' > 9 || len(groups[len(groups)-1]) != 3 {
		return false
	}
	for _, group := range groups[1:] {
		if len(group) != 3 && (len(group) != 2 || !bytes.Contains(whole, []byte{','})) {
			return false
		}
	}
	return true
}

// decimalMark returns the mark that stands, or would stand, before the decimals,
// or 0 if the digits have no point or comma. If one mark could as well group
// thousands, it returns that mark and false.
func decimalMark(digits []byte) (mark byte, clear bool) {
	last := bytes.LastIndexAny(digits, ".,")
	if last < 0 {
		return 0, true
	}
	mark = digits[last]
	if bytes.IndexByte(digits, mark) < last {
		return otherMark(mark), true
	}
	_, plain := Whole(digits[:last])
	return mark, !plain || last > 3 || digits[0] == '0' || len(digits)-last != 4
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// resolveMark returns the decimal mark for digits such as "1,500". The table's other
// numbers decide, or else its separator if that has a custom.
func (t *Table) resolveMark(digits []byte, mark byte) (byte, error) {
	s := &t.numbers
	if s.sample != nil {
		s.decimal, s.sample = clearMark(s.sample, s.separator), nil
	}
	var decimal byte
	switch {
	case mark == '.' && s.separator != ';' && s.decimal != ',':
		return '.', nil
	case s.decimal != 0:
		decimal = s.decimal
	case mark == ',' && s.separator == ';':
		decimal = ','
	case mark == ',' && s.separator == ',':
		decimal = '.'
	default:
		thousands, _ := Number(bytes.ReplaceAll(digits, []byte{mark}, nil))
		return 0, fmt.Errorf("%s could be %g or %g; write it without a mark between thousands, or with a fourth decimal",
			Quote(digits), thousands/1000, thousands)
	}
	if !s.warned && (s.decimal == 0 || decimal != mark) {
		role := "grouping thousands"
		if decimal == mark {
			role = "the decimal mark"
		}
		t.file.Noticef(t.Line, "read the %q in numbers such as %s as %s", string(mark), digits, role)
		s.warned = true
	}
	return decimal, nil
}

// clearMark returns the decimal mark on which the clear numbers of a text
// agree, or 0.
func clearMark(text []byte, separator byte) (agreed byte) {
	if end := bytes.LastIndexByte(text, '\n'); len(text) == headSize && end >= 0 {
		text = text[:end]
	}
	for _, row := range preview(text, separator, headSize) {
		for _, cell := range row.cells {
			_, digits, rest := splitNumber(cell)
			mark, clear := decimalMark(digits)
			if _, err := Unit(string(rest)); row.comment || mark == 0 || !clear || len(rest) > 0 && err != nil || !isGroupedNumber(digits, mark) {
				continue
			} else if agreed == otherMark(mark) {
				return 0
			}
			agreed = mark
		}
	}
	return agreed
}

// isGroupedNumber tells a number from a date, an address or a list.
func isGroupedNumber(digits []byte, decimal byte) bool {
	whole, fraction, hasFraction := bytes.Cut(digits, []byte{decimal})
	_, plainFraction := Whole(fraction)
	return (plainFraction || !hasFraction) && wellGrouped(whole)
}
