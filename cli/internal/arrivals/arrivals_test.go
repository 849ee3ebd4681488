package arrivals

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcfboard/mcfboard/algorithms/admit"
)

func newRouter(t *testing.T) *admit.Router {
	router, err := admit.NewBipartite([]string{"a", "7"}, 1, nil)
	if err != nil {
		t.Fatal(err)
	}
	return router
}

func TestABadLineGetsAnErrorAndTheStreamGoesOn(t *testing.T) {
	for line, want := range map[string]string{
		`hello`:                                 "expected a JSON object",
		`{"client": "c"`:                        "unexpected end",
		`{"client": "c", "links": []} x`:        "invalid character",
		`{"links": ["a"]}`:                      `\"client\" is missing`,
		`{"client": "c"}`:                       `give \"links\"`,
		`{"client": "c", "links": "a"}`:         "must be a list of nodes",
		`{"client": "c", "links": [null]}`:      "a string or a number",
		`{"client": "c", "links": ["z"]}`:       `there is no node \"z\"`,
		`{"client": "c", "depart": 1}`:          "must be true or false",
		`{"client": "c", "depart": true}`:       "is not being served",
		"{\"client\": \"\xff\"}":                "not UTF-8",
		strings.Repeat("x", 3*maxLine):          "longer than the limit",
		`{"client":1,"depart":true,"links":[]}`: "takes no",
	} {
		var out strings.Builder
		in := strings.NewReader("\ufeff\r\n" + line + "\r\n" + `{"client": 5, "links": [7], "note": 1}`)
		totals, err := Serve(t.Context(), newRouter(t), in, &out)
		first, second, _ := strings.Cut(out.String(), "\n")
		if err != nil || totals != (Totals{Admitted: 1, Errors: 1, SwitchingCost: 1}) ||
			!strings.Contains(first, `"line":2,`) || !strings.Contains(first, want) || !strings.HasPrefix(second, `{"client":"5","admitted":true`) {
			t.Errorf("%.40q gives %+v, %v and\n%s", line, totals, err, out.String())
		}
	}
}

func TestUTF16GivesTheSameAnswers(t *testing.T) {
	const requests = `{"client": "Zürich", "links": ["a"]}` + "\r\n" + `{"client": "Zürich", "depart": true}` + "\r\n"
	answers := func(text string) string {
		var out strings.Builder
		if totals, err := Serve(t.Context(), newRouter(t), iotest.OneByteReader(strings.NewReader(text)), &out); err != nil || totals.Departed != 1 {
			t.Errorf("%q gives %+v, %v", text, totals, err)
		}
		return out.String()
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		wide, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(requests)
		if got, want := answers(wide), answers(requests); err != nil || got != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestEachAnswerComesBeforeTheNextRequest(t *testing.T) {
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	defer requests.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	router, done := newRouter(t), make(chan error)
	go func() {
		_, err := Serve(ctx, router, in, out)
		done <- err
	}()
	reader := bufio.NewReader(replies)
	for _, client := range []string{"c1", "c2", "c3"} {
		if _, err := io.WriteString(requests, `{"client":"`+client+`","links":["a"]}`+"\n\n"); err != nil {
			t.Fatal(err)
		}
		if reply, err := reader.ReadString('\n'); err != nil || !strings.Contains(reply, client) {
			t.Fatalf("got %q, %v", reply, err)
		}
	}
	cancel()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled stream ends with %v", err)
	}
}

func TestAFailedReadEndsTheStream(t *testing.T) {
	broken := errors.New("broken")
	if _, err := Serve(t.Context(), newRouter(t), iotest.ErrReader(broken), io.Discard); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

// FuzzServe checks that any stream is read to its end, and that each request gets
// one line of JSON.
func FuzzServe(f *testing.F) {
	f.Add(`{"client": "c", "links": ["a", 7]}` + "\n" + `{"client": 2, "links": ["a"]}` + "\r\n" + `{"client": "c", "depart": true}`)
	f.Add("\xff\xfe{\x00}\x00\n\x00")
	f.Fuzz(func(t *testing.T, requests string) {
		var out strings.Builder
		totals, err := Serve(t.Context(), newRouter(t), strings.NewReader(requests), &out)
		answers := slices.Collect(strings.Lines(out.String()))
		if err != nil || len(answers) != totals.Admitted+totals.Refused+totals.Departed+totals.Errors ||
			slices.ContainsFunc(answers, func(answer string) bool { return !json.Valid([]byte(answer)) }) {
			t.Errorf("got %+v, %v and %q", totals, err, answers)
		}
	})
}
