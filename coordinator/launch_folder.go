package coordinator

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// A dataFolder holds one subfolder for each replica of a local cluster.
type dataFolder struct {
	Path      string
	Replicas  int
	Temporary bool
	// Lost names the replicas whose stores are gone. They join the others.
	Lost    []string
	founded bool
}

// folderManifest records the number of replicas, which the subfolders cannot
// tell once one of them is lost.
type folderManifest struct {
	Format   string `json:"format"`
	Version  int    `json:"version"`
	Replicas int    `json:"replicas"`
	// Founded says that every replica has had a store.
	Founded bool `json:"founded"`
}

const (
	manifestName    = "cluster.json"
	manifestFormat  = "mcfboard-local-cluster"
	manifestVersion = 1
)

// openDataFolder prepares the folder at path. For an empty path it only picks a
// name that cannot be guessed: the replicas make the folder, so that it never
// exists without a process that would remove it.
func openDataFolder(path string, replicas int) (dataFolder, error) {
	if path == "" {
		return dataFolder{Path: filepath.Join(os.TempDir(), "mcfboard-"+rand.Text()), Replicas: cmp.Or(replicas, defaultReplicas), Temporary: true}, nil
	}
	file := filepath.Join(path, manifestName)
	text, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return createDataFolder(path, cmp.Or(replicas, defaultReplicas))
	} else if err != nil {
		return dataFolder{}, network.Invalidf("cannot use the data folder: %w", err)
	}
	var manifest folderManifest
	err = json.Unmarshal(text, &manifest)
	switch {
	case manifest.Format == manifestFormat && manifest.Version > manifestVersion:
		err = network.Invalidf("%s has version %d and this program reads up to %d: upgrade mcfboard", file, manifest.Version, manifestVersion)
	case err != nil, manifest.Format != manifestFormat, manifest.Replicas < 1, manifest.Replicas > maxReplicas:
		err = network.Invalidf("%s is damaged or belongs to another program: use another data folder", file)
	case replicas != 0 && replicas != manifest.Replicas:
		err = network.Invalidf("%s was made with %d replicas, not %d", path, manifest.Replicas, replicas)
	}
	folder := dataFolder{Path: path, Replicas: manifest.Replicas}
	if err == nil && manifest.Founded {
		err = folder.findLostStores()
	}
	return folder, err
}

func createDataFolder(path string, replicas int) (dataFolder, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return dataFolder{}, network.Invalidf("cannot make the data folder: %w", err)
	}
	folder := dataFolder{Path: path, Replicas: replicas}
	return folder, folder.writeManifest(false)
}

func (f dataFolder) writeManifest(founded bool) error {
	return atomicfile.Write(filepath.Join(f.Path, manifestName), 0o600, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(folderManifest{manifestFormat, manifestVersion, f.Replicas, founded})
	})
}

// findLostStores fails unless a majority of the stores is left, since only that is
// sure to hold every announced round. With none left, the cluster starts anew.
func (f *dataFolder) findLostStores() error {
	lost := slices.DeleteFunc(replicaNames(f.Replicas), func(name string) bool {
		_, err := os.Stat(filepath.Join(f.Path, name, store.FileName))
		return !errors.Is(err, fs.ErrNotExist)
	})
	switch {
	case len(lost) == f.Replicas:
		return f.writeManifest(false)
	case 2*len(lost) >= f.Replicas:
		return network.Invalidf("%s has lost the stores of %s, and the rest are no majority: put them back, or use another folder", f.Path, strings.Join(lost, " and "))
	}
	f.Lost, f.founded = lost, true
	return nil
}

// advertise tells the folder's owner how to reach the running cluster, all of whose
// stores are open.
func (f dataFolder) advertise(secrets *transport.Credentials, ports map[string]replicaPorts) error {
	if f.Temporary {
		return nil
	}
	if !f.founded {
		if err := f.writeManifest(true); err != nil {
			return err
		}
	}
	var urls []string
	for _, name := range replicaNames(f.Replicas) {
		urls = append(urls, ports[name].Client)
	}
	return transport.Access{Credentials: secrets.For(transport.Operator), URL: strings.Join(urls, ",")}.Save(f.Path)
}

// release removes all that is of no use once the cluster has stopped.
func (f dataFolder) release(credentials *transport.Credentials) error {
	if f.Temporary {
		return os.RemoveAll(f.Path)
	}
	if credentials.Role == transport.Billboard {
		transport.RemoveAccess(f.Path, credentials.For(transport.Operator))
	}
	return nil
}
