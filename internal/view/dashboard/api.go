package dashboard

import (
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// An endpoint returns a value to send as JSON, or a download.
type endpoint func(*http.Request) (any, error)

// A download is an answer that writes itself.
type download struct {
	name, contentType string
	write             func(http.ResponseWriter) error
}

// withStatus is an answer whose status is not 200. It has no body if its value is nil.
type withStatus struct {
	status int
	value  any
}

// ServeHTTP drops errors of writing: they mean that the viewer has left.
func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer, err := e(r)
	if err != nil {
		writeError(w, statusOf(err), err.Error())
		return
	}
	if file, ok := answer.(download); ok {
		w.Header().Set("Content-Type", file.contentType)
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": file.name}))
		if file.write(w) != nil {
			panic(http.ErrAbortHandler) // so that half a file does not pass for a whole one
		}
		return
	}
	status := http.StatusOK
	if special, ok := answer.(withStatus); ok {
		status, answer = special.status, special.value
	}
	if answer == nil {
		w.WriteHeader(status)
		return
	}
	body, err := json.Marshal(answer)
	if err != nil {
		writeError(w, http.StatusInternalServerError, err.Error())
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n'))
}

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, watch.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, watch.ErrNotYet):
		return http.StatusConflict
	case errors.Is(err, network.ErrInvalid):
		return http.StatusBadRequest
	}
	return http.StatusServiceUnavailable
}

type problem struct {
	Error string `json:"error"`
}

func writeError(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(problem{text})
}

func (s *Server) ofRun(answer func(*http.Request, watch.Run) (any, error)) endpoint {
	return func(r *http.Request) (any, error) {
		run, err := s.watcher.Run(r.Context(), r.PathValue("id"))
		if err != nil {
			return nil, err
		}
		return answer(r, run)
	}
}

// whole reads a parameter that is a whole number of at least least, or missing.
func whole(name, text string, least, missing int) (int, error) {
	if text == "" {
		return missing, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least {
		return 0, network.Invalidf("%s %q is not a whole number of at least %d", name, text, least)
	}
	return n, nil
}

func (s *Server) history(r *http.Request, run watch.Run) (any, error) {
	after, err1 := whole("after", r.FormValue("after"), 0, 0)
	steps, err2 := whole("after_steps", r.FormValue("after_steps"), 0, 0)
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	return s.watcher.History(r.Context(), run, after, steps)
}

func (s *Server) historyCSV(r *http.Request, run watch.Run) (any, error) {
	history, err := s.watcher.History(r.Context(), run, 0, 0)
	return download{run.ID + ".csv", "text/csv; charset=utf-8", func(w http.ResponseWriter) error {
		return WriteCSV(w, []*watch.Archive{{History: history}})
	}}, err
}

func (s *Server) network(r *http.Request, run watch.Run) (any, error) {
	return s.watcher.Network(r.Context(), run)
}

func (s *Server) frame(r *http.Request, run watch.Run) (any, error) {
	text := r.PathValue("board")
	if text == "latest" {
		text = ""
	}
	board, err := whole("board", text, 1, watch.Latest)
	if err != nil {
		return nil, err
	}
	return s.watcher.Frame(r.Context(), run, board)
}

func (s *Server) demands(r *http.Request, run watch.Run) (any, error) {
	link, err1 := whole("link", r.FormValue("link"), 0, -1)
	limit, err2 := whole("limit", r.FormValue("limit"), 0, 100)
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	result, err := s.watcher.Result(r.Context(), run)
	if err != nil {
		return nil, err
	}
	return watch.Select(r.Context(), result, watch.Filter{From: r.FormValue("from"), To: r.FormValue("to"), Link: link, Limit: limit})
}

func (s *Server) result(r *http.Request, run watch.Run) (any, error) {
	result, err := s.watcher.Result(r.Context(), run)
	return download{run.ID + ".json", "application/json", func(w http.ResponseWriter) error { return result.Write(w) }}, err
}

func (s *Server) report(r *http.Request, run watch.Run) (any, error) {
	archive, err := s.watcher.Archive(r.Context(), run)
	return download{run.ID + ".html", "text/html; charset=utf-8", func(w http.ResponseWriter) error {
		return WriteReport(w, []*watch.Archive{archive})
	}}, err
}
