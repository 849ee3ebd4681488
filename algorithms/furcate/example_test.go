package furcate_test

import (
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/network/generate"
)

func ExampleRoute() {
	in, _ := generate.FurcationTree(4, 1)
	r, _ := furcate.Route(context.Background(), in, furcate.Options{Degree: 2})
	var d furcate.Details
	_ = r.DecodeExtra(&d)
	fmt.Println(d.FractionalNodeLoad, d.NodeLoad, d.Guarantee, d.NextHops[0].Ratio)
	// Output: 1 1.25 2 0.5
}
