package format_test

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network/format"
)

// endless repeats a text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func repeating(start, text string) io.Reader {
	return io.MultiReader(strings.NewReader(start), &endless{text: strings.Repeat(text, 4096)})
}

func allocated(run func()) (bytes, objects uint64) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, after.Mallocs - before.Mallocs
}

func TestLimitsCostLittleMemory(t *testing.T) {
	var many, ring strings.Builder
	for v := range 8000 {
		fmt.Fprintf(&many, "n%d ", v)
		fmt.Fprintf(&ring, "%d,%d,1\n", v, (v+1)%8000)
	}
	text := strings.NewReader
	for _, c := range []struct {
		input io.Reader
		want  string
		mib   uint64
	}{
		{text("NODES 1000000000\nlabel x y\na 0 0\n"), "limit of 1000000", 1},
		{text("DEMANDS 50000000\nlabel src dest bw\nd 0 1 1\n"), "ends after 1 of the 50000000", 1},
		{text("<NUMBER OF NODES> 1000000000\n<END OF METADATA>\n1 2 3 ;\n"), "limit of 1000000", 1},
		{text("<NUMBER OF LINKS> 10000000\n<END OF METADATA>\n1 2 3 ;\n"), "ends after 1 of the 10000000", 1},
		{repeating(`{"x":`, "["), "nested deeper", 1},
		{repeating(`{"nodes":[{"id":`, "["), "nested deeper", 1},
		{repeating("graph [ ", "a [ "), "nested deeper", 1},
		{repeating("digraph {", "{"), "nested deeper", 1},
		{repeating("META (\n", "("), "nested deeper", 1},
		{repeating("<graphml>", "<a>"), "nested deeper", 1},
		{repeating("<graphml>", "<graph><node>"), "nested deeper", 1},
		{repeating(`{"name":"`, "x"), "limit of 1 MiB", 16},
		{repeating(`graph [ label "`, "x"), "limit of 1 MiB", 16},
		{repeating("from,to\n\"", "x\n"), "limit of 1 MiB", 32},
		{repeating("<graphml>", "x"), "limit of 16 MiB", 64},
		{repeating("", "x"), "limit of 64 MiB", 200},
		{text("from,to\n" + strings.Repeat(",", 1<<17)), "more cells than the limit", 32},
		{text("from,to\na," + strings.Repeat("b", 2000)), "limit of 1024 bytes", 1},
		{text(zipped("{" + strings.Repeat(" ", 40<<20))), "unpacks to more than", 1},
		{text("digraph { {" + many.String() + "} -> {" + many.String() + "} }"), "more links than the limit", 32},
		{text("digraph { {" + many.String()[:17000] + "} -> {" + many.String()[:17000] + "} }"), "more links than the limit of 250000", 8},
		{text("from,to,capacity\n" + ring.String()), "gravity would make about 64000000 demands", 32},
	} {
		var err error
		bytes, _ := allocated(func() { _, _, err = format.Read(opts{Gravity: true}, c.input, "f") })
		if err == nil || !strings.Contains(err.Error(), c.want) || bytes > c.mib<<20 {
			t.Errorf("got %v after allocating %d MiB, want %q within %d MiB", err, bytes>>20, c.want, c.mib)
		}
	}
}

// allPairs returns a ring of n nodes with a demand for every pair, in each of
// the formats in which large sets of demands come.
func allPairs(n int) map[string][]string {
	var links, graph, net, list, json, repetita, trips strings.Builder
	fmt.Fprintf(&graph, "NODES %d\nlabel x y\n", n)
	for v := range n {
		fmt.Fprintf(&graph, "%d 0 0\n", v)
	}
	fmt.Fprintf(&graph, "EDGES %d\nlabel src dest weight bw delay\n", n)
	for s := range n {
		fmt.Fprintf(&links, "%d,%d,100\n", s, (s+1)%n)
		fmt.Fprintf(&graph, "e %d %d 1 100 1\n", s, (s+1)%n)
		fmt.Fprintf(&net, "%d %d 100 ;\n", s, (s+1)%n)
		fmt.Fprintf(&trips, "Origin %d\n", s)
		for t := range n {
			amount := 1 + (s*n+t)%9973
			fmt.Fprintf(&list, "%d,%d,%d.5\n", s, t, amount)
			fmt.Fprintf(&json, ",\n{\"from\": \"%d\", \"to\": \"%d\", \"amount\": %d.5}", s, t, amount)
			fmt.Fprintf(&repetita, "demand_%d %d %d %d\n", s*n+t, s, t, amount)
			fmt.Fprintf(&trips, "%d : %d.5;\n", t, amount)
		}
	}
	table := "from,to,capacity\n" + links.String()
	return map[string][]string{
		"CSV":      {table, "from,to,amount\n" + list.String()},
		"JSON":     {table, `{"demands": [` + json.String()[1:] + "]}"},
		"REPETITA": {graph.String(), fmt.Sprintf("DEMANDS %d\nlabel src dest bw\n%s", n*n, &repetita)},
		"TNTP":     {"<END OF METADATA>\n" + net.String(), "<END OF METADATA>\n" + trips.String()},
	}
}

func TestNoAllocationPerDemand(t *testing.T) {
	const n = 300
	for name, texts := range allPairs(n) {
		paths := save(t, texts...)
		_, objects := allocated(func() {
			if in, _, err := format.Load(opts{}, paths...); err != nil || len(in.Demands) != n*(n-1) {
				t.Fatalf("%s: the demands were not all read (error: %v)", name, err)
			}
		})
		if objects > n*n/4 {
			t.Errorf("%s: %d allocations for %d demands", name, objects, n*n)
		}
	}
}

// BenchmarkLoad shows that the time for a demand does not grow with their number.
func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{300, 1750} {
		inputs := allPairs(n)
		for _, name := range []string{"REPETITA", "TNTP", "CSV", "JSON"} {
			paths := save(b, inputs[name]...)
			b.Run(fmt.Sprintf("%s/%d", name, n*n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, _, err := format.Load(opts{}, paths...); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n*n), "ns/demand")
			})
		}
	}
}

// BenchmarkHeaderSearch has the files whose first rows cost most to rule out as
// headers, beside a list of as many demands.
func BenchmarkHeaderSearch(b *testing.B) {
	const n = 100
	var names, matrix, grid strings.Builder
	row := strings.Repeat(" 12.5", n)[1:] + "\n"
	for v := range n {
		fmt.Fprintf(&names, ",%d", v)
		fmt.Fprintf(&matrix, "%d,%s", v, strings.ReplaceAll(row, " ", ","))
		grid.WriteString(row)
	}
	list := allPairs(n)["CSV"]
	for _, c := range [][2]string{{"list", list[1]}, {"matrix", names.String() + "\n" + matrix.String()}, {"grid", grid.String()}} {
		b.Run(c[0], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := format.LoadTexts(opts{}, false, list[0], c[1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
