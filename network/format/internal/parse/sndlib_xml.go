package parse

import (
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

type sndlibXML struct {
	sndlib
	xml *xmlReader
}

func readSNDlibXML(x *xmlReader) {
	r := &sndlibXML{sndlib{Part: x.part}, x}
	r.Format = "SNDlib XML"
	x.children(r.section)
	r.finish()
}

func (r *sndlibXML) section(e element) {
	switch e.Name.Local {
	case "networkStructure":
		r.xml.children(r.section)
	case "nodes":
		r.xml.each("node", r.node)
	case "links":
		r.xml.each("link", r.linkElement)
	case "demands":
		if len(r.Matrices) == 0 {
			r.AddMatrix(0, e.line)
		}
		r.xml.each("demand", r.demand)
	}
}

func (r *sndlibXML) node(e element) {
	node := r.List(r.Ref([]byte(e.attribute("id")), e.line), e.line)
	r.xml.each("coordinates", func(element) {
		node.Position = &network.Point{}
		r.xml.children(func(axis element) {
			if text, line := r.xml.text(); axis.is("x") {
				node.Position.X = r.Number("x", text, line)
			} else if axis.is("y") {
				node.Position.Y = r.Number("y", text, line)
			}
		})
	})
}

// ends reads a link or a demand, and hands other the children that are not its ends.
func (r *sndlibXML) ends(owner element, other func(element)) (from, to int) {
	from, to = -1, -1
	r.xml.children(func(e element) {
		switch {
		case e.is("source"):
			from = r.Ref(r.xml.text())
		case e.is("target"):
			to = r.Ref(r.xml.text())
		default:
			other(e)
		}
	})
	if from < 0 || to < 0 {
		r.Failf(owner.line, "the %s needs a <source> and a <target>", owner.Name.Local)
	}
	return from, to
}

func (r *sndlibXML) linkElement(link element) {
	var installed, module, routingCost float64
	capacity := func() (x float64) {
		r.xml.each("capacity", func(element) { x = r.Capacity(r.xml.text()) })
		return x
	}
	from, to := r.ends(link, func(e element) {
		switch e.Name.Local {
		case "preInstalledModule":
			installed = capacity()
		case "routingCost":
			routingCost = r.Weight(r.xml.text())
		case "additionalModules":
			first := true
			r.xml.each("addModule", func(element) {
				if first {
					module, first = capacity(), false
				}
			})
		}
	})
	r.link([]byte(link.attribute("id")), part.NewLink(from, to, link.line), installed, module, routingCost)
}

func (r *sndlibXML) demand(demand element) {
	amount, hops, id := -1.0, 0, demand.attribute("id")
	from, to := r.ends(demand, func(e element) {
		switch e.Name.Local {
		case "demandValue":
			amount = r.Amount(r.xml.text())
		case "maxPathLength":
			hops = r.hopLimit(r.xml.text())
		case "admissiblePaths":
			r.admit(id, r.pathList())
		}
	})
	if amount < 0 {
		r.Failf(demand.line, "the demand has no <demandValue>")
	}
	r.addDemand(id, from, to, amount, hops, demand.line)
}

func (r *sndlibXML) pathList() (paths []sndlibPath) {
	r.xml.children(func(e element) {
		path := sndlibPath{line: e.line}
		r.xml.each("linkId", func(element) {
			id, _ := r.xml.text()
			path.links = append(path.links, string(id))
		})
		paths = append(paths, path)
	})
	return paths
}
