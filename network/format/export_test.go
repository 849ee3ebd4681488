package format

import (
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// LoadTexts is Load or LoadSeries for files in memory, called f1, f2 and so on.
func LoadTexts(opts Options, series bool, texts ...string) (_ []*network.Instance, _ []string, err error) {
	parts := make([]*part.Part, len(texts))
	for i, text := range texts {
		if parts[i], err = readStream(strings.NewReader(text), fmt.Sprint("f", i+1)); err != nil {
			return nil, nil, err
		}
	}
	return join(opts, parts, series)
}
