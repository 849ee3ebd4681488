package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

const gravity = "--demands=gravity"

func (b *bench) nodeLink(name string) []string {
	return []string{filepath.Join(b.data, "node-link", name+".json"), gravity}
}

func weighed(j job) job {
	j.weigh = true
	return j
}

func (b *bench) large() (string, error) {
	t := newTable("Instance", "`solve` to 1%", "Passes", "`run` to 1%", "Rounds", "`run` / `solve`")
	berlin := filepath.Join(b.data, "tntp", "berlin-center")
	for _, c := range []struct {
		name  string
		input []string
	}{
		{"Kdl: 567,762 commodities", b.nodeLink("Kdl")},
		{"ASN2k: 3,022,382 commodities", b.nodeLink("ASN2k")},
		{"berlin-center: 28,376 links", []string{berlin + "_net.tntp", berlin + "_trips.tntp"}},
	} {
		alone, errAlone := b.median(3, weighed(solve(c.input)))
		together, errTogether := b.median(1, weighed(cluster(c.input)))
		pass, errPass := onePass(c.input)
		if err := errors.Join(errAlone, errTogether, errPass); err != nil {
			return "", err
		}
		t.row(c.name, timeAndMemory(alone), fmt.Sprintf("%.1f", alone.seconds/pass),
			timeAndMemory(together), strconv.Itoa(together.result.Rounds), times(together.seconds/alone.seconds))
	}
	return t.String(), nil
}

// huge solves an instance on the cluster and in one process, and verifies the cluster's result.
func (b *bench) huge() (string, error) {
	file, err := b.prepare("hubs.json", "generate", "scale-free", "--nodes", "5500", "--demands", "none")
	if err != nil {
		return "", err
	}
	input, out := []string{file, gravity}, filepath.Join(b.dir, "hubs.result.json")
	t := newTable("Command", "Time", "Rounds", "Gap", "Its own memory", "Largest agent process", "Largest replica")
	for _, j := range []job{
		cluster(input, "--agent-processes", "8", "--out", out),
		{args: slices.Concat([]string{"verify", "--result", out}, input)},
		solve(input),
	} {
		ours, err := b.median(1, weighed(j))
		if err != nil {
			return "", err
		}
		row := []string{"`" + j.args[0] + "`", display.Seconds(ours.seconds), strconv.Itoa(ours.result.Rounds), display.Gap(ours.result.Gap)}
		if j.args[0] == "verify" {
			row[2] = ""
		}
		for _, role := range []string{command, "agent", "billboard"} {
			cell := ""
			if peaks := ours.peaks[role]; len(peaks) > 0 {
				cell = fmt.Sprintf("%.0f MiB", slices.Max(peaks))
			}
			row = append(row, cell)
		}
		t.row(row...)
	}
	return t.String(), os.Remove(out)
}

func (b *bench) scaling() (string, error) {
	t := newTable("Kdl", "Before", "After", "Ratio")
	kdl := b.nodeLink("Kdl")
	for _, j := range []job{solve(kdl), cluster(kdl)} {
		one, errOne := b.median(3, job{args: j.args, cpus: "0"})
		two, errTwo := b.median(3, job{args: j.args, cpus: "0,1"})
		if err := errors.Join(errOne, errTwo); err != nil {
			return "", err
		}
		t.row("`"+j.args[0]+"` on one core, then two", display.Seconds(one.seconds), display.Seconds(two.seconds),
			fmt.Sprintf("%.2f× faster", one.seconds/two.seconds))
	}
	var perRound, mebibytes [2]float64
	for i, every := range []int{10, 1} {
		path, err := b.thinned(kdl[0], every)
		if err != nil {
			return "", err
		}
		ours, err := b.median(3, weighed(solve([]string{path}, "--algorithm", "shift", "--max-rounds", "15")))
		if err != nil {
			return "", err
		}
		perRound[i], mebibytes[i] = ours.result.Seconds/float64(ours.result.Rounds), ours.mebibytes()
	}
	t.row("A round of `shift` with every tenth commodity, then all", display.Seconds(perRound[0]), display.Seconds(perRound[1]), times(perRound[1]/perRound[0]))
	t.row("Its peak memory", fmt.Sprintf("%.0f MiB", mebibytes[0]), fmt.Sprintf("%.0f MiB", mebibytes[1]), times(mebibytes[1]/mebibytes[0]))
	return t.String(), nil
}

// thinned writes a network with one in so many of its gravity demands.
func (b *bench) thinned(source string, every int) (string, error) {
	in, _, err := format.Load(format.Options{Gravity: true}, source)
	if err != nil {
		return "", err
	}
	var kept []network.Demand
	for i := 0; i < len(in.Demands); i += every {
		kept = append(kept, in.Demands[i])
	}
	in.Demands = kept
	path := filepath.Join(b.dir, "thinned.json")
	return path, writeInstance(path, in)
}
