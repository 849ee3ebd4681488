package write

import (
	"bufio"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// An attribute is an optional column of links or demands.
type attribute struct {
	name  string
	value func(i int) string
}

// linkAttributes returns those that the instance has. A price is for per of capacity.
func linkAttributes(in *network.Instance, per float64) (list []attribute) {
	if len(in.LinkAttrs.ID) == len(in.Links) {
		list = append(list, attribute{"circuit_id", in.LinkID})
	}
	if len(in.LinkAttrs.Interface) == len(in.Links) {
		list = append(list, attribute{"interface", in.LinkInterface})
	}
	if len(in.LinkAttrs.Address) == len(in.Links) {
		list = append(list, attribute{"address", in.LinkAddress})
	}
	if delays := in.Delays(); delays != nil {
		list = append(list, attribute{"delay", func(e int) string { return number(delays[e]) }})
	}
	if groups := in.RiskGroups(); groups != nil {
		list = append(list, attribute{"risk_groups", func(e int) string { return strings.Join(groups[e], ";") }})
	}
	if len(in.LinkAttrs.UpgradePrice) == len(in.Links) {
		list = append(list, attribute{"upgrade_price", func(e int) string { return rounded(in.UpgradePrice(e) * per) }})
	}
	if times := in.BPR(); times != nil {
		list = append(list,
			attribute{"free_flow_time", func(e int) string { return number(times[e].FreeFlowTime) }},
			attribute{"bpr_b", func(e int) string { return number(times[e].B) }},
			attribute{"bpr_power", func(e int) string { return number(times[e].Power) }},
			attribute{"length", func(e int) string { return number(times[e].Length) }},
			attribute{"toll", func(e int) string { return number(times[e].Toll) }})
	}
	return list
}

func demandAttributes(in *network.Instance) (list []attribute) {
	positive := func(x float64) string {
		if x == 0 {
			return ""
		}
		return number(x)
	}
	a := in.DemandAttrs
	if len(a.ID) == len(in.Demands) {
		list = append(list, attribute{"id", in.DemandID})
	}
	if len(a.Priority) > 0 {
		list = append(list, attribute{"priority", func(i int) string { return strconv.Itoa(in.Priority(i)) }})
	}
	if len(a.MaxHops) > 0 {
		list = append(list, attribute{"max_hops", func(i int) string { return positive(float64(in.MaxHops(i))) }})
	}
	if len(a.MaxDelay) > 0 {
		list = append(list, attribute{"max_delay", func(i int) string { return positive(in.MaxDelay(i)) }})
	}
	return list
}

// rounded is number without the last digits, which a change of unit disturbs.
func rounded(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	return number(x)
}

// exactly returns a quantity in a unit, such that reading it gives the same bits.
func exactly(x float64, unit network.Unit) string {
	if x == network.Unlimited {
		return "unlimited"
	} else if unit.Size() == 1 {
		return number(x)
	}
	for _, text := range [...]string{rounded(unit.Of(x)), number(unit.Of(x))} {
		if y, _ := strconv.ParseFloat(text, 64); y*unit.Size() == x {
			return text
		}
	}
	return number(x) + " bps"
}

func csvHeader(w *bufio.Writer, start string, attributes []attribute) {
	put(w, start)
	for _, a := range attributes {
		put(w, ",", a.name)
	}
	put(w, "\n")
}

func csvEnd(w *bufio.Writer, attributes []attribute, i int) {
	for _, a := range attributes {
		put(w, ",", csvCell(a.value(i)))
	}
	put(w, "\n")
}

// CSVLinks writes a link list.
func CSVLinks(w *bufio.Writer, in *network.Instance) {
	ids, attributes := names(in, csvCell), linkAttributes(in, in.Unit.Size())
	csvHeader(w, "from,to,"+csvCell(in.Unit.Heading("capacity"))+",weight", attributes)
	for e, link := range in.Links {
		put(w, ids[link.From], ",", ids[link.To], ",", exactly(link.Capacity, in.Unit), ",", number(link.Weight))
		csvEnd(w, attributes, e)
	}
}

// CSVDemands writes a demand list, in a unit.
func CSVDemands(w *bufio.Writer, in *network.Instance, unit network.Unit) {
	ids, attributes := names(in, csvCell), demandAttributes(in)
	if len(in.Demands) == 0 {
		attributes = nil
	}
	csvHeader(w, "from,to,"+csvCell(unit.Heading("amount")), attributes)
	for i, demand := range in.Demands {
		put(w, ids[demand.From], ",", ids[demand.To], ",", exactly(demand.Amount, unit))
		csvEnd(w, attributes, i)
	}
}
