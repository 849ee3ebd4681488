// Package arrivals is the line protocol of the admit command: one JSON request a
// line in, and one JSON answer a line out.
package arrivals

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mcfboard/mcfboard/algorithms/admit"
)

// maxLine is the most bytes in a request.
const maxLine = 1 << 20

// Totals sum up a stream.
type Totals struct {
	Admitted, Refused, Departed, Errors int
	Rerouted, SwitchingCost             int
}

type arrivalReply struct {
	Client        string        `json:"client"`
	Admitted      bool          `json:"admitted"`
	SwitchingCost int           `json:"switching_cost"`
	Server        string        `json:"server,omitempty"`
	Path          []string      `json:"path,omitzero"`
	Links         []int32       `json:"links,omitzero"`
	Rerouted      []admit.Route `json:"rerouted"`
	Served        int           `json:"served"`
}

type departureReply struct {
	Client        string `json:"client"`
	Departed      bool   `json:"departed"`
	SwitchingCost int    `json:"switching_cost"`
	Served        int    `json:"served"`
}

type errorReply struct {
	Client string `json:"client,omitempty"`
	Line   int    `json:"line"`
	Error  string `json:"error"`
}

// A line is one request, or the error that ends the input.
type line struct {
	text    []byte
	tooLong bool
	err     error
}

// Serve answers each request of in until that ends or ctx does. An answer is
// flushed as soon as no further request is waiting. A bad line gets an error for
// an answer, and a blank one gets none. If ctx ends first, a read of in may still
// be under way.
func Serve(ctx context.Context, router *admit.Router, in io.Reader, out io.Writer) (Totals, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	lines := make(chan line, 64)
	go readLines(ctx, in, lines)

	s := server{router: router}
	w := bufio.NewWriter(out)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for number := 1; ctx.Err() == nil; number++ {
		var next line
		select {
		case next = <-lines:
		case <-ctx.Done():
		}
		var err error
		if next.tooLong || len(next.text) > 0 {
			err = encoder.Encode(s.answer(number, next))
		}
		if err == nil && (len(lines) == 0 || next.err != nil) {
			err = w.Flush()
		}
		if err != nil || errors.Is(next.err, io.EOF) {
			return s.Totals, err
		}
		if next.err != nil {
			return s.Totals, fmt.Errorf("reading line %d: %w", number, next.err)
		}
	}
	return s.Totals, errors.Join(ctx.Err(), w.Flush())
}

// decode reads UTF-16 that has a byte-order mark, as PowerShell writes it. It
// waits for one byte only, since the writer may be waiting for an answer.
func decode(in *bufio.Reader) (io.Reader, error) {
	first, err := in.Peek(1)
	if err == nil && first[0] >= 0xfe {
		return transform.NewReader(in, unicode.BOMOverride(transform.Nop)), nil
	}
	return in, err
}

func readLines(ctx context.Context, in io.Reader, lines chan<- line) {
	in, err := decode(bufio.NewReader(in))
	if err != nil {
		lines <- line{err: err} // the channel is still empty
		return
	}
	reader := bufio.NewReaderSize(in, maxLine+1)
	for next := (line{}); next.err == nil; {
		text, err := reader.ReadSlice('\n')
		next = line{text: bytes.Clone(bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff"))))}
		for errors.Is(err, bufio.ErrBufferFull) {
			next = line{tooLong: true}
			_, err = reader.ReadSlice('\n')
		}
		next.err = err
		select {
		case lines <- next:
		case <-ctx.Done():
			return
		}
	}
}

type server struct {
	Totals
	router *admit.Router
}

func (s *server) answer(number int, next line) any {
	var reply any
	req, err := parse(next)
	if err == nil && req.Depart {
		reply, err = s.depart(req)
	} else if err == nil {
		reply, err = s.arrive(req)
	}
	if err != nil {
		s.Errors++
		return errorReply{req.Client, number, err.Error()}
	}
	return reply
}

func (s *server) arrive(req request) (any, error) {
	answer, err := s.router.Arrive(req.Client, req.Links)
	if err != nil {
		return nil, err
	}
	reply := arrivalReply{
		Client: req.Client, Admitted: answer.Admitted, SwitchingCost: answer.SwitchingCost,
		Path: answer.Route.Path, Links: answer.Route.Links,
		Rerouted: append([]admit.Route{}, answer.Rerouted...), Served: s.router.Served(),
	}
	if !answer.Admitted {
		s.Refused++
		return reply, nil
	}
	reply.Server = reply.Path[len(reply.Path)-1]
	s.Admitted++
	s.Rerouted += len(answer.Rerouted)
	s.SwitchingCost += answer.SwitchingCost
	return reply, nil
}

func (s *server) depart(req request) (any, error) {
	cost, err := s.router.Depart(req.Client)
	if err != nil {
		return nil, err
	}
	s.Departed++
	s.SwitchingCost += cost
	return departureReply{req.Client, true, cost, s.router.Served()}, nil
}
