package textfile

import (
	"fmt"
	"iter"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold returns one spelling for names that differ only in case, in spacing, in
// Unicode form, in characters that do not show, or in how they write a whole number: 2, 02 and 2.0.
func Fold(name string) string {
	whole, fraction, _ := strings.Cut(name, ".")
	if _, ok := Whole([]byte(whole)); ok && strings.Trim(fraction, "0") == "" {
		return whole[min(len(whole)-len(strings.TrimLeft(whole, "0")), len(whole)-1):]
	}
	name = strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return strings.ToLower(norm.NFKC.String(strings.Join(strings.Fields(name), " ")))
}

// loosely is [Fold] that also drops accents and a last period, and takes hyphens
// and underscores for spaces. It is too loose to match names by.
func loosely(name string) string {
	return strings.TrimSuffix(strings.Map(func(r rune) rune {
		switch {
		case r >= '\u0300' && r <= '\u036f':
			return -1
		case r == '_', r == '-', r > unicode.MaxASCII && unicode.Is(unicode.Pd, r):
			return ' '
		}
		return r
	}, norm.NFD.String(Fold(name))), ".")
}

// Lookalikes returns a notice if two different names have the same [Fold] but for
// accents and hyphens, and otherwise "". Names may repeat. What they name is a plural, such as "nodes".
func Lookalikes(names iter.Seq[string], what string) string {
	first, others := map[string]string{}, map[string]bool{}
	notice := ""
	for name := range names {
		key := loosely(name)
		if other, ok := first[key]; !ok {
			first[key] = name
		} else if other != name {
			if others[name] = true; notice == "" {
				notice = fmt.Sprintf("%s are two %s, though their names differ only in spelling", Contrast(other, name), what)
			}
		}
	}
	if len(others) > 1 {
		notice += fmt.Sprintf(" (%d such pairs)", len(others))
	}
	return notice
}

// Contrast returns `"a" and "b"`, with escapes if the two would look the same.
func Contrast(a, b string) string {
	if norm.NFC.String(a) == norm.NFC.String(b) { // Quote escapes what does not show
		return fmt.Sprintf("%+.60q and %+.60q", a, b)
	}
	return Quote(a) + " and " + Quote(b)
}
