package dashboard

import (
	"net/http"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/view/watch"
)

const apiRoot = "/api/v1"

// A route is one operation of the API. The server and its OpenAPI description are
// both made from the list of them.
type route struct {
	method, path, name, summary string
	query                       []parameter
	// body and answer are values of the JSON types that go in and out, or nil.
	// An answer that is no JSON has a contentType.
	body, answer any
	contentType  string
	// status is that of success, if it is not 200.
	status  int
	handler http.Handler
}

// A parameter has a value of its type in kind.
type parameter struct {
	name    string
	kind    any
	meaning string
}

func (s *Server) apiRoutes() []route {
	const get, post = http.MethodGet, http.MethodPost
	after := parameter{"after", 0, "Leave out the rounds up to this board."}
	return []route{
		{
			method: get, path: "/openapi.json", name: "getDescription", summary: "This description",
			answer: map[string]any{}, handler: endpoint(func(*http.Request) (any, error) { return s.describe(), nil }),
		},
		{
			method: get, path: "/cluster", name: "getCluster", summary: "The replicas and agent processes",
			answer: record.Cluster{}, handler: endpoint(func(r *http.Request) (any, error) { return s.watcher.Cluster(r.Context()) }),
		},
		{
			method: get, path: "/runs", name: "listRuns", summary: "All runs, the oldest first",
			answer: []watch.Run{}, handler: endpoint(func(r *http.Request) (any, error) { return s.watcher.Runs(r.Context()) }),
		},
		{
			method: post, path: "/runs", name: "submitRun", summary: "Submit a run",
			body: submission{}, status: http.StatusCreated, answer: submitted{}, handler: s.writing(s.submit),
		},
		{
			method: get, path: "/runs/{id}", name: "getRun", summary: "One run",
			answer: watch.Run{}, handler: s.ofRun(func(_ *http.Request, run watch.Run) (any, error) { return run, nil }),
		},
		{
			method: http.MethodDelete, path: "/runs/{id}", name: "deleteRun", summary: "Delete a run that has ended",
			status: http.StatusNoContent, handler: s.writing(s.delete),
		},
		{
			method: post, path: "/runs/{id}/changes", name: "changeRun", summary: "Change a run's demands or links, at its next round",
			body: changeRequest{}, answer: changed{}, handler: s.writing(s.change),
		},
		{
			method: post, path: "/runs/{id}/cancel", name: "cancelRun", summary: "End a run at its next round, with that round's result",
			status: http.StatusAccepted, answer: watch.Run{}, handler: s.writing(s.cancel),
		},
		{
			method: get, path: "/runs/{id}/history", name: "getHistory", summary: "A run's kept rounds and its ended steps",
			query:  []parameter{after, {"after_steps", 0, "Leave out so many steps."}},
			answer: watch.History{}, handler: s.ofRun(s.history),
		},
		{
			method: get, path: "/runs/{id}/history.csv", name: "getHistoryCSV", summary: "A run's kept rounds as CSV",
			contentType: "text/csv", handler: s.ofRun(s.historyCSV),
		},
		{
			method: get, path: "/runs/{id}/network", name: "getNetwork", summary: "A run's nodes and links, laid out for drawing",
			answer: watch.Network{}, handler: s.ofRun(s.network),
		},
		{
			method: get, path: "/runs/{id}/frames/{board}", name: "getFrame", summary: "The link flows of the latest kept round up to a board, or of \"latest\"",
			answer: record.Frame{}, handler: s.ofRun(s.frame),
		},
		{
			method: get, path: "/runs/{id}/demands", name: "getDemands", summary: "The largest demands that match, with their paths",
			query: []parameter{
				{"from", "", "The source's name."}, {"to", "", "The target's name."},
				{"link", 0, "The index of a link that a path crosses."}, {"limit", 0, "How many to return; 100 if not given."},
			},
			answer: watch.Demands{}, handler: s.ofRun(s.demands),
		},
		{
			method: get, path: "/runs/{id}/result", name: "getResult", summary: "The result of the latest step that has ended",
			answer: resultFile{}, handler: s.ofRun(s.result),
		},
		{
			method: get, path: "/runs/{id}/report", name: "getReport", summary: "A run's report",
			contentType: "text/html", handler: s.ofRun(s.report),
		},
		{
			method: get, path: "/events", name: "streamEvents", summary: "Server-sent events: runs, run, round, cluster and trouble",
			query:       []parameter{{"run", "", "The id of a run whose rounds to send."}, after},
			contentType: "text/event-stream", handler: http.HandlerFunc(s.serveEvents),
		},
	}
}

func (s *Server) routeAPI(mux *http.ServeMux) {
	for _, r := range s.apiRoutes() {
		mux.Handle(r.method+" "+apiRoot+r.path, r.handler)
	}
	mux.HandleFunc("GET /api/", func(w http.ResponseWriter, _ *http.Request) {
		writeError(w, http.StatusNotFound, "there is no such route; "+apiRoot+"/openapi.json lists them")
	})
}
