package part

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// ResolveTables reads the tables that could list either links or demands. Such a table
// is the network only if no other file is.
func ResolveTables(parts []*Part) error {
	hasNetwork := slices.ContainsFunc(parts, func(p *Part) bool { return len(p.Links) > 0 })
	for _, likelyDemands := range [...]bool{false, true} {
		for _, p := range parts {
			if p.Finish == nil || p.LikelyDemands != likelyDemands {
				continue
			}
			err := p.Finish(hasNetwork)
			if err := cmp.Or(p.Err(), err); err != nil {
				return err
			}
			hasNetwork, p.Finish = true, nil
		}
	}
	return readMatrices(parts)
}

func readMatrices(parts []*Part) error {
	names := sync.OnceValue(func() map[string]bool {
		names := map[string]bool{}
		for _, p := range parts {
			for i := 0; len(p.Links) > 0 && i < len(p.Nodes); i++ {
				names[p.Nodes[i].ID], names[p.Nodes[i].Label] = true, true
			}
		}
		return names
	})
	for _, p := range parts {
		if p.AfterNetwork == nil {
			continue
		}
		err := p.AfterNetwork(func(name string) bool { return names()[name] })
		if err := p.SkipIfOtherData(cmp.Or(p.Err(), err)); err != nil {
			return err
		}
	}
	return nil
}

// SkipIfOtherData turns an error in reading a sheet that may hold other data into
// the reason to leave it out. It returns any other error.
func (p *Part) SkipIfOtherData(err error) error {
	if err == nil || !p.MayBeOtherData {
		return err
	}
	*p = Part{File: p.File, Container: p.Container, SkipReason: "it looks like a matrix, but is none: " + strings.TrimPrefix(err.Error(), p.Container)}
	return nil
}

func (j *joiner) assignRoles(parts []*Part) error {
	for _, p := range parts {
		if len(p.Links) > 0 && j.net != nil {
			if p.Container != "" && p.Container == j.net.Container {
				return p.File.Errorf(0, "this sheet holds links, and so does %s; name the sheets to read with --sheet", j.net.File.Name)
			}
			return p.File.Errorf(0, "this file (%s) holds links, and so does %s; give one network, and demands (in a table, under a header such as \"demand\", or with --column amount=NAME)",
				p.Format, j.net.File.Name)
		} else if len(p.Links) > 0 {
			j.net = p
		}
	}
	j.skipOtherData(parts)
	for _, p := range parts {
		if err := j.assignRole(p); err != nil {
			return err
		}
	}
	if j.net == nil && parts[0].SkipReason != "" {
		return parts[0].File.Errorf(0, "the input holds no links, and this was left out: %s", parts[0].SkipReason)
	} else if j.net == nil {
		return parts[0].File.Errorf(0, "this file (%s) holds no links; give the network's file too (a table of links needs a header such as \"from,to,capacity\")", parts[0].Format)
	}
	if j.hosts != nil && !j.Gravity && (len(j.traffic) == 0 && !j.AllowNoDemands || len(j.traffic) > 0 && j.traffic[0].Grid == nil) {
		return j.hosts.File.Errorf(0, "this file reads as a list of hosts, but no file holds a matrix without names for it to order")
	}
	return j.chooseTraffic()
}

// skipOtherData leaves out the sheets that likely hold other figures than demands.
func (j *joiner) skipOtherData(parts []*Part) {
	if j.net == nil || !slices.ContainsFunc(parts, func(p *Part) bool { return p.MayBeOtherData }) {
		return
	}
	known := map[string]bool{}
	for _, node := range j.net.Nodes {
		known[textfile.Fold(node.ID)], known[textfile.Fold(node.Label)] = true, true
	}
	for _, p := range parts {
		switch {
		case !p.MayBeOtherData:
		case !slices.ContainsFunc(p.Nodes, func(node Node) bool { return known[textfile.Fold(node.ID)] }):
			p.SkipReason = "its rows and columns name no node of the network"
		case slices.ContainsFunc(parts, func(other *Part) bool {
			return other.Container == p.Container && !other.MayBeOtherData && other.demands > 0
		}):
			p.SkipReason = "another sheet has the demands; if this matrix has some too, name the sheets to read with --sheet"
		default:
			p.File.Noticef(0, "took this matrix for demands; if it holds other figures, name the sheets to read with --sheet")
		}
	}
}

func (j *joiner) assignRole(p *Part) error {
	if p.MayBeLoads && j.net != nil && j.net.Format == "TNTP" && p.demands+p.zeros+p.selves == len(j.net.Links) {
		p.SkipReason = "it gives the volume and cost of each link, which is a solution, not demands"
	}
	if p.SkipReason != "" {
		p.Used = nil
		j.noticef(p, "left out: %s", p.SkipReason)
		return nil
	}
	j.notices = append(j.notices, p.File.Notices...)
	switch {
	case p == j.net:
	case len(p.Routes) > 0:
		j.routes = p
	case len(p.Matrices) > 0, p.Grid != nil:
		j.traffic = append(j.traffic, p)
	case p.IsHosts && j.hosts != nil:
		return p.File.Errorf(0, "this file lists hosts, and so does %s", j.hosts.File.Name)
	case p.IsHosts:
		j.hosts = p
	case p.HasList():
		j.places = append(j.places, p)
	default:
		return p.File.Errorf(0, "this file (%s) holds no links and no demands", p.Format)
	}
	return nil
}

func (j *joiner) chooseTraffic() error {
	own := j.net.demands > 0
	isOwn := func(p *Part) bool { return p.Container != "" && p.Container == j.net.Container }
	if others := slices.DeleteFunc(slices.Clone(j.traffic), isOwn); len(others) < len(j.traffic) && (j.Gravity || len(others) > 0) {
		j.traffic, own = others, true
	}
	switch {
	case j.Gravity && len(j.traffic) > 0:
		return j.traffic[0].File.Errorf(0, "give either this file of demands or --demands gravity, not both")
	case j.Gravity && own:
		j.noticef(j.net, "replaced the file's own demands with gravity demands")
	case len(j.traffic) > 0 && own:
		j.noticef(j.net, "replaced the file's own demands with those of %s", j.traffic[0].File.Name)
	case len(j.traffic) == 0 && !j.Gravity && len(j.net.Matrices) > 0:
		j.traffic = []*Part{j.net}
	}
	return nil
}

// List returns the first few names in quotes, for a message.
func List(names []string) string {
	const shown = 8
	quoted := make([]string, min(len(names), shown))
	for i := range quoted {
		quoted[i] = textfile.Quote(names[i])
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}
