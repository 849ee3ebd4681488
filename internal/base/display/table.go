package display

import (
	"io"
	"strings"
	"text/tabwriter"
)

// Table writes rows in aligned columns under a header. Cells pass through [Text].
func Table(w io.Writer, header []string, rows [][]string) error {
	var text strings.Builder
	for _, row := range append([][]string{header}, rows...) {
		for i, cell := range row {
			if i > 0 {
				text.WriteByte('\t')
			}
			text.WriteString(Text(cell))
		}
		text.WriteByte('\n')
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, text.String()); err != nil {
		return err
	}
	return aligned.Flush()
}
