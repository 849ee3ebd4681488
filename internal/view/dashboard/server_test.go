package dashboard

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
)

const (
	testToken = "0123456789abcdef"
	// hostileName must stay text wherever it is shown.
	hostileName = `<img src=x onerror=alert(1)>`
	patience    = 90 * time.Second
)

// serve starts a server of the cluster, which may be nil, on a free port.
func serve(t *testing.T, token string, cluster *watchtest.Cluster) *Server {
	t.Helper()
	return serveAt(t, "127.0.0.1:0", token, cluster)
}

func serveAt(t *testing.T, address, token string, cluster *watchtest.Cluster) *Server {
	t.Helper()
	watcher := watch.New()
	if cluster != nil {
		watcher.Connect(cluster)
	}
	s, err := Listen(address, token, "v1.2.3", watcher)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(40 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// open sends a GET request, after the edits.
func open(t *testing.T, s *Server, path string, edits ...func(*http.Request)) *http.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL()+path[1:], nil)
	check(t, err)
	for _, edit := range edits {
		edit(request)
	}
	response, err := (&http.Client{Timeout: patience}).Do(request)
	check(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

func get(t *testing.T, s *Server, path string, edits ...func(*http.Request)) (int, string) {
	t.Helper()
	response := open(t, s, path, edits...)
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(body)
}

func getJSON[T any](t *testing.T, s *Server, path string) (value T) {
	t.Helper()
	status, body := get(t, s, path)
	if err := json.Unmarshal([]byte(body), &value); status != http.StatusOK || err != nil {
		t.Fatalf("%s: status %d, %v: %s", path, status, err, body)
	}
	return value
}

func host(name string) func(*http.Request) { return func(r *http.Request) { r.Host = name } }

func header(name, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(name, value) }
}

func TestListenNeedsATokenOffLoopback(t *testing.T) {
	for _, address := range []string{"0.0.0.0:0", "[::]:0"} {
		if _, err := Listen(address, "", "", watch.New()); !errors.Is(err, ErrNeedsToken) {
			t.Errorf("%s: %v", address, err)
		}
	}
	s := serveAt(t, ":0", "", nil)
	if !s.address.IP.IsLoopback() {
		t.Errorf("without a host it listens at %v", s.address)
	}
	for _, address := range []string{"8080", "127.0.0.1:99999", s.address.String()} {
		if _, err := Listen(address, "", "", watch.New()); err == nil {
			t.Errorf("%s was accepted", address)
		}
	}
}

func TestGuard(t *testing.T) {
	plain, locked := serve(t, "", watchtest.New()), serve(t, testToken, watchtest.New())
	password := func(text string) func(*http.Request) { return func(r *http.Request) { r.SetBasicAuth("anyone", text) } }
	for name, c := range map[string]struct {
		server *Server
		edit   func(*http.Request)
		want   int
	}{
		"localhost":        {plain, host("LocalHost:9000"), 200},
		"IPv6 loopback":    {plain, host("[::1]:9000"), 200},
		"no port":          {plain, host("127.0.0.1"), 200},
		"foreign name":     {plain, host("example.org"), 403},
		"lookalike name":   {plain, host("127.0.0.1.example.org:80"), 403},
		"no token":         {locked, host("localhost"), 401},
		"bearer":           {locked, header("Authorization", "Bearer "+testToken), 200},
		"part of a bearer": {locked, header("Authorization", "Bearer "+testToken[:8]), 401},
		"password":         {locked, password(testToken), 200},
		"empty password":   {locked, password(""), 401},
	} {
		for _, path := range []string{"/", "/metrics", "/api/v1/runs", "/api/v1/events"} {
			if got := open(t, c.server, path, c.edit).StatusCode; got != c.want {
				t.Errorf("%s, %s: status %d, want %d", name, path, got, c.want)
			}
		}
	}
	if status, _ := get(t, plain, "/api/v1/runs", func(r *http.Request) { r.Method = http.MethodDelete }); status != http.StatusMethodNotAllowed {
		t.Errorf("DELETE: status %d", status)
	}
}

func TestProbesNeedNothingAndTellNothing(t *testing.T) {
	s := serve(t, testToken, nil)
	expect := func(path string, status int, body string) {
		t.Helper()
		eventually(t, path+" to say "+body, func() bool {
			gotStatus, gotBody := get(t, s, path, host("pod.example.org"))
			return gotStatus == status && strings.TrimSpace(gotBody) == body
		})
	}
	expect("/healthz", 200, "ok")
	expect("/readyz", 503, "not ready")
	cluster := watchtest.New()
	s.watcher.Connect(cluster)
	expect("/readyz", 200, "ok")
	cluster.Elect("")
	expect("/readyz", 503, "not ready")
	expect("/healthz", 200, "ok")
	s.ReadyWhen(func() bool { return true })
	expect("/readyz", 200, "ok")
}
