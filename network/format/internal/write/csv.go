package write

import (
	"bufio"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// csvCell returns a name as a cell that reads back as the name, and that no
// spreadsheet runs as a formula.
func csvCell(name string) string {
	name = display.Cell(name)
	if strings.ContainsAny(name, ",;|\t\"\r\n#") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// CSVLinks writes a link list.
func CSVLinks(w *bufio.Writer, in *network.Instance) {
	ids := names(in, csvCell)
	put(w, "from,to,capacity,weight\n")
	for _, link := range in.Links {
		put(w, ids[link.From], ",", ids[link.To], ",", number(link.Capacity), ",", number(link.Weight), "\n")
	}
}

// CSVDemands writes a demand list.
func CSVDemands(w *bufio.Writer, in *network.Instance) {
	ids := names(in, csvCell)
	put(w, "from,to,amount\n")
	for _, demand := range in.Demands {
		put(w, ids[demand.From], ",", ids[demand.To], ",")
		putNumber(w, demand.Amount)
		put(w, "\n")
	}
}

// Loads writes a row for each link of a result.
func Loads(w *bufio.Writer, r *network.Result) {
	weighted := false
	for _, link := range r.Links {
		weighted = weighted || link.Weight != 0
	}
	put(w, "link,from,to,capacity,flow,utilization,price")
	if weighted {
		put(w, ",weight")
	}
	for e, link := range r.Links {
		put(w, "\n", strconv.Itoa(e), ",", csvCell(link.From), ",", csvCell(link.To), ",", number(link.Capacity), ",",
			number(link.Flow), ",", number(link.Utilization()), ",", number(link.Price))
		if weighted {
			put(w, ",", number(link.Weight))
		}
	}
	put(w, "\n")
}

// Paths writes a row for each path of a result, whose link indices must be valid.
func Paths(w *bufio.Writer, r *network.Result) {
	put(w, "demand,from,to,amount,flow,share,hops,nodes,links\n")
	for i, demand := range r.Demands {
		for _, path := range demand.Paths {
			nodes, links := []string{demand.From}, []string{}
			for _, e := range path.Links {
				nodes, links = append(nodes, r.Links[e].To), append(links, strconv.Itoa(int(e)))
			}
			put(w, strconv.Itoa(i), ",", csvCell(demand.From), ",", csvCell(demand.To), ",", number(demand.Amount), ",",
				number(path.Flow), ",", number(path.Flow/demand.Amount), ",", strconv.Itoa(len(links)), ",",
				csvCell(strings.Join(nodes, " > ")), ",", strings.Join(links, " "), "\n")
		}
	}
}
