package dashboard

import (
	"cmp"
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/network"
)

type object = map[string]any

// resultFile and instanceFile describe what their own writers and readers handle.
// Both formats have further fields.
type resultFile struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	network.Result
	Links   []network.LinkFlow `json:"links"`
	Demands []network.Routing  `json:"demands"`
}

type instanceFile struct {
	Format  string `json:"format" doc:"mcfboard-instance"`
	Version int    `json:"version" doc:"1"`
	Name    string `json:"name,omitempty"`
	Links   []struct {
		From     string  `json:"from"`
		To       string  `json:"to"`
		Capacity float64 `json:"capacity"`
		Weight   float64 `json:"weight,omitempty"`
	} `json:"links"`
	Demands []struct {
		From   string  `json:"from"`
		To     string  `json:"to"`
		Amount float64 `json:"amount"`
	} `json:"demands"`
}

// describe returns the OpenAPI description of the routes.
func (s *Server) describe() object {
	types, paths := schemas{named: object{}, names: map[reflect.Type]string{}}, map[string]object{}
	for _, r := range s.apiRoutes() {
		if paths[r.path] == nil {
			paths[r.path] = object{}
		}
		paths[r.path][strings.ToLower(r.method)] = r.operation(types)
	}
	return object{
		"openapi": "3.0.3",
		"info": object{
			"title": "mcfboard", "version": "1",
			"description": "Runs of multicommodity flow on a cluster. Writing needs --http-write and the token. Answers may gain fields.",
		},
		"servers":  []object{{"url": apiRoot}},
		"security": []object{{}, {"token": []string{}}},
		"paths":    paths,
		"components": object{
			"schemas":         types.named,
			"securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}},
		},
	}
}

func (r route) operation(types schemas) object {
	asJSON := func(value any) object {
		return object{"application/json": object{"schema": types.of(reflect.TypeOf(value))}}
	}
	parameters := []object{}
	for _, match := range regexp.MustCompile(`{(\w+)}`).FindAllStringSubmatch(r.path, -1) {
		parameters = append(parameters, object{"name": match[1], "in": "path", "required": true, "schema": object{"type": "string"}})
	}
	for _, p := range r.query {
		parameters = append(parameters, object{"name": p.name, "in": "query", "description": p.meaning, "schema": types.of(reflect.TypeOf(p.kind))})
	}
	status := cmp.Or(r.status, http.StatusOK)
	success := object{"description": http.StatusText(status)}
	if r.answer != nil {
		success["content"] = asJSON(r.answer)
	} else if r.contentType != "" {
		success["content"] = object{r.contentType: object{"schema": object{"type": "string"}}}
	}
	responses := object{strconv.Itoa(status): success}
	operation := object{"operationId": r.name, "summary": r.summary, "parameters": parameters, "responses": responses}
	errors := map[int]string{
		http.StatusBadRequest: "A bad parameter or body", http.StatusUnauthorized: "The token is missing or wrong",
		http.StatusForbidden: "The Host header is foreign", http.StatusServiceUnavailable: "The cluster does not answer, or cannot take this",
		http.StatusNotFound: "No such run", http.StatusConflict: "The run is not in a state for this",
	}
	if r.method != http.MethodGet {
		operation["security"] = []object{{"token": []string{}}}
		errors[http.StatusMethodNotAllowed] = "Writing is off"
	}
	if r.body != nil {
		operation["requestBody"] = object{"required": true, "content": asJSON(r.body)}
		errors[http.StatusRequestEntityTooLarge], errors[http.StatusTooManyRequests] = "The body is too large", "Too much work is under way"
	}
	for status, meaning := range errors {
		responses[strconv.Itoa(status)] = object{"description": meaning, "content": asJSON(problem{})}
	}
	return operation
}

// schemas describes Go types as encoding/json writes them. A field's tag doc is its description.
type schemas struct {
	named object
	names map[reflect.Type]string
}

func (s schemas) of(t reflect.Type) object {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Time]():
		return object{"type": "string", "format": "date-time"}
	case t == reflect.TypeFor[rawInstance]():
		return s.of(reflect.TypeFor[instanceFile]())
	case kind == reflect.Interface, t.Implements(reflect.TypeFor[json.Marshaler]()):
		return object{"nullable": true}
	case kind == reflect.Pointer:
		return s.of(t.Elem())
	case kind == reflect.Slice, kind == reflect.Array:
		return object{"type": "array", "items": s.of(t.Elem()), "nullable": kind == reflect.Slice}
	case kind == reflect.Map:
		return object{"type": "object", "additionalProperties": s.of(t.Elem())}
	case kind == reflect.Struct && t.Name() == "":
		return s.ofStruct(t)
	case kind == reflect.Struct:
		return object{"$ref": "#/components/schemas/" + s.nameOf(t)}
	case kind == reflect.Bool:
		return object{"type": "boolean"}
	case kind == reflect.String:
		return object{"type": "string"}
	case kind == reflect.Float32, kind == reflect.Float64:
		return object{"type": "number"}
	}
	return object{"type": "integer"}
}

// nameOf adds a struct to the named schemas, under its package's name too if its own is taken.
func (s schemas) nameOf(t reflect.Type) string {
	if s.names[t] == "" {
		title := func(word string) string { return strings.ToUpper(word[:1]) + word[1:] }
		name := title(t.Name())
		if s.named[name] != nil {
			name = title(path.Base(t.PkgPath())) + name
		}
		s.names[t], s.named[name] = name, object{}
		s.named[name] = s.ofStruct(t)
	}
	return s.names[t]
}

func (s schemas) ofStruct(t reflect.Type) object {
	properties := object{}
	var required []string
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous || !field.IsExported() || name == "-" {
			continue
		}
		name = cmp.Or(name, field.Name)
		schema := s.of(field.Type)
		if doc := field.Tag.Get("doc"); doc != "" {
			schema["description"] = doc
		}
		if properties[name] = schema; !strings.Contains(options, "omit") {
			required = append(required, name)
		}
	}
	schema := object{"type": "object", "properties": properties}
	if required != nil {
		schema["required"] = required
	}
	return schema
}
