package textfile

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Fold returns one spelling for names that differ only in case, spacing or encoding.
func Fold(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}
