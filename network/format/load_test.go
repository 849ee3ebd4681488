package format_test

import (
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network/format"
)

const (
	abc     = "from,to,capacity\na,b,10\nb,c,5\n"
	abcRead = "a>b:10 b>c:5 | "
	numeric = "from,to,capacity\n1,2,10\n2,3,5\n"
	graphML = `<graphml><key id="c" for="edge" attr.name="capacity"><default>7</default></key><key id="l" for="node" attr.name="label"/>`
)

type opts = format.Options

func files(texts ...string) []string { return texts }

func TestReadings(t *testing.T) {
	checkReadings(t, []reading{
		{"parallel links and zero capacity", opts{}, files("SRC,DST,Bandwidth\na,b,1\na,b,2\na,b,0\n"), "a>b:1 a>b:2 a>b:0 |", ""},
		{"undirected", opts{Undirected: true}, files(abc), "a>b:10 b>a:10 b>c:5 c>b:5 |", ""},
		{"undirected twice", opts{Undirected: true}, files("from,to,bw\na,b,1\nb,a,2\n"), "a>b:1 b>a:1 b>a:2 a>b:2 |", "1 pair that the file already lists"},
		{"default capacity", opts{DefaultCapacity: 3}, files("from,to,capacity\na,b,\nb,c,5\n"), "a>b:3 b>c:5 |", `default capacity 3 to 1 of 2 links ("a" to "b")`},
		{"gravity", opts{Gravity: true}, files("from,to,capacity\na,b,6\nb,a,2\n"), "a>b:6 b>a:2 | a>b=4.5 b>a=0.5", ""},
		{"drop unreachable", opts{DropUnreachable: true}, files(abc, "from,to,demand\nc,a,1\na,c,2\n"), abcRead + "a>c=2", `1 of 2 demands ("c" to "a")`},
		{"merge", opts{}, files(abc, "from,to,demand\na,c,1\nb,c,2\na,b,8\na,c,4\n"), abcRead + "a>c=5 b>c=2 a>b=8", "added 1 demand"},
		{"separate", opts{SeparateDemands: true}, files(abc, "from,to,demand\na,c,1\na,c,4\n"), abcRead + "a>c=1 a>c=4", ""},
		{"zero and self", opts{}, files(abc, "from,to,demand\na,c,0\nb,b,2\na,b,8\n"), abcRead + "a>b=8", "1 demand of amount 0, and 1 from a node to itself"},
		{"a second file replaces demands", opts{}, files(`{"links":[{"from":1,"to":2,"capacity":"1k"}],"demands":{"1":{"2":1}}}`, `[{"src":1,"dst":2,"demand":"3k"}]`), "1>2:1000 | 1>2=3000", "replaced the file's own demands"},
		{"files as a series", opts{Matrix: 2}, files(abc, "from,to,demand\na,c,1\n", "from,to,demand\na,b,2\n"), abcRead + "a>b=2", ""},

		{"wordy header", opts{}, files("Link ID,Source Node,Target_Node,Link Capacity,IGP metric,Note\n7,a,b,1,4,\"x,\ny\"\n"), "a>b:1/4 |", ""},
		{"spaces", opts{}, files("# from to capacity\na   b 10\nb c\t5\n"), "a>b:10 b>c:5 |", ""},
		{"nodes named like a header", opts{}, files("from,to,capacity\nsource,sink,1\n"), "source>sink:1 |", ""},
		{"units", opts{}, files("from,to,capacity\na,b,100 Mbps\na,b,1 kB/s\na,b,2gbit/s\na,b,1Kib/s\na,b,10GbE\n"), "a>b:1e+08 a>b:8000 a>b:2e+09 a>b:1024 a>b:1e+10 |", ""},
		{"units in headers", opts{}, files("from,to,capacity_gbps\na,b,2\n", "from,to,Demand [Mbit/s]\na,b,3\n"), "a>b:2e+09 | a>b=3e+06", ""},
		{"a unit in one header", opts{}, files("from,to,capacity (Gbps)\na,b,2\n", "from,to,demand\na,b,3\n"), "a>b:2e+09 | a>b=3e+09", "the amounts have no unit"},
		{"a unit in the other header", opts{}, files(abc, "from,to,demand (kbps)\na,b,3\n"), "a>b:10000 b>c:5000 | a>b=3000", "the capacities have no unit"},
		{"a column of units", opts{}, files("from,to,capacity,unit\na,b,2,Gbps\na,b,2,Mbps\n"), "a>b:2e+09 a>b:2e+06 |", ""},
		{"some units", opts{}, files("from,to,capacity\na,b,2G\na,b,2\n"), "a>b:2e+09 a>b:2 |", "line 2 has a unit and the one on line 3 has none"},
		{"another unit", opts{}, files("from,to,capacity (veh/h)\na,b,2\n"), "a>b:2 |", `"veh/h" is not a data rate`},
		{"grouped digits", opts{}, files("from;to;capacity\na;b;1.234,5\na;b;1 000 000\na;b;2.500\n"), "a>b:1234.5 a>b:1e+06 a>b:2500 |", "grouping thousands"},
		{"quoted thousands", opts{}, files("from,to,capacity\na,b,\"1,500\"\n"), "a>b:1500 |", "grouping thousands"},
		{"three decimals", opts{}, files("from;to;capacity\na;b;1,500\n"), "a>b:1.5 |", "the decimal mark"},
		{"points settled by another row", opts{}, files("from;to;capacity\na;b;1.500\na;b;0.25\n"), "a>b:1.5 a>b:0.25 |", ""},
		{"a commented row", opts{}, files(abc + "#c,d,1\n"), "a>b:10 b>c:5 |", "f1:4: skipped the rows"},
		{"a row above the header", opts{}, files("a,b,1\nfrom,to,capacity\nx,y,2\n"), "x>y:2 |", "f1:1: skipped this row"},
		{"lookalike names", opts{}, files("from,to,capacity\na,B,1\nb,c,1\n"), "a>B:1 b>c:1 |", `"B" and "b" are two nodes`},
		{"legacy bytes", opts{}, files("from,to,capacity\na,\xe9,1\n"), "a>é:1 |", "f1:2: the file is not UTF-8"},
		{"a column of directions", opts{}, files("from,to,capacity,bidirectional\na,b,1,yes\n"), "a>b:1 b>a:1 |", ""},
		{"a title like GML", opts{}, files("Backbone graph [draft two]\n" + abc), "a>b:10 b>c:5 |", ""},
		{"a column of fillers", opts{}, files("source_node_id,target_name,bw," + strings.Repeat("id", 25) + "x" + strings.Repeat("node", 12) + "\na,b,1,2\n"), "a>b:1 |", "ignored the column"},
		{"date and hour", opts{Matrix: 2}, files(abc, "date,hour,from,to,demand\nMon,8,a,b,1\nTue,8,a,b,2\n"), abcRead + "a>b=2", ""},
		{"REPETITA demands by name", opts{}, files("from,to,bw\n1,0,1\n", "DEMANDS 1\nlabel src dest bw\nd 1 0 2\n"), "1>0:1 | 1>0=2", "as names"},
		{"REPETITA demands by place", opts{}, files(abc, "DEMANDS 1\nlabel src dest bw\nd 1 2 2\n"), abcRead + "b>c=2", "as places"},
		{"a bare matrix of numbered nodes", opts{}, files("from,to,bw\n10,9,1\n", "0 0\n3 0\n"), "10>9:1 | 10>9=3", "order of their numbers"},
		{"a table of nodes", opts{}, files(abc, "node,transit\nb,no\n"), "a>b!:10 b!>c:5 |", ""},

		{"matrix with gaps", opts{}, files(abc, ",a,b,c\nb,,-,2\na,x,1,\nc,0,0,0\n"), abcRead + "b>c=2 a>b=1", ""},
		{"matrix with capitals", opts{}, files(abc, "FROM/TO,A,B,C\na,0,1,0\nb,0,0,2\nc,0,0,0\n"), abcRead + "a>b=1 b>c=2", `"a" and "A" for one node`},
		{"matrix without a corner", opts{}, files(abc, "a b c\na 0 1 0\nb 0 0 2\nc 0 0 0\n"), abcRead + "a>b=1 b>c=2", ""},
		{"matrix without a side", opts{}, files(abc, "a,b,c\n0,1,0\n0,0,2\n0,0,0\n"), abcRead + "a>b=1 b>c=2", ""},
		{"matrix of numbered nodes", opts{}, files(numeric, "zone,1,2,3\n1,0,1,0\n2,0,0,2\n3,0,0,0\n"), "1>2:10 2>3:5 | 1>2=1 2>3=2", ""},
		{"matrix without names", opts{}, files(abc, "0,1.5,0\n0,0,2\n0,0,0\n"), abcRead + "a>b=1.5 b>c=2", "the 3 nodes of f1"},
		{"four matrices of two hosts", opts{Matrix: 4}, files(abc, "a\nc\n", "0 1 0 0\n0 2 0 0\n0 3 0 0\n0 4 0 0\n"), abcRead + "a>c=4", "left out 12"},

		{"JSON in sorted order", opts{}, files(`{"demands":[{"amount":1,"from":"a","to":"\u00e9"}],"links":[{"capacity":2,"from":"a","to":"é"}],"nodes":[{"id":"é","transit":false},"a"]}`), "a>é!:2 | a>é!=1", ""},
		{"JSON with a misspelt field", opts{}, files(`{"links":[{"from":"a","to":"b","capacity":2,"wieght":3}]}`), "a>b:2 |", `unknown fields ["wieght"]`},
		{"node-link from Python", opts{}, files(`{"directed":true,"nodes":[{"id":[0,1],"lat":NaN,"value":{}},{"id":[0,2]}],"links":[{"source":[0,1],"target":[0,2],"capacity":2,"delay":Infinity}]}`), "(0,1)>(0,2):2 |", `ignored all of "delay"`},
		{"demands by label", opts{}, files(`{"directed":true,"nodes":[{"id":0,"name":"Oslo"},{"id":1}],"edges":[{"source":0,"target":1,"bw":2}]}`, "from,to,demand\nOslo,1,3\n"), "0>1:2 | 0>1=3", ""},

		{"TNTP with holes", opts{}, files("<NUMBER OF NODES> 9\n<END OF METADATA>\n\t2146237932\t7\t5\t0\t\t0.15\t;\n\t7\t3\t0\t1\tinf\t0.15\t;\n"), "2146237932>7:5 7>3:0 |", "gave every link the weight 1"},
		{"TNTP with an empty capacity", opts{DefaultCapacity: 4}, files("<END OF METADATA>\n\t1\t2\t\t9\t2\t0.15\t;\n"), "1>2:4/2 |", "default capacity"},
		{"SNDlib with remarks", opts{}, files("NODES (\n a ( 1 2 ) BORDER\n b ( 1 2 ) BORDER\n)\nLINKS ( l ( a b ) 3 0 0 0 ( 9 1 ) )\nDEMANDS ( d ( b a ) 1 2 4 )\n"), "a>b:3 b>a:3 | b>a=2", "hop limit of 1 demand"},

		{"GraphML defaults and direction", opts{}, files(graphML + `<graph edgedefault="undirected"><edge source="a" target="b" directed="true"/><edge source="a" target="b"><data key="c">1</data></edge><node id="a"/><node id="b"/></graph></graphml>`), "a>b:7 a>b:1 b>a:1 |", ""},
		{"repeated labels", opts{}, files(graphML + `<graph edgedefault="directed"><node id="0"><data key="l">x</data></node><node id="1"><data key="l">x</data></node><edge source="0" target="1"/></graph></graphml>`), "0>1:7 |", "named the nodes by id"},
		{"a declared code page", opts{}, files(`<?xml version="1.0" encoding="ISO-8859-2"?>` + graphML + "<graph edgedefault='directed'><node id='\xa3'/><node id='b'/><edge source='\xa3' target='b'/></graph></graphml>"), "Ł>b:7 |", ""},
		{"GML with demands by id", opts{}, files(`Creator "x" graph [ directed 1 node [ id 0 label "A&amp;B" graphics [ w 1 ] ] node [ id 1 label "C" ] edge [ source 0 target 1 LinkSpeed "1" LinkSpeedRaw 1e9 ] ]`, "from,to,demand\n0,C,1M\n"), "A&B>C:1e+09 | A&B>C=1e+06", ""},
		{"DOT", opts{}, files("/* x */ strict digraph \"g\" { rankdir=LR; edge [capacity=2] // y\n a:p -> {b; \"c d\"} subgraph s { edge [capacity=3] b->a [cost=5, label=<<b>x</b>>] } b [transit=false]; b->e }"), "a>b!:2 a>c d:2 b!>a:3/5 b!>e:2 |", "no weight on 3 of 4 links"},
		{"undirected DOT", opts{}, files("graph { a--b [bandwidth=1] }"), "a>b:1 b>a:1 |", ""},
		{"YATES without a hosts file", opts{}, files("digraph t { s [type=switch] h2 [type=host] h1 [type=host] h2 -> s -> h1 [cost=0, capacity=\"1Gbps\"] }", "0 5 0 0\n"), "h2>s:1e+09 s>h1:1e+09 | h2>h1=5", "the 2 hosts of f1"},
	})
}

func TestRefusals(t *testing.T) {
	edit := func(name, old, replacement string) string {
		return strings.Replace(example(t, name), old, replacement, 1)
	}
	for _, c := range []struct {
		files []string
		want  string
	}{
		{files(" \n"), "f1: the file is empty"},
		{files("PK\x03\x04..."), "f1: the workbook or archive has no valid index"},
		{files(abc + "c,d\x00,1\n"), "f1:4: this is not text"},
		{files("a,b,10\nb,c,5\n"), `f1:1: cannot tell the format from "a,b,10"`},
		{files("source,sink,10\nsource,b,5\n"), "f1:1: cannot tell the format"},
		{files(abc), "f1: there are no demands; give a file of demands too, or make some with --demands gravity"},
		{files(abc, abc), "f2: this file (table of links) holds links, and so does f1"},
		{files("from,to,demand\na,b,1\n"), "f1: this file (table of demands) holds no links"},
		{files(abc, "a\nb\n"), "f2: this file reads as a list of hosts"},
		{files("from,to,capcity\na,b,1\n"), `f1:2: no capacity on 1 of 1 link ("a" to "b"); give them one with --default-capacity C, or name one of the columns "capcity" with --column capacity=NAME`},
		{files(abc, "from,to,demand\na,c,1\nc,a,1\n"), `f2:3: no path for 1 of 2 demands ("c" to "a"); leave them out with --drop-unreachable; if each link`},
		{files(example(t, "links.csv"), "from,to,demand\nZurich,Bern,1\n"), `f2:2: unknown node "Zurich"; the nearest name is "Zürich"`},
		{files(example(t, "links.csv"), example(t, "hourly.csv")), `f2: the input has 2 matrices of demands, told apart by the columns ["time"]; choose one with --matrix`},
		{files(abc + "c,d,ten\n"), `f1:4: capacity "ten" is not a number`},
		{files(abc + "c,d,NaN\n"), `f1:4: capacity "NaN" is not a number`},
		{files(abc + "c,d,1e999\n"), `f1:4: capacity "1e999" is not finite`},
		{files(abc + "c,d,1e-999\n"), `f1:4: capacity "1e-999" is too small`},
		{files(abc + "c,d,1e40\n"), `f1:4: capacity 1e+40 is not between`},
		{files(abc + "c,d,-1\n"), "f1:4: capacity -1 is negative"},
		{files(abc + "c,d,10GB\n"), "could mean bits or bytes"},
		{files(abc + "c,d,1,5\n"), "f1:4: the row has 4 cells and the header 3"},
		{files(abc + "c,d"), "f1:4: the last row has 2 cells and the header 3"},
		{files(abc + "\"c,d,1\n"), "f1:4: a quote opens here and never closes"},
		{files("from;to;capacity\na;b;1.500\n"), `f1:2: capacity "1.500" could be 1.5 or 1500`},
		{files("from\tto\tcapacity\na\tb\t1,500\n"), `f1:2: capacity "1,500" could be 1.5 or 1500`},
		{files("from;to;capacity\na;b;1,5,0\n"), `f1:2: capacity "1,5,0" is not a number`},
		{files("from,source,to,capacity\na,b,c,1\n"), `f1:1: the columns "from" and "source" could both be "from"`},
		{files(abc, "from,to,demand\na,b,1e30\na,b,1e30\n"), `f2:2: the demand from "a" to "b" comes to 2e+30`},
		{files(abc, ",a,b,c\na,0,1,1\nb,0,0,1\n"), `f2:3: the matrix has a column for "c" but no row`},
		{files(abc, ",a,b,c\na,0,1,1\nb,0,0\nc,0,0,0\n"), "f2:3: the row has 2 of the 3 amounts"},
		{files(abc, ",a,b,a\na,0,1,1\n"), `f2:1: the header names "a" twice`},
		{files(abc, "0 1 0 0\n"), "f2:1: the file has 1 row of 4 numbers, but for the 3 nodes of f1"},
		{files(abc, "a\nb\n", "0 1 0 0\n0 1 0\n"), "f3:2: the row has 3 numbers and the first has 4"},

		{files(edit("square.json", `"version": 1`, `"version": 2`)), `f1:3: the instance has version "2", and this mcfboard reads version 1`},
		{files(edit("square.json", "instance", "result")), `f1:2: the format is "mcfboard-result"`},
		{files(edit("square.json", "7.5", "NaN")), `f1:11: amount "NaN" is not a number`},
		{files(edit("square.json", `"weight": 2`, `"weight": -2`)), "f1:6: weight -2 is negative"},
		{files(edit("square.json", `"weight": 2`, `"capacity": 2`)), "f1:6: a field is given twice"},
		{files(edit("square.json", `"to": "d", "amount"`, `"to": "dd", "amount"`)), `f1:11: unknown node "dd"; the nearest name is "d"`},
		{files(edit("square.json", `0.5}`, `0.5},`)), "f1:13: JSON allows no comma"},
		{files(example(t, "square.json") + "{}"), "f1:15: expected the end of the file"},
		{files(edit("square.node-link.json", `"id": "c"`, `"id": "a"`)), `f1:5: node "a" is listed twice`},
		{files(edit("square.graph", "c 1 1", "a 1 1")), `f1:5: node "a" is listed twice, first on line 3`},
		{files(edit("square.graph", "cd 2 3", "cd 2 4")), "f1:13: unknown node 4: the nodes are numbered 0 to 3"},
		{files(edit("square.graph", "EDGES 4", "EDGES 3")), "f1:13: EDGES has more rows"},
		{files(edit("square.graph", "NODES 4", "NODES 5")), "f1:8: found 4 of the 5 NODES"},
		{files(example(t, "square.graph"), edit("square.demands", "1 3", "1 9")), "f2:4: unknown node 9"},
		{files(edit("square_net.tntp", "250", "nan")), `f1:9: capacity "nan" is not a number`},
		{files(example(t, "square_net.tntp"), edit("square_trips.tntp", "4 : 50", "44 : 50")), `f2:7: unknown node "44"`},
		{files(edit("square.sndlib.txt", "( c d )", "( c e )")), `f1:12: unknown node "e"`},
		{files(edit("square.sndlib.txt", "7.5", "NaN")), `f1:15: amount "NaN"`},
		{files(edit("square.sndlib.xml", `id="b"`, `id="a"`)), `f1:6: node "a" is listed twice`},
		{files(edit("square.graphml", ">2.5<", ">NaN<")), `f1:8: capacity "NaN"`},
		{files(edit("square.graphml", "</edge>", "</node>")), "f1:6: the XML is not well formed"},
		{files(edit("square.gml", "id 2", "id 1")), `f1:4: node "1" is listed twice`},
		{files(edit("square.dot", "a -> c", "a -- c")), "f1:3: a digraph joins nodes with"},
		// Labels 1 and 2 on ids 0 and 1: a file that uses ids must not be half understood.
		{files(`graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] edge [ source 0 target 1 capacity 1 ] ]`, "from,to,demand\n0,1,1\n"), `f2:2: unknown node "0"`},
	} {
		if got, _, failure := outcome(t, opts{}, c.files...); !strings.Contains(failure, c.want) {
			t.Errorf("%q:\n got %s%s\nwant %s", c.files, got, failure, c.want)
		}
	}
}

func TestLoadSeries(t *testing.T) {
	paths := save(t, abc, "hour,from,to,demand\n1,a,c,1\n2,c,a,9\n1,c,b,9\n2,a,b,2\n3,a,b,0\n")
	series, _, err := format.LoadSeries(opts{DropUnreachable: true}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, in := range series {
		got = append(got, strings.TrimPrefix(describe(in), "a>b:10 b>c:5 |"))
	}
	if strings.Join(got, ";") != " a>c=1; a>b=2;" {
		t.Errorf("got the matrices %q", got)
	}
}
