package transport

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/network"
)

func TestEachRoleGetsOnlyItsOwnSecrets(t *testing.T) {
	files := must(MakeKeys(KeyOptions{Validity: time.Hour, External: true}))
	root := must(parseCredentials(files["billboard.json"]))
	for name, text := range files {
		if name == "billboard.json" {
			continue
		}
		secrets := []string{root.Secret, strings.Split(root.Key, "\n")[2], root.derive("raft"), root.derive("route")}
		for _, role := range Roles() {
			if name != string(role)+".json" && name != "nats.conf" {
				secrets = append(secrets, root.For(role).password())
			}
		}
		for i, secret := range secrets {
			if strings.Contains(string(text), secret) {
				t.Errorf("%s holds secret %d", name, i)
			}
		}
	}
}

func TestCredentialsFromTheEnvironment(t *testing.T) {
	files := must(MakeKeys(KeyOptions{}))
	path := func(name string) string {
		file := filepath.Join(t.TempDir(), name)
		must(0, os.WriteFile(file, files[name], 0o600))
		return file
	}
	check := func(flag string, want Role) {
		t.Helper()
		if got := must(LoadCredentials(flag)).Role; got != want {
			t.Errorf("got the %s's, want the %s's", got, want)
		}
	}
	t.Setenv(EnvCredentials, "")
	t.Setenv(EnvCredentialsJSON, string(files["agent.json"]))
	check("", Agent)
	t.Setenv(EnvCredentials, path("operator.json"))
	check("", Operator)
	check(path("billboard.json"), Billboard)
}

func TestBadCredentialsAreExplained(t *testing.T) {
	good := string(must(MakeKeys(KeyOptions{Validity: time.Hour}))["billboard.json"])
	secret := must(parseCredentials([]byte(good))).Secret
	expired := NewSecrets()
	must(0, addCertificates(expired, nil, KeyOptions{Validity: -time.Hour}))
	var expiredText strings.Builder
	must(0, expired.Write(&expiredText))
	t.Setenv(EnvCredentials, "")
	for text, want := range map[string]string{
		"":                 "no credentials",
		"{}":               "not a credentials file",
		good[:len(good)/2]: "not a credentials file",
		strings.Replace(good, `"version": 1`, `"version": 3`, 1):   "upgrade mcfboard",
		strings.Replace(good, `"billboard"`, `"king"`, 1):          "unknown role",
		strings.Replace(good, secret, secret[:8], 1):               "cut short",
		strings.Replace(good, "BEGIN CERT", "BEGUN CERT", 1):       "not a PEM certificate",
		strings.Replace(good, "BEGIN PRIVATE", "BEGUN PRIVATE", 1): "certificate is damaged",
		expiredText.String(): "expired",
	} {
		t.Setenv(EnvCredentialsJSON, text)
		_, err := LoadCredentials("")
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret[:8]) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if _, err := LoadCredentials(good); err == nil || strings.Contains(err.Error(), secret) {
		t.Errorf("the content in place of a path: got %v", err)
	}
}
