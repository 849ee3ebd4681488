package cli

import "testing"

func TestAProgressLineKeepsItsGap(t *testing.T) {
	const line = "garg-koenemann round 1234  congestion 1.06633  lower bound 1.05606  gap 0.973%"
	for width, want := range map[int]string{
		0:  line,
		80: line,
		60: "garg-koenemann round 1234  congestion 1.06633  gap 0.973%",
		40: "garg-koenemann round 1234  gap 0.973%",
		25: "… round 1234  gap 0.973%",
		12: "gap 0.973%",
	} {
		if got := fitLine(line, width); got != want {
			t.Errorf("%d columns: got %q, want %q", width, got, want)
		}
	}
}
