package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// outputFlags are the flags of every command that computes a result.
type outputFlags struct {
	out  string
	json bool
	// unsaved has the errors of further output files, which must not cost the result.
	unsaved error
}

func (f *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "write the full result to this JSON `file`")
	markOutput(cmd, "out", ".json")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the summary as JSON")
}

// failLater makes emit return an error, unless that is nil, once it has done its work.
func (f *outputFlags) failLater(err error) { f.unsaved = errors.Join(f.unsaved, err) }

// emit writes --out, prints the JSON summary or else calls describe, and returns
// an errStopped unless the result is an answer.
func (f *outputFlags) emit(cmd *cobra.Command, r *network.Result, describe func(io.Writer) error) error {
	return f.emitStream(cmd, r.Stream(), describe)
}

func (f *outputFlags) emitStream(cmd *cobra.Command, stream *network.ResultStream, describe func(io.Writer) error) error {
	r := stream.Summary
	f.failLater(f.save(cmd, stream))
	if f.json {
		describe = r.WriteSummary
	}
	if err := errors.Join(f.unsaved, describe(cmd.OutOrStdout())); err != nil {
		return err
	}
	if !isAnswer(r) {
		return fmt.Errorf("%w (%s) at a gap of %s", errStopped, r.Status, display.Gap(r.Gap))
	}
	return nil
}

func (f *outputFlags) save(cmd *cobra.Command, stream *network.ResultStream) error {
	if f.out == "" {
		return nil
	}
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	if !stream.InMemory() {
		defer onNextSignal(cmd.Context(), func() { stop(fmt.Errorf("%w while writing the result", errStopped)) })()
	}
	a := newProgress(cmd, "", 0).begin("writing " + f.out)
	defer a.end()
	return saveResult(f.out, func(w io.Writer) error { return stream.Write(a.writing(ctx, w, f.out)) })
}

// printJSON writes v as indented JSON.
func printJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

// notice tells the user something on stderr.
func notice(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), display.Text(fmt.Sprintf(format, args...)))
}

var resultHeader = []string{"algorithm", "congestion", "throughput", "lower bound", "gap", "rounds", "time", "status"}

// resultRow returns a result's cells under resultHeader.
func resultRow(label string, r *network.Result) []string {
	throughput := "unbounded"
	if r.Congestion > 0 {
		throughput = display.Number(1 / r.Congestion)
	}
	return []string{
		label, display.Number(r.Congestion), throughput, display.Number(r.LowerBound),
		display.Gap(r.Gap), strconv.Itoa(r.Rounds), display.Seconds(r.Seconds), string(r.Status),
	}
}

// shownLinks is how many links printLoadedLinks lists.
const shownLinks = 5

// printLoadedLinks lists the links with the highest utilization.
func printLoadedLinks(w io.Writer, r *network.Result) error {
	links := slices.Clone(r.Links)
	slices.SortStableFunc(links, func(a, b network.LinkFlow) int { return cmp.Compare(b.Utilization(), a.Utilization()) })
	var rows [][]string
	for _, link := range links[:min(shownLinks, len(links))] {
		rows = append(rows, []string{
			link.Name(), fmt.Sprintf("%.2f%%", 100*link.Utilization()),
			r.Unit.Number(link.Flow), r.Unit.Number(link.Capacity),
		})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"most loaded links", "load", r.Unit.Heading("flow"), r.Unit.Heading("capacity")}, rows)
}
