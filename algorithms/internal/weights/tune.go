package weights

import (
	"os"
	"strconv"
)

func tune(name string, v float64) float64 {
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}

var (
	sharp0  = tune("S0", 24)
	sharp1  = tune("S1", 200)
	heat0   = tune("H0", 1e-3)
	heat1   = tune("H1", 1e-4)
	pRandom = tune("PR", 0.1)
	pRaise  = tune("PU", 0.2)
	pWalk   = tune("PW", 0.7)
	pPair   = tune("PP", 0.0)
	pKeep   = tune("PK", 0.0)
	grain0  = tune("G0", 3)
	grain1  = tune("G1", 40)
	heat2   = tune("H2", 2e-2)
	cycle0  = int(tune("CYC", 8))
	nudges  = int(tune("NUDGE", 40))
)
