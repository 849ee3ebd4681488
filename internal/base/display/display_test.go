package display

import "testing"

func TestText(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Text("Zürich\x1b[2J\n\u202e"), `Zürich\x1b[2J\n\u202e`},
		{Cell("=1+1"), "'=1+1"},
		{Cell("'@x"), "''@x"},
		{Cell("'s-Gravenhage"), "'s-Gravenhage"},
		{Number(0.8999992), "0.899999"},
		{Number(9953280), "9953280"},
		{Gap(0.00987), "0.987%"},
		{Gap(12.5), "1250%"},
		{Seconds(0.0123), "12.3 ms"},
		{Seconds(0.9999), "1 s"},
		{Seconds(200), "3m20s"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
