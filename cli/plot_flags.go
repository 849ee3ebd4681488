package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

// plotFlags are the flags of every command that draws a figure.
type plotFlags struct {
	paths    []string
	sizeText string
	size     chart.Size
}

func (f *plotFlags) register(cmd *cobra.Command, what string) {
	cmd.Flags().StringArrayVar(&f.paths, "plot", nil, "draw "+what+" in this .svg, .pdf or .png `file`; may be repeated")
	markOutput(cmd, "plot", chart.Extensions...)
	cmd.Flags().StringVar(&f.sizeText, "plot-size", "", "the whole figure's `size`, such as 3.5x2.5in, 12x8cm or 800x600")
}

// check fails before the work starts.
func (f *plotFlags) check(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if strings.HasPrefix(flag.Name, "plot-") && len(f.paths) == 0 {
			err = network.Invalidf("--%s needs --plot", flag.Name)
		}
	})
	if err != nil {
		return err
	}
	for _, path := range f.paths {
		if err := chart.Check(path); err != nil {
			return fmt.Errorf("--plot: %w", err)
		}
	}
	if f.sizeText != "" {
		if f.size, err = chart.ParseSize(f.sizeText); err != nil {
			return fmt.Errorf("--plot-size: %w", err)
		}
	}
	return nil
}

func (f *plotFlags) save(figure chart.Figure) (err error) {
	figure.Size = f.size
	for _, path := range f.paths {
		err = errors.Join(err, figure.Save(path))
	}
	return err
}
