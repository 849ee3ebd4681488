package dashboard

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/jsonerr"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
	"github.com/mcfboard/mcfboard/network/format"
)

// A Controller is the writing half of a cluster's client.
type Controller interface {
	Submit(ctx context.Context, in *network.Instance, job coordinator.Job) (id string, err error)
	Update(ctx context.Context, id string, c change.Change) (step int, err error)
	Cancel(ctx context.Context, id string) error
	Delete(ctx context.Context, id string) error
}

// Limits bound what writers can ask of a cluster.
type Limits struct {
	// BodyBytes is the size of one request.
	BodyBytes int64
	// Runs is how many may be under way or waiting for changes, whoever submitted them.
	Runs int
}

const (
	// mostBodies is how many requests with a body are served at once.
	mostBodies = 8
	// bodyTime is how long a body may take to arrive, and clusterTime the cluster to act.
	bodyTime, clusterTime = 2 * time.Minute, 2 * time.Minute
	// mostSeconds keeps a time within a time.Duration.
	mostSeconds = 1e9
)

type writer struct {
	Limits
	// bodies has a token for each request with a body.
	bodies chan struct{}
	// admitting is held from counting the runs until one is added.
	admitting sync.Mutex
	cluster   atomic.Pointer[Controller]
}

// AllowWrites turns the writing routes on, which needs a token. They serve once
// the function that it returns has been given the cluster.
func (s *Server) AllowWrites(limits Limits) (connect func(Controller), err error) {
	if s.token == "" {
		return nil, network.Invalidf("writing needs a token, on loopback too")
	}
	w := &writer{Limits: limits, bodies: make(chan struct{}, mostBodies)}
	s.writer.Store(w)
	return func(c Controller) { w.cluster.Store(&c) }, nil
}

// A refusal is an error with its own status.
type refusal struct {
	status int
	error
}

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

// A write is one request that may change the cluster.
type write struct {
	*writer
	Controller
	request  *http.Request
	response http.ResponseWriter
}

// writing admits a request that has passed the guard. It takes no password, since a
// browser would add that to a foreign page's requests too.
func (s *Server) writing(serve func(context.Context, write) (any, error)) http.Handler {
	return http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		endpoint(func(*http.Request) (any, error) {
			w := s.writer.Load()
			scheme, _, _ := strings.Cut(request.Header.Get("Authorization"), " ")
			switch {
			case w == nil:
				return nil, refuse(http.StatusMethodNotAllowed, "this server only reads: start it with --http-write and a token")
			case !strings.EqualFold(scheme, "Bearer"):
				return nil, refuse(http.StatusUnauthorized, "writing needs the token as a bearer token")
			case w.cluster.Load() == nil:
				return nil, watch.ErrStarting
			}
			ctx, cancel := context.WithTimeout(request.Context(), bodyTime+clusterTime)
			defer cancel()
			return serve(ctx, write{writer: w, Controller: *w.cluster.Load(), request: request, response: response})
		}).ServeHTTP(response, request)
	})
}

// read decodes the body, and holds one of the places for bodies until release.
func (w write) read(into any) (release func(), err error) {
	select {
	case w.bodies <- struct{}{}:
	default:
		return func() {}, refuse(http.StatusTooManyRequests, "%d submissions and changes are under way; ask again", mostBodies)
	}
	control := http.NewResponseController(w.response)
	_ = control.SetReadDeadline(time.Now().Add(bodyTime))
	text, err := io.ReadAll(http.MaxBytesReader(w.response, w.request.Body, w.BodyBytes))
	if err == nil {
		_ = control.SetReadDeadline(time.Time{})
		err = decodeStrictly(text, into)
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		err = refuse(http.StatusRequestEntityTooLarge, "the body has over %d bytes; --http-max-body sets that limit", w.BodyBytes)
	} else if err != nil {
		err = network.Invalidf("the body: %w", jsonerr.Plain(err))
	}
	return func() { <-w.bodies }, err
}

func decodeStrictly(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); errors.Is(err, io.EOF) {
		return errors.New("it is empty, and must be a JSON object")
	} else if err != nil {
		return err
	}
	if len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0 {
		return errors.New("more follows the object")
	}
	return nil
}

// A rawInstance is the text of an instance's JSON file.
type rawInstance struct{ json.RawMessage }

type submission struct {
	Instance      rawInstance    `json:"instance"`
	Options       option.Options `json:"options,omitzero"`
	Wait          bool           `json:"wait,omitempty" doc:"Stay up for changes until cancelled."`
	Timeout       float64        `json:"timeout,omitempty" doc:"End with the result so far after so many seconds."`
	RoundInterval float64        `json:"round_interval,omitempty" doc:"The least seconds that a round takes."`
}

type submitted struct {
	watch.Run
	Notices []string `json:"notices,omitempty" doc:"What was assumed or left out in reading the instance."`
}

func (sub submission) job() (coordinator.Job, error) {
	if min(sub.Timeout, sub.RoundInterval) < 0 || max(sub.Timeout, sub.RoundInterval) > mostSeconds {
		return coordinator.Job{}, network.Invalidf("timeout and round_interval are seconds, from 0 to %g", mostSeconds)
	} else if !bytes.HasPrefix(sub.Instance.RawMessage, []byte("{")) {
		return coordinator.Job{}, network.Invalidf(`"instance" must be an object, as 'mcfboard convert --out instance.json' writes it`)
	}
	duration := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
	return coordinator.Job{Options: sub.Options, Wait: sub.Wait, Timeout: duration(sub.Timeout), RoundInterval: duration(sub.RoundInterval)}, nil
}

func (s *Server) submit(ctx context.Context, w write) (any, error) {
	var sub submission
	release, err := w.read(&sub)
	defer release()
	if err != nil {
		return nil, err
	}
	job, err := sub.job()
	if err != nil {
		return nil, err
	}
	in, notices, err := format.Read(format.Options{}, bytes.NewReader(sub.Instance.RawMessage), "instance")
	if err != nil {
		return nil, err
	}
	id, err := s.admit(ctx, w, in, job)
	if err != nil {
		return nil, err
	}
	// The run is stored, so its id goes out even if the cluster has just fallen silent.
	run, err := s.watcher.RunNow(ctx, id)
	if err != nil {
		run.ID, run.State = id, record.Starting
	}
	w.response.Header().Set("Location", "runs/"+id)
	return withStatus{http.StatusCreated, submitted{Run: run, Notices: notices}}, nil
}

func (s *Server) admit(ctx context.Context, w write, in *network.Instance, job coordinator.Job) (id string, err error) {
	w.admitting.Lock()
	defer w.admitting.Unlock()
	runs, err := s.watcher.RunsNow(ctx)
	if err != nil {
		return "", err
	}
	open := 0
	for _, run := range runs {
		if !run.State.Final() {
			open++
		}
	}
	if open >= w.Runs {
		return "", refuse(http.StatusTooManyRequests, "%d runs have not ended, and --http-max-runs is %d; wait, or cancel one", open, w.Runs)
	}
	return w.Submit(ctx, in, job)
}

// A changeRequest is a change whose amounts cannot be left out, since 0 removes a demand.
type changeRequest struct {
	Format  string `json:"format,omitempty" doc:"mcfboard-change, as in a file."`
	Version int    `json:"version,omitempty" doc:"1"`
	change.Change
	Demands []struct {
		change.Demand
		Amount *float64 `json:"amount" doc:"0 removes the demand."`
	} `json:"demands,omitempty"`
}

type changed struct {
	Step int `json:"step" doc:"The step that solves the changed instance. It has ended once the run's steps exceed it."`
}

func (s *Server) change(ctx context.Context, w write) (any, error) {
	var asked changeRequest
	release, err := w.read(&asked)
	defer release()
	if err != nil {
		return nil, err
	} else if asked.Format != "" && asked.Format != "mcfboard-change" || asked.Version < 0 || asked.Version > 1 {
		return nil, network.Invalidf("the body is not version 1 of a change")
	}
	for _, d := range asked.Demands {
		if d.Amount == nil {
			return nil, network.Invalidf("demand %q to %q has no amount; 0 removes it", d.From, d.To)
		}
		asked.Change.Demands = append(asked.Change.Demands, change.Demand{From: d.From, To: d.To, Amount: *d.Amount})
	}
	run, err := s.watcher.RunNow(ctx, w.request.PathValue("id"))
	if err != nil {
		return nil, err
	} else if run.State.Final() {
		return nil, refuse(http.StatusConflict, `run %s has ended; one that is submitted with "wait": true stays up for changes`, run.ID)
	}
	step, err := w.Update(ctx, run.ID, asked.Change)
	_, _ = s.watcher.RunsNow(ctx) // so that the next reader sees it
	return changed{step}, err
}

func (s *Server) cancel(ctx context.Context, w write) (any, error) {
	run, err := s.watcher.RunNow(ctx, w.request.PathValue("id"))
	if err == nil && !run.State.Final() {
		if err = w.Cancel(ctx, run.ID); err == nil {
			run, err = s.watcher.RunNow(ctx, run.ID)
		}
	}
	return withStatus{http.StatusAccepted, run}, err
}

func (s *Server) delete(ctx context.Context, w write) (any, error) {
	run, err := s.watcher.RunNow(ctx, w.request.PathValue("id"))
	if err != nil {
		return nil, err
	} else if !run.State.Final() {
		return nil, refuse(http.StatusConflict, "run %s has not ended; cancel it first", run.ID)
	}
	err = w.Delete(ctx, run.ID)
	_, _ = s.watcher.RunsNow(ctx) // so that the next reader misses it
	return withStatus{status: http.StatusNoContent}, err
}
