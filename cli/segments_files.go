package cli

import (
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/network"
)

// segmentsFiles are the flags that write policies.
type segmentsFiles struct {
	csv, roadef, frr, routersPath string
	routers                       []segments.Router
}

func (f *segmentsFiles) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.csv, "policies-out", "", "write the policies to this CSV `file`")
	flags.StringVar(&f.roadef, "roadef-out", "", "write a ROADEF 2026 solution to this `file`")
	flags.StringVar(&f.frr, "frr-out", "", "write each router's configuration for FRR's pathd into this `folder`")
	flags.StringVar(&f.routersPath, "routers", "", "for --frr-out, a CSV `file` with each node's loopback and MPLS label: node,address,label")
	markOutput(cmd, "policies-out", ".csv")
	markOutput(cmd, "roadef-out", ".json")
}

// prepare fails before the search if a file could not be written after it.
func (f *segmentsFiles) prepare(series []*network.Instance) (err error) {
	if f.roadef != "" {
		if err := segments.CheckROADEF(series); err != nil {
			return fmt.Errorf("--roadef-out: %w", err)
		}
	}
	switch {
	case (f.frr == "") != (f.routersPath == ""):
		return network.Invalidf("--frr-out and --routers need each other; --routers is a CSV with the columns node, address and label")
	case f.frr == "":
		return nil
	}
	if f.routers, err = segments.LoadRouters(series[0], f.routersPath); err != nil {
		return err
	}
	if err := os.MkdirAll(f.frr, 0o777); err != nil {
		return network.Invalidf("--frr-out: %w", err)
	}
	return nil
}

func (f *segmentsFiles) write(series []*network.Instance, d segments.Details) (err error) {
	if f.csv != "" {
		err = saveResult(f.csv, func(w io.Writer) error { return segments.WritePolicies(w, d.Policies) })
	}
	if f.roadef != "" && err == nil {
		err = saveResult(f.roadef, func(w io.Writer) error { return segments.WriteROADEF(w, series, d.Policies) })
	}
	if f.frr != "" && err == nil {
		err = f.writeFRR(series, d)
	}
	return err
}

// writeFRR writes a file for every router, so that none is left from an earlier run.
func (f *segmentsFiles) writeFRR(series []*network.Instance, d segments.Details) error {
	slots, err := segments.FRR(series, f.routers, d)
	if err != nil {
		return err
	}
	for t, texts := range slots {
		folder := f.frr
		if len(slots) > 1 {
			folder = filepath.Join(folder, fmt.Sprint("slot-", t))
		}
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
		for v, text := range texts {
			err := writeOutput(filepath.Join(folder, url.PathEscape(series[0].Nodes[v].ID)+".conf"), func(w io.Writer) error {
				_, err := io.WriteString(w, text)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}
