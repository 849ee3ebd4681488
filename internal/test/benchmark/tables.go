package main

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network/format"
)

var coreSet = []string{"Deltacom", "GtsCe", "Cogentco", "rf6461", "rf3257", "synth100", "synth200", "rf1239"}

// repeats is how often a short job is run for its median.
const repeats = 7

func (b *bench) repetita(name string) []string {
	stem := filepath.Join(b.data, "repetita", name)
	return []string{stem + ".graph", stem + ".demands"}
}

// solve and cluster stop at the gap, as the LP solvers and the release do.
func solve(input []string, flags ...string) job {
	return shortened(input, append([]string{"--no-shorten"}, flags...)...)
}

func shortened(input []string, flags ...string) job {
	return job{args: slices.Concat([]string{"solve"}, input, flags)}
}

func cluster(input []string, flags ...string) job {
	return job{args: slices.Concat([]string{"run"}, input, []string{"--compare", "none", "--no-shorten"}, flags)}
}

func times(ratio float64) string {
	if ratio >= 20 {
		return fmt.Sprintf("%.0f×", ratio)
	}
	return fmt.Sprintf("%.1f×", ratio)
}

func geometricMean(xs []float64) float64 {
	var sum float64
	for _, x := range xs {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(xs)))
}

// onePass returns the seconds that Dijkstra's algorithm takes from every source,
// on all cores and with the instance already in memory.
func onePass(input []string) (float64, error) {
	files := slices.DeleteFunc(slices.Clone(input), func(arg string) bool { return arg == gravity })
	in, _, err := format.Load(format.Options{Gravity: len(files) < len(input)}, files...)
	if err != nil {
		return 0, err
	}
	p, err := solver.NewProblem(in, option.Options{})
	if err != nil {
		return 0, err
	}
	least := math.Inf(1)
	for range 3 {
		began := time.Now()
		p.Bound(p.Graph.Inverse)
		least = min(least, time.Since(began).Seconds())
	}
	return least, nil
}

func (b *bench) machine() (string, error) {
	banner, errClp := exec.Command("clp", "-quit").Output()
	scipy, errSciPy := exec.Command(b.python, "-c", "import scipy; print(scipy.__version__)").Output()
	_, clp, _ := strings.Cut(string(banner), "version ")
	clp, _, _ = strings.Cut(clp, ",")
	var kibibytes float64
	_, errMemory := fmt.Sscan(field("/proc/meminfo", "MemTotal"), &kibibytes)
	return fmt.Sprintf("Measured on %d cores of an %s with %.0f GiB, %s, %s, Clp %s and SciPy %s.\n",
		runtime.NumCPU(), field("/proc/cpuinfo", "model name"), kibibytes/(1<<20), runtime.GOOS, runtime.Version(),
		clp, strings.TrimSpace(string(scipy))), errors.Join(errClp, errSciPy, errMemory)
}

func (b *bench) core() (string, error) {
	t := newTable("Instance", "Clp", "HiGHS", "`solve` to 0.01%", "`solve` to 0.0001%", "`run` to 1%", "With `--no-paths`", "Passes for 0.01%")
	var ratios [4][]float64
	for _, name := range coreSet {
		input := b.repetita(name)
		mps, err := b.prepare("lp.mps", append([]string{"convert"}, input...)...)
		if err != nil {
			return "", err
		}
		clp, errClp := b.clp(mps)
		highs, errHighs := b.highs(mps)
		pass, errPass := onePass(input)
		if err := errors.Join(errClp, errHighs, errPass); err != nil {
			return "", err
		}
		row, passes := []string{name, clp.String(), highs.String()}, 0.0
		for i, j := range []job{solve(input, "--gap", "1e-4"), solve(input, "--gap", "1e-6"), cluster(input), cluster(input, "--no-paths")} {
			ours, err := b.median(repeats, j)
			if err != nil {
				return "", err
			}
			if err := errors.Join(clp.agrees(ours.result), highs.agrees(ours.result)); err != nil {
				return "", fmt.Errorf("%s: %w", name, err)
			}
			if i == 0 {
				passes = ours.seconds / pass
			}
			row, ratios[i] = append(row, clp.against(ours)), append(ratios[i], clp.seconds/ours.seconds)
		}
		t.row(append(row, fmt.Sprintf("%.0f", passes))...)
	}
	means := []string{"Geometric mean", "", ""}
	for _, column := range ratios {
		means = append(means, times(geometricMean(column)))
	}
	t.row(append(means, "")...)
	return t.String(), nil
}

func (b *bench) rounds() (string, error) {
	graphs, err := filepath.Glob(filepath.Join(b.data, "repetita", "*.graph"))
	if err != nil {
		return "", err
	}
	t := newTable("Instance", "Rounds to 1%", "Rounds to 0.1%")
	var counts [2][]float64
	for _, path := range graphs {
		name := strings.TrimSuffix(filepath.Base(path), ".graph")
		row := []string{name}
		for i, gap := range []string{"0.01", "0.001"} {
			ours, err := b.median(1, solve(b.repetita(name), "--algorithm", "shift", "--gap", gap))
			if err != nil {
				return "", err
			}
			row, counts[i] = append(row, strconv.Itoa(ours.result.Rounds)), append(counts[i], float64(ours.result.Rounds))
		}
		t.row(row...)
	}
	t.row("Geometric mean", fmt.Sprintf("%.1f", geometricMean(counts[0])), fmt.Sprintf("%.1f", geometricMean(counts[1])))
	return t.String(), nil
}

func (b *bench) tight() (string, error) {
	t := newTable("`generate`", "`shift` rounds to 1%", "Clp", "`equalize` to 0.1%")
	for _, family := range []string{
		"regular --nodes 200 --degree 6 --permutations 4",
		"torus --rows 12 --columns 12 --permutations 4",
		"torus --rows 12 --columns 12 --demands uniform",
		"upsilon -L 64",
	} {
		path, err := b.prepare("tight.json", strings.Fields("generate "+family)...)
		if err != nil {
			return "", err
		}
		mps, err := b.prepare("lp.mps", "convert", path)
		if err != nil {
			return "", err
		}
		clp, errClp := b.clp(mps)
		shift, errShift := b.median(1, solve([]string{path}, "--algorithm", "shift"))
		equalize, errEqualize := b.median(3, solve([]string{path}, "--gap", "0.001"))
		if err := errors.Join(errClp, errShift, errEqualize); err != nil {
			return "", err
		}
		if err := clp.agrees(shift.result, equalize.result); err != nil {
			return "", fmt.Errorf("%s: %w", family, err)
		}
		t.row("`"+family+"`", strconv.Itoa(shift.result.Rounds), clp.String(), clp.against(equalize))
	}
	return t.String(), nil
}

func timeAndMemory(t trial) string {
	return fmt.Sprintf("%s, %.0f MiB", display.Seconds(t.seconds), t.mebibytes())
}
