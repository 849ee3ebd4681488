package cli

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/view/dashboard"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

const (
	httpTokenVariable = "MCFBOARD_HTTP_TOKEN"
	httpMinToken      = 16
	httpMostBody      = 1024
	httpOff           = "none"
)

// httpFlags are the flags of the commands that serve the dashboard.
type httpFlags struct {
	address, tokenFile string
	write              bool
	maxBody, maxRuns   int
}

func (f *httpFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.address, "http", "", "serve the dashboard, JSON API and metrics at this `address`, such as 127.0.0.1:8080, or none")
	cmd.Flags().StringVar(&f.tokenFile, "http-token-file", "", "`file` with the token that --http needs off loopback (default: $"+httpTokenVariable+")")
	cmd.Flags().BoolVar(&f.write, "http-write", false, "let holders of the token submit, change, cancel and delete runs over --http")
	cmd.Flags().IntVar(&f.maxBody, "http-max-body", 32, "refuse a request of more than so many `MiB`")
	cmd.Flags().IntVar(&f.maxRuns, "http-max-runs", 16, "refuse a submission while so many `runs` have not ended")
}

func (f *httpFlags) asked() bool { return f.address != "" && f.address != httpOff }

// An httpView is a command's dashboard. Without a server its methods do nothing.
type httpView struct {
	cmd     *cobra.Command
	watcher *watch.Watcher
	server  *dashboard.Server
	// asked says that --http named the address.
	asked bool
	// control is set with --http-write.
	control func(dashboard.Controller)
}

// listen starts the server that --http asks for. Without the flag, an
// interactive command on a terminal gets one on a free loopback port.
func (f *httpFlags) listen(cmd *cobra.Command, interactive bool) (*httpView, error) {
	v := &httpView{cmd: cmd, watcher: watch.New(), asked: f.asked()}
	switch {
	case f.write && !v.asked:
		return v, network.Invalidf("--http-write needs --http ADDRESS")
	case f.maxBody < 1 || f.maxBody > httpMostBody || f.maxRuns < 1:
		return v, network.Invalidf("--http-max-body must be from 1 to %d MiB, and --http-max-runs at least 1", httpMostBody)
	}
	if !v.asked && (f.address == httpOff || !interactive || !isTerminal(cmd.ErrOrStderr())) {
		return v, nil
	}
	token, err := f.token()
	if err != nil {
		return v, err
	}
	if !v.asked {
		if v.server, err = dashboard.Listen("127.0.0.1:0", token, version(), v.watcher); err != nil {
			notice(cmd, "no dashboard: %v", err)
		}
		return v, nil
	}
	v.server, err = dashboard.Listen(f.address, token, version(), v.watcher)
	switch {
	case errors.Is(err, dashboard.ErrNeedsToken):
		return v, network.Invalidf("--http %s: %w: put %d or more random characters in --http-token-file or $%s", f.address, err, httpMinToken, httpTokenVariable)
	case err != nil:
		return v, network.Invalidf("--http %s: %w", f.address, err)
	case f.write:
		if v.control, err = v.server.AllowWrites(dashboard.Limits{BodyBytes: int64(f.maxBody) << 20, Runs: f.maxRuns}); err != nil {
			v.close()
			return v, network.Invalidf("--http-write: %w: put %d or more random characters in --http-token-file or $%s", err, httpMinToken, httpTokenVariable)
		}
	}
	return v, nil
}

// token is never a flag's value, which other users could read in the process list.
func (f *httpFlags) token() (string, error) {
	token, origin := os.Getenv(httpTokenVariable), "$"+httpTokenVariable
	if f.tokenFile != "" {
		data, err := readWhole(f.tokenFile)
		if err != nil {
			return "", network.Invalidf("--http-token-file: %w", err)
		}
		token, origin = strings.TrimPrefix(string(data), "\ufeff"), f.tokenFile
	} else if token == "" {
		return "", nil
	}
	token = strings.TrimSpace(token)
	if len(token) < httpMinToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", network.Invalidf("%s: the token must be one word of %d or more ASCII characters; 'openssl rand -hex 16' makes one", origin, httpMinToken)
	}
	return token, nil
}

// watch shows a cluster, and prints where.
func (v *httpView) watch(client *coordinator.Client) {
	if v.control != nil {
		v.control(client)
	}
	if v.server != nil {
		v.watcher.Connect(client)
		notice(v.cmd, "dashboard: %s", v.server.URL())
	}
}

// readyWhen replaces the test behind /readyz.
func (v *httpView) readyWhen(ready func() bool) {
	if v.server != nil {
		v.server.ReadyWhen(ready)
	}
}

// compared draws a sequential solver's curve beside a run's.
func (v *httpView) compared(id string, r *network.Result) { v.watcher.Compare(id, r) }

// linger keeps a dashboard that --http asked for until a signal ends ctx.
func (v *httpView) linger(ctx context.Context) {
	if v.asked && v.server != nil && ctx.Err() == nil {
		notice(v.cmd, "the dashboard stays at %s until Ctrl-C", v.server.URL())
		<-ctx.Done()
	}
}

func (v *httpView) close() {
	if v.server != nil {
		_ = v.server.Close() // the process is about to end
	}
}
