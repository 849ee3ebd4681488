package network

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
)

const (
	resultFormat  = "mcfboard-result"
	resultVersion = 1
)

// resultHead is a result file without its links, demands and extra fields.
type resultHead struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	*Result
}

// WriteSummary writes the result as JSON, without its links and demands, and
// without the planning tools' bulky fields "proof", "failure_loads" and "split_routes".
func (r *Result) WriteSummary(w io.Writer) error {
	summary := *r
	summary.DemandIDs = nil
	if r.Kind != "" {
		summary.Extra = maps.Clone(r.Extra)
		delete(summary.Extra, "proof")
		delete(summary.Extra, "failure_loads")
		delete(summary.Extra, "split_routes")
	}
	head, err := summary.openObject()
	if err != nil {
		return err
	}
	_, err = w.Write(append(head, "}\n"...))
	return err
}

// Write writes the whole result as JSON, one link or demand a line. It streams,
// so it needs little memory beyond the result.
func (r *Result) Write(w io.Writer) error { return r.Stream().Write(w) }

// Write is [Result.Write].
func (s *ResultStream) Write(w io.Writer) error {
	r := s.Summary
	head, err := r.openObject()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	// A bufio.Writer keeps its first error, and Flush returns it.
	put := func(b []byte) { _, _ = out.Write(b) }
	put(append(head, ",\n\"links\":["...))
	for e, link := range r.Links {
		line, err := json.Marshal(link)
		if err != nil {
			return fmt.Errorf("link %d: %w", e, err)
		}
		put(append(appendItemStart(out.AvailableBuffer(), e), line...))
	}
	put([]byte("],\n\"demands\":["))
	names := quotedNames{}
	if err := s.Each(context.Background(), func(block []Routing, first int) error {
		for i, routing := range block {
			line, err := appendRouting(appendItemStart(out.AvailableBuffer(), first+i), routing, names)
			if err != nil {
				return fmt.Errorf("demand %d: %w", first+i, err)
			}
			put(line)
		}
		return out.Flush()
	}); err != nil {
		return err
	}
	put([]byte("]}\n"))
	return out.Flush()
}

// openObject returns the summary without its closing brace.
func (r *Result) openObject() ([]byte, error) {
	own := *r
	if _, taken := r.Extra["cost"]; taken {
		own.Cost = nil // a key is written once, and the caller's field comes first
	}
	head, err := json.Marshal(resultHead{resultFormat, resultVersion, &own})
	if err != nil {
		return nil, err
	}
	head = head[:len(head)-1]
	for _, name := range slices.Sorted(maps.Keys(r.Extra)) {
		field, err := json.Marshal(map[string]json.RawMessage{name: r.Extra[name]})
		if err != nil {
			return nil, err
		}
		head = append(append(head, ','), field[1:len(field)-1]...)
	}
	return head, nil
}

func appendItemStart(b []byte, index int) []byte {
	if index > 0 {
		b = append(b, ',')
	}
	return append(b, '\n')
}

// quotedNames caches node names as JSON strings: millions of demands repeat few.
type quotedNames map[string][]byte

func (q quotedNames) of(name string) []byte {
	quoted, ok := q[name]
	if !ok {
		quoted, _ = json.Marshal(name) // a string always encodes
		q[name] = quoted
	}
	return quoted
}

func appendRouting(b []byte, routing Routing, names quotedNames) ([]byte, error) {
	b = append(append(b, `{"from":`...), names.of(routing.From)...)
	b = append(append(b, `,"to":`...), names.of(routing.To)...)
	b = strconv.AppendFloat(append(b, `,"amount":`...), routing.Amount, 'g', -1, 64)
	sum := routing.Amount
	for j, path := range routing.Paths {
		if j == 0 {
			b = append(b, `,"paths":[{"links":[`...)
		} else {
			b = append(b, `,{"links":[`...)
		}
		for k, e := range path.Links {
			if k > 0 {
				b = append(b, ',')
			}
			b = strconv.AppendInt(b, int64(e), 10)
		}
		b = append(strconv.AppendFloat(append(b, `],"flow":`...), path.Flow, 'g', -1, 64), '}')
		sum += path.Flow
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, fmt.Errorf("its amount or a path's flow is %v", sum)
	}
	if len(routing.Paths) > 0 {
		b = append(b, ']')
	}
	return append(appendWaypoints(b, routing.Waypoints, names), '}'), nil
}

func appendWaypoints(b []byte, waypoints []string, names quotedNames) []byte {
	if waypoints == nil {
		return b
	}
	b = append(b, `,"waypoints":[`...)
	for k, name := range waypoints {
		if k > 0 {
			b = append(b, ',')
		}
		b = append(b, names.of(name)...)
	}
	return append(b, ']')
}
