package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/watch"
	"github.com/mcfboard/mcfboard/network"
)

func (f *reportFlags) loadFiles(cmd *cobra.Command, paths []string) (archives []*watch.Archive, err error) {
	in := new(network.Instance)
	if len(f.network) > 0 {
		if in, err = new(inputFlags).loadTopology(cmd, f.network); err != nil {
			return nil, err
		}
	}
	for _, path := range paths {
		results, err := reportRead(path)
		if err != nil {
			return nil, err
		}
		stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		for _, r := range results {
			if stranger, ok := reportStranger(in, r); ok && len(f.network) > 0 {
				return nil, network.Invalidf("%s has a node %q, and --network %s has none", path, stranger, f.network[0])
			}
			id := stem
			if len(results) > 1 {
				id = r.Algorithm
			}
			archives = append(archives, watch.ArchiveOf(reportUnusedID(archives, id), cmp.Or(in.Name, stem), r, in.Nodes))
		}
	}
	return archives, nil
}

func reportRead(path string) ([]*network.Result, error) {
	r, err := network.LoadResult(path)
	return []*network.Result{r}, err
}

// reportStranger returns a node of the result that the network lacks.
func reportStranger(in *network.Instance, r *network.Result) (string, bool) {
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
