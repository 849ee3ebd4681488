package recheck

import (
	"fmt"

	"github.com/mcfboard/mcfboard/network"
)

// Subject checks that a result without link prices lists an instance's links and
// demands, and claims no lower bound on congestion.
func Subject(in *network.Instance, r *network.Result) error {
	bare := *r
	bare.Links, bare.Congestion, bare.Gap = make([]network.LinkFlow, len(r.Links)), 0, 0
	for e, link := range r.Links {
		if link.Price != 0 {
			return fmt.Errorf("link %d (%s) has a price, which this kind of result does not use", e, link.Name())
		}
		link.Flow, link.Added = 0, nil
		bare.Links[e] = link
	}
	return network.VerifyCertificate(in, &bare)
}
