package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

func (f *reportFlags) loadFiles(cmd *cobra.Command, paths []string) (archives []*watch.Archive, err error) {
	in := new(network.Instance)
	if len(f.network) > 0 {
		if in, err = f.loadNodes(cmd, f.network); err != nil {
			return nil, err
		}
	}
	for _, path := range paths {
		r, compared, err := reportRead(path)
		if err != nil {
			return nil, err
		}
		if compared != nil {
			archives = reportAppendRows(archives, compared)
			continue
		}
		if unknown, ok := reportUnknownNode(in, r); ok && len(f.network) > 0 {
			return nil, network.Invalidf("%s has a node %q, and --network %s has none", path, unknown, f.network[0])
		}
		stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		archives = append(archives, watch.ArchiveOf(reportUnusedID(archives, stem), cmp.Or(in.Name, stem), r, in.Nodes))
	}
	return archives, nil
}

// loadNodes reads a network for its nodes alone, so it passes on no notices
// about capacities and demands.
func (f *reportFlags) loadNodes(cmd *cobra.Command, paths []string) (*network.Instance, error) {
	quiet := *cmd
	quiet.SetErr(io.Discard)
	return f.input.loadTopology(&quiet, paths)
}

// reportRead returns the result or else the comparison that a file holds.
func reportRead(path string) (*network.Result, *comparison.File, error) {
	text, err := textfile.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer text.Close()
	hasFormat := func(name string) bool { return regexp.MustCompile(`"format"\s*:\s*"` + name + `"`).Match(text.Head()) }
	if hasFormat(migratefile.PlanFormat) {
		r, err := migratefile.ReadPlanAsResult(text, text.Name)
		return r, nil, err
	} else if !hasFormat(comparison.Format) {
		r, err := network.ReadResult(text, text.Name)
		return r, nil, err
	}
	compared, err := comparison.Read(text, text.Name)
	if err == nil && len(compared.Rows) == 0 {
		err = network.Invalidf("%s: the comparison has no rows", path)
	}
	return nil, compared, err
}

func reportAppendRows(archives []*watch.Archive, compared *comparison.File) []*watch.Archive {
	several := len(compared.Instances()) > 1
	for _, row := range compared.Rows {
		id := row.Label
		if several {
			id += " on " + row.Instance
		}
		archives = append(archives, watch.ArchiveOfRow(reportUnusedID(archives, id), row, compared.Gap))
	}
	return archives
}

// reportUnknownNode returns a node of the result that the network lacks.
func reportUnknownNode(in *network.Instance, r *network.Result) (string, bool) {
	known := make(map[string]bool, len(in.Nodes))
	for _, node := range in.Nodes {
		known[node.ID] = true
	}
	for _, link := range r.Links {
		for _, id := range []string{link.From, link.To} {
			if !known[id] {
				return id, true
			}
		}
	}
	return "", false
}

// reportUnusedID numbers an ID that an archive has already.
func reportUnusedID(archives []*watch.Archive, wish string) string {
	id := cmp.Or(wish, "result")
	for n := 2; slices.ContainsFunc(archives, func(a *watch.Archive) bool { return a.History.Run.ID == id }); n++ {
		id = fmt.Sprintf("%s (%d)", wish, n)
	}
	return id
}
