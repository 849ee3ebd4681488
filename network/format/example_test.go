package format_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/mcfboard/mcfboard/network/format"
)

func ExampleLoad() {
	in, _, err := format.Load(format.Options{Undirected: true}, "../../examples/links.csv", "../../examples/demands.csv")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(in.Nodes), "nodes,", len(in.Links), "links,", len(in.Demands), "demands")
	// Output: 4 nodes, 8 links, 2 demands
}

func ExampleLoadSeries() {
	series, _, err := format.LoadSeries(format.Options{}, "../../examples/links.csv", "../../examples/hourly.csv")
	if err != nil {
		log.Fatal(err)
	}
	for _, in := range series {
		fmt.Println(in.Demands[0].Amount)
	}
	// Output:
	// 7.5e+09
	// 9e+09
}

func ExampleWrite() {
	options := format.Options{DefaultCapacity: 40, AllowNoDemands: true}
	in, notices, err := format.Read(options, strings.NewReader("graph { a -- b }"), "pair.dot")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(notices[0])
	if _, err := format.Write(os.Stdout, in, format.CSV); err != nil {
		log.Fatal(err)
	}
	// Output:
	// pair.dot: gave the default capacity 40 to 1 of 1 link ("a" to "b")
	// from,to,capacity,weight
	// a,b,40,1
	// b,a,40,1
}
