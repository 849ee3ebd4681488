package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// releaseFactor is how many times our own time the release gets.
const releaseFactor = 8

// hard compares this build with the release, on networks where most links are tight.
func (b *bench) hard() (string, error) {
	release := filepath.Join(b.dir, "release")
	if out, err := exec.Command(".ci/release", release).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	const fatTree = "fat-tree --ports 32 --demands permutation"
	t := newTable("`generate`", "Solver and gap", "Time", "Rounds", "The release", "Sooner by")
	for _, c := range []struct {
		family, algorithm, gap string
		damaged                bool
	}{
		{family: fatTree, algorithm: "equalize", gap: "0.01"},
		{family: fatTree, algorithm: "shift", gap: "0.01"},
		{family: fatTree, algorithm: "equalize", gap: "0.01", damaged: true},
		{family: fatTree, algorithm: "shift", gap: "0.01", damaged: true},
		{family: "regular --nodes 1000 --degree 8 --demands permutation", algorithm: "shift", gap: "0.01"},
		{family: "regular --nodes 500 --degree 3 --permutations 4", algorithm: "equalize", gap: "0.0001"},
		{family: "grid --rows 40 --columns 40 --permutations 2", algorithm: "equalize", gap: "0.0001"},
	} {
		name := "`" + c.family + "`"
		path, err := b.prepare("hard.json", strings.Fields("generate "+c.family)...)
		if err == nil && c.damaged {
			name += ", 5% of links gone"
			err = damage(path)
		}
		if err != nil {
			return "", err
		}
		flags := []string{"--algorithm", c.algorithm, "--gap", c.gap}
		ours, err := b.median(1, solve([]string{path}, flags...))
		if err != nil {
			return "", err
		}
		old := shortened([]string{path}, append(flags, "--timeout", fmt.Sprintf("%.0fs", 1+releaseFactor*ours.seconds))...)
		old.binary = release
		theirs, err := b.median(1, old)
		if err != nil {
			return "", err
		}
		shown, atLeast := fmt.Sprintf("%s, %d rounds", display.Seconds(theirs.seconds), theirs.result.Rounds), ""
		if theirs.result.Status != network.Converged {
			shown, atLeast = fmt.Sprintf("at %.3g%% after %s", 100*theirs.result.Gap, shown), "> "
		}
		t.row(name, "`"+c.algorithm+"`, "+c.gap, display.Seconds(ours.seconds), fmt.Sprint(ours.result.Rounds),
			shown, atLeast+times(theirs.seconds/ours.seconds))
	}
	return t.String(), nil
}

// damage takes 5% of the links out of an instance file.
func damage(path string) error {
	in, _, err := format.Load(format.Options{}, path)
	if err != nil {
		return err
	}
	in.Links = testnet.Damaged(in.Links, 0.05, rand.New(rand.NewPCG(1, 1)))
	return writeInstance(path, in)
}

func writeInstance(path string, in *network.Instance) error {
	return atomicfile.Write(path, 0o666, func(w io.Writer) error {
		_, err := format.Write(w, in, format.JSON)
		return err
	})
}
