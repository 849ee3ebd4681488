// Command segments measures segment routing on the public networks, and prints the
// tables of docs/performance-planning.md. Run it from the module's root:
//
//	go run ./internal/test/benchmark/segments
//
// Every time is CPU time, summed over the cores, so a busy machine gives much the
// same figures as an idle one. Every result passes the verifier.
package main

import (
	"context"
	"encoding/csv"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/network"
)

// A bench holds the settings of one benchmark run.
type bench struct {
	data string
	only *regexp.Regexp
	// share scales every budget of CPU time.
	share float64
	seed  uint64
	loads bool
}

func main() {
	var b bench
	flag.StringVar(&b.data, "data", "../shared/data", "the `folder` of public networks")
	flag.Float64Var(&b.share, "share", 1, "multiply every budget of CPU time by this")
	flag.Uint64Var(&b.seed, "seed", 1, "seed of every search")
	flag.BoolVar(&b.loads, "loads", false, "also print the highest loads of each ROADEF instance")
	sets := flag.String("sets", "repetita,zoo,roadef", "run these comma-separated sets")
	only := flag.String("only", "", "run only the networks whose names match this `pattern`")
	flag.Parse()
	log.SetFlags(0)
	var err error
	if b.only, err = regexp.Compile(*only); err != nil {
		log.Fatal(err)
	}
	for name := range strings.SplitSeq(*sets, ",") {
		set := map[string]func() error{"repetita": b.repetita, "zoo": b.zoo, "roadef": b.roadef}[name]
		if set == nil {
			log.Fatalf("there is no set %q", name)
		}
		if err := set(); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}

// An outcome is a verified result, and how the search got there.
type outcome struct {
	*network.Result
	segments.Details
	// records has the samples that lowered the congestion, with CPU seconds.
	records []network.Sample
	cpu     time.Duration
}

func (b *bench) optimize(series []*network.Instance, opts segments.Options, budget time.Duration) (o outcome, err error) {
	ctx, stop := withCPULimit(time.Duration(b.share * float64(budget)))
	defer stop()
	opts.Seed, opts.Progress = b.seed, func(s network.Sample) {
		if len(o.records) == 0 || s.Congestion < o.records[len(o.records)-1].Congestion {
			s.Seconds = ctx.spent().Seconds()
			o.records = append(o.records, s)
		}
	}
	if o.Result, err = segments.Optimize(ctx, series, opts); err != nil {
		return o, err
	}
	o.cpu = ctx.spent()
	if _, err := verify.Series(context.Background(), series, o.Result); err != nil {
		return o, err
	}
	return o, o.DecodeExtra(&o.Details)
}

// reached returns the CPU time after which the congestion was at most a figure of
// six decimals.
func (o outcome) reached(figure float64) string {
	i := slices.IndexFunc(o.records, func(s network.Sample) bool { return s.Congestion < figure+1e-6 })
	if i < 0 {
		return "never"
	}
	return fmt.Sprintf("%.2f", o.records[i].Seconds)
}

// forced returns the load that one demand forces, if that is above the bound.
func (o outcome) forced() string {
	if o.Forced == nil {
		return ""
	}
	return fmt.Sprintf("%.6f", o.Forced.Load)
}

// A reference is a row of a CSV, by its headings.
type reference map[string]string

func (r reference) number(heading string) float64 {
	x, _ := strconv.ParseFloat(r[heading], 64) // an empty cell is 0
	return x
}

// references returns the rows whose first cell is a chosen name.
func (b *bench) references(path string) (all []reference, err error) {
	text, err := os.ReadFile(filepath.Join(b.data, path))
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	for i := 1; i < len(rows); i++ {
		r := reference{}
		for k, heading := range rows[0] {
			r[heading] = rows[i][k]
		}
		if b.only.MatchString(rows[i][0]) {
			all = append(all, r)
		}
	}
	return all, err
}

func printHeader(headings ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(headings, " | "), strings.Repeat(" --- |", len(headings)))
}
