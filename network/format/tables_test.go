package format_test

import (
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network/format"
)

const (
	ring     = "from,to,capacity\nA,B,10\nB,C,10\nC,A,10\n"
	ringRead = "A>B:10 B>C:10 C>A:10 | "
)

func TestNamesOfTheEnds(t *testing.T) {
	for header := range strings.SplitSeq("A End,Z End;Site A,Site B;Router A,Router Z;Node 1,Node 2;Src Site,Dst Site;Origin,Destination;"+
		"head-end,tail-end;tail,head;A-Location,Z-Location;Local Device,Remote Device;u,v;Start Node,End Node;init_node,term_node;Quelle,Ziel;"+
		"Hostname,Neighbor;ingress,egress;City1,City2;fnode,tnode;from_bus,to_bus;A,Z;O,D", ";") {
		checkReadings(t, []reading{{header, opts{}, files(header + ",capacity\nx,y,1\n"), "x>y:1 |", ""}})
	}
	checkReadings(t, []reading{
		{"unknown ends", opts{}, files("here,there,capacity\nx,y,1\n"), "name them with --column from=NAME --column to=NAME", ""},
		{"one end", opts{}, files("from,there,capacity\nx,y,1\n"), `has no column for "to"`, ""},
		{"chosen ends", opts{Columns: "to=here\nfrom=there"}, files("here,there,capacity\nx,y,1\n"), "y>x:1 |", ""},
	})
}

func TestPivotTables(t *testing.T) {
	const want, turned = ringRead + "A>B=1 A>C=2 B>C=3", "names its targets down the side"
	for name, c := range map[string]struct{ text, notice string }{
		"Excel":              {"Sum of Traffic,Column Labels,,\nRow Labels,B,C,Grand Total\nA,1,2,3\nB,,3,3\nGrand Total,1,5,6\n", ""},
		"Excel, turned":      {"Sum of Traffic,Source,,\nDestination,A,B,Grand Total\nB,1,,1\nC,2,3,5\nGrand Total,3,3,6\n", turned},
		"Excel, with blanks": {"Row Labels,B,C,(blank),Grand Total\nA,1,2,,3\nB,,3,,3\n(blank),,,,\nGrand Total,1,5,,6\n", ""},
		"LibreOffice":        {"Sum - traffic,dst,,\nsrc,B,C,Total Result\nA,1,2,3\nB,,3,3\nTotal Result,1,5,6\n", ""},
		"pandas":             {"src,B,C,All\nA,1,2,3\nB,,3,3\nAll,1,5,6\n", ""},
		"pandas, turned":     {"dst,A,B\nB,1,\nC,2,3\n", turned},
		"pandas, two levels": {",traffic,traffic\ndst,B,C\nsrc,,\nA,1,2\nB,,3\n", ""},
		"labelled axes":      {",,To,,\n,,A,B,C\nFrom,A,0,1,2\n,B,0,0,3\n,C,0,0,0\n", ""},
		"one label, turned":  {",,A,B,C\n,A,0,0,0\nTo,B,1,0,0\n,C,2,3,0\n", turned},
		"a turned corner":    {"To \\ From,A,B,C\nA,0,0,0\nB,1,0,0\nC,2,3,0\n", turned},
		"remarks":            {",A,B,C,Notes\nA,0,1,2,new\nB,0,0,3,\nC,0,0,0,\n", ""},
	} {
		checkReadings(t, []reading{{name, opts{}, files(ring, c.text), want, c.notice}})
	}
	checkReadings(t, []reading{
		{"--transpose", opts{Transpose: true}, files(ring, ",A,B,C\nA,0,0,0\nB,1,0,0\nC,2,3,0\n"), want, ""},
		{"a wrong total", opts{}, files(ring, "src,B,C,Total\nA,1,2,9\nB,,3,3\nTotal,1,5,6\n"), want, "does not add up to 9"},
		{"an amount without an end", opts{}, files(ring, "Row Labels,B,C,(blank)\nA,1,2,4\n"), "an amount stands under (blank)", ""},
		{"a triangle", opts{}, files(ring+"C,D,10\n", ",A,B,C,D\nA,,1,1,1\nB,,,1,1\nC,,,,1\nD,,,,\n"),
			"A>B:10 B>C:10 C>A:10 C>D:10 | A>B=1 A>C=1 A>D=1 B>C=1 B>D=1 C>D=1", "only one side of the diagonal"},
	})
}

func TestSeriesWithTimes(t *testing.T) {
	const want = ringRead + "A>B=3 B>C=4"
	for name, c := range map[string]struct{ text, notice string }{
		"a list":                {"time,from,to,demand\n1,A,B,1\n2,A,B,3\n2,B,C,4\n", ""},
		"a column a pair":       {"timestamp,A->B,B->C\n2026-01-05 08:00,1,2\n2026-01-05 09:00,3,4\n", ""},
		"the time last":         {"A_B,B_C,Remarks,time\n1,2,x,8\n3,4,,9\n", ""},
		"a rule and totals":     {"time,A>B,B>C,Total\n-,-,-,-\n8,1,2,3\n9,3,4,7\nTotal,4,6,10\n", "left out this row of totals"},
		"a column a month":      {"from,to,Jan,Feb\nA,B,1,3\nB,C,2,4\n", ""},
		"stacked matrices":      {"time,from,B,C\n1,A,1,2\n2,A,3,\n2,B,,4\n", ""},
		"stacked and turned":    {"time,to,A,B\n1,B,1,\n2,B,3,\n2,C,,4\n", ""},
		"dates without a head":  {"2026-01-05 08:00,0,1,0,0,0,0,0,0,0\n2026-01-05 09:00,0,3,0,0,0,4,0,0,0\n", "the matrix has no names"},
		"periods spelt two way": {"day,from,to,demand\nmon,A,B,1\nMon,A,B,3\nMon,B,C,4\n", `"Mon" and "mon" are two periods`},
	} {
		checkReadings(t, []reading{{name, opts{Matrix: 2}, files(ring, c.text), want, c.notice}})
	}
}

func TestUnitsAroundTables(t *testing.T) {
	const link = "from,to,capacity (Gbps)\nA,B,1\n"
	checkReadings(t, []reading{
		{"a title", opts{}, files(link, "Demands in Mbps\nfrom,to,demand\nA,B,500\n"), "A>B:1e+09 | A>B=5e+08", `as the title "Demands in Mbps" says`},
		{"a row of units", opts{}, files("from,to,capacity,delay\n,,[Gbit/s],ms\nA,B,2,5\n"), "A>B:2e+09 |", ""},
		{"a unit twice", opts{}, files("from,to,capacity (Gbps)\n,,Gbit/s\nA,B,2\n"), "A>B:2e+09 |", ""},
		{"a heading of a pair", opts{}, files(link, "time,A->B (Mbps)\n8,2\n"), "A>B:1e+09 | A>B=2e+06", ""},
		{"a row of units in a series", opts{}, files(link, "time,A->B\n,Mbps\n8,2\n"), "A>B:1e+09 | A>B=2e+06", ""},
		{"a speed", opts{}, files("A End,Z End,Speed\nA,B,100G\n"), "A>B:1e+11 |", `took the column "Speed" for the capacity`},
		{"--unit", opts{Unit: "Mbps", DefaultCapacity: 3}, files("from,to,capacity\nA,B,2\nB,A,\n", "from,to,demand\nA,B,1G\n"), "A>B:2e+06 B>A:3e+06 | A>B=1e+09", "default capacity 3 Mbps"},
		{"a bare default", opts{DefaultCapacity: 3}, files(link + "B,A,\n"), "A>B:1e+09 B>A:3 |", "3 bit/s, not Gbps,"},
		{"two other units", opts{}, files("from,to,capacity (veh/h)\nA,B,1\n", "from,to,demand (veh/day)\nA,B,5\n"), "A>B:1 | A>B=5", "converted neither"},
	})
}

func TestNothingIsIgnoredInSilence(t *testing.T) {
	checkReadings(t, []reading{
		{"money and a metric", opts{}, files("from,to,capacity,Cost (EUR),IGP Metric\nA,B,5,4000,7\n"), "A>B:5/7 |", `rather than "Cost (EUR)"`},
		{"a status", opts{}, files("from,to,capacity,status\nA,B,5,down\n"), "A>B:5 |", `ignored the column "status"`},
		{"a status in a graph", opts{}, files("digraph { A -> B [capacity=5, status=down] }"), "A>B:5 |", `ignored the attribute "status"`},
		{"a node's capacity", opts{}, files(ring, "name,lat,lon,capacity\nA,1,2,3\n"), strings.TrimSpace(ringRead), `ignored the column "capacity"`},
		{"a road without a length", opts{}, files("from_node_id,to_node_id,capacity,length,free_speed\n1,2,9,2,60\n2,1,9,,60\n"), "1>2:9 2>1:9 |", "f1:3: this link has neither"},
		{"a place", opts{}, files(ring, "name,lat,lon\nA,1,2 E\n"), strings.TrimSpace(ringRead), `left out a node's place, since "2 E"`},
		{"circuits", opts{}, files("circuit,from,to,capacity\nc1,A,B,1\nC1,B,A,1\n"), "A>B:1 B>A:1 |", `"c1" and "C1" are two circuits`},
		{"a space without width", opts{}, files("from,to,capacity\nA,B\u200bC,1\nBC,A,1\n"), "A>B\u200bC:1 BC>A:1 |", `"B\u200bC" and "BC" are two nodes`},
		{"an accent", opts{}, files("from,to,capacity\nZürich,Zurich,1\n"), "Zürich>Zurich:1 |", "are two nodes"},
		{"a hyphen", opts{}, files("from,to,capacity\nNew-York,New York,1\n"), "New-York>New York:1 |", "are two nodes"},
		{"addresses that differ", opts{}, files("from,to,capacity\n10.0.1.11,10.0.11.1,1\n"), "10.0.1.11>10.0.11.1:1 |", ""},
		{"JSON under a comment", opts{}, files("// today\n{\n\"links\": [\n{\n\"from\": \"a\",\n\"to\": \"b\"}]}"), "f1:1: expected an object", ""},
	})
}

func TestNodesNamedLikeHeadings(t *testing.T) {
	for _, name := range []string{"TO", "Total", "All", "Note", "Day", "source"} {
		named := strings.NewReplacer("X", name).Replace
		links, want := named("from,to,capacity\nX,a-b,5\na-b,X,5\na-b,c,1\n"), named("X>a-b:5 a-b>X:5 a-b>c:1 | ")
		checkReadings(t, []reading{
			{name + " first", opts{}, files(links, named(",X,a-b\nX,0,1\na-b,2,0\n")), want + named("X>a-b=1 a-b>X=2"), ""},
			{name + " last", opts{}, files(named(",c,a-b,X\nc,0,0,0\na-b,0,0,2\nX,0,1,0\n"), links), want + named("a-b>X=2 X>a-b=1"), ""},
		})
	}
	checkReadings(t, []reading{
		{"without a side", opts{}, files("from,to,capacity\nTO,MI,5\nMI,RM,5\n", "TO,MI,RM\n0,1,0\n0,0,2\n0,0,0\n"), "TO>MI:5 MI>RM:5 | TO>MI=1 MI>RM=2", ""},
		{"a pivot table of counts", opts{}, files(ring, "Count of Traffic,Column Labels,\nRow Labels,B,C\nA,1,1\n"), ringRead + "A>B=1 A>C=1", "counts rows"},
		{"supplies on nodes", opts{}, files(`{"directed":true,"graph":{"unit":"Gbps"},"nodes":[{"id":"a","demand":-5},{"id":"b"}],"edges":[{"source":"a","target":"b","capacity":1}]}`),
			"a>b:1e+09 |", `ignored the attribute "demand" of nodes`},
	})
}

func TestAttributesGoWithTheirDemands(t *testing.T) {
	series, _, err := format.LoadTexts(opts{DropUnreachable: true}, false, abc, "from,to,demand,id,max_hops\nc,a,1,lost,2\na,b,1,,\n")
	if err != nil || !series[0].DemandAttrs.IsZero() {
		t.Errorf("got %+v: %v", series, err)
	}
}
