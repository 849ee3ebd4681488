package write

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/parse"
)

// JSON writes our own format, one node, link or demand a line.
func JSON(w *bufio.Writer, in *network.Instance) {
	ids := names(in, jsonString)
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d", parse.InstanceFormat, parse.InstanceVersion)
	if in.Name != "" {
		put(w, ",\n  \"name\": ", jsonString(in.Name))
	}
	if in.Unit != "" {
		put(w, ",\n  \"display_unit\": ", jsonString(string(in.Unit)))
	}
	if RepeatsPairs(in) {
		put(w, ",\n  \"separate_demands\": true")
	}
	jsonList(w, "nodes", len(in.Nodes), func(v int) {
		put(w, `"id": `, ids[v])
		if in.Nodes[v].NoTransit {
			put(w, `, "transit": false`)
		}
		if at := in.Nodes[v].Position; at != nil {
			put(w, `, "x": `, number(at.X), `, "y": `, number(at.Y))
		}
	})
	jsonList(w, "links", len(in.Links), func(e int) {
		link := in.Links[e]
		put(w, `"from": `, ids[link.From], `, "to": `, ids[link.To], `, "capacity": `, number(link.Capacity))
		if link.Weight != 1 {
			put(w, `, "weight": `, number(link.Weight))
		}
		jsonLinkAttributes(w, in, e)
	})
	jsonList(w, "demands", len(in.Demands), func(i int) {
		demand := in.Demands[i]
		put(w, `"from": `, ids[demand.From], `, "to": `, ids[demand.To], `, "amount": `)
		if putNumber(w, demand.Amount); !in.DemandAttrs.IsZero() {
			jsonDemandAttributes(w, in, i)
		}
	})
	put(w, "\n}\n")
}

func jsonLinkAttributes(w *bufio.Writer, in *network.Instance, e int) {
	if id := in.LinkID(e); id != "" {
		put(w, `, "id": `, jsonString(id))
	}
	if name := in.LinkInterface(e); name != "" {
		put(w, `, "interface": `, jsonString(name))
	}
	if address := in.LinkAddress(e); address != "" {
		put(w, `, "address": `, jsonString(address))
	}
	if delays := in.Delays(); delays != nil {
		put(w, `, "delay": `, number(delays[e]))
	}
	if groups := in.RiskGroups(); groups != nil && len(groups[e]) > 0 {
		jsonField(w, "risk_groups", groups[e])
	}
	if len(in.LinkAttrs.UpgradePrice) == len(in.Links) {
		put(w, `, "upgrade_price": `, number(in.UpgradePrice(e)))
	}
	if times := in.BPR(); times != nil {
		jsonField(w, "bpr", times[e])
	}
}

func jsonDemandAttributes(w *bufio.Writer, in *network.Instance, i int) {
	if id := in.DemandID(i); id != "" {
		put(w, `, "id": `, jsonString(id))
	}
	if priorities := in.DemandAttrs.Priority; len(priorities) > 0 && priorities[i] > 0 {
		jsonField(w, "priority", priorities[i])
	}
	if hops := in.MaxHops(i); hops > 0 {
		jsonField(w, "max_hops", hops)
	}
	if delay := in.MaxDelay(i); delay > 0 {
		put(w, `, "max_delay": `, number(delay))
	}
	if paths := in.AdmissiblePaths(i); len(paths) > 0 {
		jsonField(w, "paths", paths)
	}
}

func jsonField(w *bufio.Writer, name string, value any) {
	text, _ := json.Marshal(value) // those of a valid instance always encode
	put(w, `, "`, name, `": `, string(text))
}

func jsonList(w *bufio.Writer, name string, n int, fields func(i int)) {
	put(w, ",\n  \"", name, `": [`)
	for i := range n {
		if i > 0 {
			put(w, ",")
		}
		put(w, "\n    {")
		fields(i)
		put(w, "}")
	}
	if n > 0 {
		put(w, "\n  ")
	}
	put(w, "]")
}

func jsonString(s string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return strings.ReplaceAll(strings.TrimSuffix(text.String(), "\n"), "\ufeff", `\ufeff`)
}
