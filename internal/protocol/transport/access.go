package transport

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
)

// Access lets the owner of a local cluster's data folder steer the cluster while
// it runs. Its file is an operator's credentials with one more field.
type Access struct {
	*Credentials
	URL string `json:"url"`
}

func accessPath(folder string) string { return filepath.Join(folder, "access.json") }

// Save writes the file into a data folder, for its owner's eyes only.
func (a Access) Save(folder string) error {
	return atomicfile.Write(accessPath(folder), 0o600, func(w io.Writer) error { return json.NewEncoder(w).Encode(a) })
}

// NamesFolder reports whether a cluster is given by its data folder, not by a URL.
// A bare word is a host unless it is a folder with a local cluster's files.
func NamesFolder(cluster string) bool {
	if _, err := os.Stat(filepath.Join(cluster, "cluster.json")); err == nil {
		return true
	}
	return !strings.Contains(cluster, "://") && strings.ContainsAny(cluster, `/\`)
}

// LoadAccess reads the file in a data folder.
func LoadAccess(folder string) (Access, error) {
	var a Access
	text, err := os.ReadFile(accessPath(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return a, network.Invalidf("no cluster is running in %s: 'mcfboard run --data-dir' starts one", folder)
	} else if err != nil {
		return a, network.Invalidf("%w", err)
	}
	if a.Credentials, err = parseCredentials(text); err == nil {
		err = json.Unmarshal(text, &a)
	}
	if err != nil {
		return Access{}, network.Invalidf("%s: %w", accessPath(folder), err)
	}
	return a, nil
}

// RemoveAccess removes the file if it holds these credentials, and so leaves that
// of a rival for the folder alone.
func RemoveAccess(folder string, operator *Credentials) {
	if a, err := LoadAccess(folder); err == nil && a.Secret == operator.Secret {
		_ = os.Remove(accessPath(folder)) // its credentials are void in any case
	}
}
