package main

import (
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/method/methodtest"
)

func TestConformance(t *testing.T) { methodtest.Check(t, nudge, 0.05) }
