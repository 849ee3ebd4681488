package arrivals

import (
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"
)

type request struct {
	Client string
	Links  []string
	Depart bool
}

// A name is a JSON string, or a number taken as it is written. Many networks
// number their nodes.
type name string

func (n *name) UnmarshalJSON(text []byte) error {
	switch c := text[0]; {
	case c == '"':
		return json.Unmarshal(text, (*string)(n))
	case c == '-', c >= '0' && c <= '9':
		*n = name(text)
		return nil
	}
	return errors.New("a client or a node must be named by a string or a number")
}

// parse returns the client's name even with an error, if it got that far.
func parse(next line) (request, error) {
	switch {
	case next.tooLong:
		return request{}, errors.New("the line is longer than the limit of 1 MiB")
	case !utf8.Valid(next.text):
		return request{}, errors.New("the line is not UTF-8 text")
	case next.text[0] != '{':
		return request{}, errors.New(`expected a JSON object such as {"client": "c1", "links": ["x"]}`)
	}
	var fields struct {
		Client name   `json:"client"`
		Links  []name `json:"links"`
		Depart bool   `json:"depart"`
	}
	err := json.Unmarshal(next.text, &fields)
	req := request{Client: string(fields.Client), Depart: fields.Depart}
	for _, node := range fields.Links {
		req.Links = append(req.Links, string(node))
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		wanted := map[string]string{"links": "a list of nodes", "depart": "true or false"}[mismatch.Field]
		return req, fmt.Errorf("%q must be %s", mismatch.Field, wanted)
	}
	switch {
	case err != nil:
	case req.Client == "":
		err = errors.New(`"client" is missing or empty`)
	case req.Depart && fields.Links != nil:
		err = errors.New(`a departure takes no "links"`)
	case !req.Depart && fields.Links == nil:
		err = errors.New(`give "links" for an arrival, or "depart": true`)
	}
	return req, err
}
