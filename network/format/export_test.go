package format

import (
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// LoadTexts is Load or LoadSeries for files in memory, called f1, f2 and so on.
func LoadTexts(opts Options, series bool, texts ...string) ([]*network.Instance, []string, error) {
	return all(load(opts, series, func(l *loader) error {
		for i, text := range texts {
			if err := l.read(strings.NewReader(text), fmt.Sprint("f", i+1), 0); err != nil {
				return err
			}
		}
		return nil
	}))
}
