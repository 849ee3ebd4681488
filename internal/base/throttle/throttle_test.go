package throttle

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAMessageIsLoggedOnceInAnInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		logger := Logger(slog.New(slog.NewTextHandler(&out, nil)), time.Minute)
		for second := range 150 {
			logger.With("second", second).Warn("lasting")
			time.Sleep(time.Second)
		}
		logger.Warn("other")
		if text := out.String(); strings.Count(text, "lasting") != 3 || !strings.Contains(text, "other") {
			t.Error(text)
		}
	})
}

func TestACounterMakesNoNewMessage(t *testing.T) {
	var out bytes.Buffer
	logger := Logger(slog.New(slog.NewTextHandler(&out, nil)), time.Hour)
	logger.Warn("attempt 9 failed")
	logger.Warn("attempt 10 failed")
	if lines := bytes.Count(out.Bytes(), []byte("\n")); lines != 1 {
		t.Errorf("logged %q", &out)
	}
}
