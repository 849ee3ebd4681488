package dashboard

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// A describedClient holds every exchange against the description that the server gives.
type describedClient struct {
	t      *testing.T
	s      *Server
	router routers.Router
	// untried has the operations that have not succeeded yet.
	untried map[string]bool
}

func bearer(r *http.Request) { r.Header.Set("Authorization", "Bearer "+testToken) }

func newDescribedClient(t *testing.T, s *Server) *describedClient {
	text, err := io.ReadAll(open(t, s, apiRoot+"/openapi.json", bearer).Body)
	check(t, err)
	description, err := openapi3.NewLoader().LoadFromData(text)
	check(t, err)
	check(t, description.Validate(t.Context()))
	// An answer may gain fields, but the description must have those of today.
	for name, schema := range description.Components.Schemas {
		schema.Value.AdditionalProperties.Has = new(strings.HasSuffix(name, "File"))
	}
	c := &describedClient{t: t, s: s, untried: map[string]bool{}}
	for _, path := range description.Paths.Map() {
		for _, operation := range path.Operations() {
			c.untried[operation.OperationID] = true
		}
	}
	description.Servers[0].URL = s.URL() + apiRoot[1:]
	c.router, err = legacy.NewRouter(description)
	check(t, err)
	return c
}

// send expects a status, and a phrase in the answer, which it returns.
func (c *describedClient) send(method, path, body string, status int, phrase string, edits ...func(*http.Request)) []byte {
	c.t.Helper()
	request := func() *http.Request {
		r, err := http.NewRequestWithContext(c.t.Context(), method, c.s.URL()+apiRoot[1:]+path, strings.NewReader(body))
		check(c.t, err)
		r.Header.Set("Content-Type", "application/json")
		for _, edit := range append([]func(*http.Request){bearer}, edits...) {
			edit(r)
		}
		return r
	}
	response, err := http.DefaultClient.Do(request())
	check(c.t, err)
	defer response.Body.Close()
	var answer []byte
	kind := response.Header.Get("Content-Type")
	if kind != "text/event-stream" {
		answer, err = io.ReadAll(response.Body)
		check(c.t, err)
	}
	if response.StatusCode != status || !strings.Contains(string(answer), phrase) {
		c.t.Fatalf("%s %s: got %d %.300s, want %d %s", method, path, response.StatusCode, answer, status, phrase)
	}
	asked := &openapi3filter.RequestValidationInput{Request: request(), Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}}
	asked.Route, asked.PathParams, err = c.router.FindRoute(asked.Request)
	check(c.t, err)
	if status < http.StatusBadRequest {
		check(c.t, openapi3filter.ValidateRequest(c.t.Context(), asked))
		delete(c.untried, asked.Route.Operation.OperationID)
	}
	if content := asked.Route.Operation.Responses.Status(status); kind != "" && content != nil && content.Value.Content.Get(kind) == nil {
		c.t.Errorf("%s %s: the description lacks %s", method, path, kind)
	}
	check(c.t, openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: asked, Status: status, Header: response.Header, Body: io.NopCloser(bytes.NewReader(answer)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: kind != "application/json"},
	}))
	return answer
}

func (c *describedClient) await(run, phrase string) {
	c.t.Helper()
	eventually(c.t, phrase, func() bool { return bytes.Contains(c.send("GET", run, "", 200, ""), []byte(phrase)) })
}

// twoWays has an optimum of 0.6, and of 0.8 without its direct link.
const twoWays = `{"format": "mcfboard-instance", "version": 1, "demands": [{"from": "a", "to": "c", "amount": 24}], "links": [
	{"from": "a", "to": "c", "capacity": 10}, {"from": "a", "to": "b", "capacity": 30}, {"from": "b", "to": "c", "capacity": 30}]}`

func submitting(more string) string { return fmt.Sprintf(`{"instance": %s%s}`, twoWays, more) }

func TestEveryOperationDoesWhatTheDescriptionSays(t *testing.T) {
	local, err := coordinator.Launch(t.Context(), coordinator.LaunchConfig{Replicas: 1, Agents: 1})
	check(t, err)
	defer local.Close()
	client, err := coordinator.NewClient(local.Conn())
	check(t, err)
	s := serve(t, testToken, nil)
	c := newDescribedClient(t, s)
	c.send("POST", "/runs", submitting(""), 405, "--http-write")
	connect, err := s.AllowWrites(Limits{BodyBytes: 2000, Runs: 1})
	check(t, err)
	c.send("POST", "/runs", submitting(""), 503, "starting")
	s.watcher.Connect(client)
	connect(client)
	eventually(t, "a leader", func() bool { _, err := s.watcher.RunsNow(t.Context()); return err == nil })

	c.send("POST", "/runs", submitting(""), 401, "token", func(r *http.Request) { r.Header.Del("Authorization") })
	c.send("POST", "/runs", submitting(""), 401, "bearer", func(r *http.Request) { r.SetBasicAuth("browser", testToken) })
	c.send("POST", "/runs", submitting(strings.Repeat(" ", 2000)), 413, "--http-max-body")
	for body, phrase := range map[string]string{
		"":                                   "empty",
		"{}":                                 "must be an object",
		`{"instance": "/etc/instance.json"}`: "must be an object",
		submitting("") + "{}":                "more follows",
		submitting(`, "method": "x=true"`):   "method",
		submitting(`, "timeout": 1e300`):     "seconds",
		submitting(`, "options": {"algorithm": "x=true"}`):   "x=true",
		submitting(`, "options": {"algorithm": "equalize"}`): "equalize",
		submitting(`, "options": {"gap": -1}`):               "gap",
		strings.Replace(submitting(""), "30", "-30", 1):      "capacity",
	} {
		c.send("POST", "/runs", body, 400, phrase)
	}
	c.send("GET", "/runs", "", 200, "[]")

	var created watch.Run
	check(t, json.Unmarshal(c.send("POST", "/runs", submitting(`, "options": {"gap": 0.001}, "wait": true`), 201, ""), &created))
	run := "/runs/" + created.ID
	c.send("POST", "/runs", submitting(""), 429, "--http-max-runs")
	c.await(run, `"waiting"`)
	c.send("DELETE", run, "", 409, "cancel it first")
	c.send("POST", run+"/changes", `{"demands": [{"from": "a", "to": "c"}]}`, 400, "no amount")
	c.send("POST", run+"/changes", `{"links": [{"from": "a", "to": "z", "action": "fail"}]}`, 400, "refused")
	c.send("POST", "/runs/none/changes", `{}`, 404, "none")
	c.send("POST", run+"/changes", `{"links": [{"from": "a", "to": "c", "action": "fail"}], "demands": [{"from": "a", "to": "c", "amount": 12}]}`, 200, `"step":1`)
	c.await(run, `"steps":2`)
	result, err := network.ReadResult(bytes.NewReader(c.send("GET", run+"/result", "", 200, "")), "result")
	if check(t, err); result.Congestion != 0.4 {
		t.Errorf("after the change the congestion is %v", result.Congestion)
	}
	for _, path := range []string{"/history?after=1&after_steps=1", "/history.csv", "/network", "/frames/latest", "/demands?from=a&limit=1", "/report"} {
		c.send("GET", run+path, "", 200, "")
	}
	for _, path := range []string{"/openapi.json", "/cluster", "/runs", "/events?run=" + created.ID} {
		c.send("GET", path, "", 200, "")
	}
	c.send("POST", run+"/cancel", "", 202, created.ID)
	c.await(run, `"finished"`)
	c.send("POST", run+"/cancel", "", 202, "finished")
	c.send("POST", run+"/changes", `{}`, 409, "has ended")
	c.send("DELETE", run, "", 204, "")
	c.send("GET", run, "", 404, "not found")

	id, err := client.Submit(t.Context(), testnet.Example(t), coordinator.Job{NoPaths: true})
	check(t, err)
	run = "/runs/" + id
	_, err = client.Watch(t.Context(), id, coordinator.Watcher{})
	check(t, err)
	_, err = s.watcher.RunsNow(t.Context())
	check(t, err)
	c.send("GET", run+"/result", "", 404, "no paths")
	c.send("GET", run+"/demands", "", 404, "no paths")
	c.send("GET", run+"/report", "", 200, "")
	if len(c.untried) > 0 {
		t.Errorf("never tried: %v", c.untried)
	}
}

func TestWritingNeedsATokenOnLoopbackToo(t *testing.T) {
	if _, err := serve(t, "", nil).AllowWrites(Limits{}); err == nil {
		t.Error("it is allowed")
	}
}
