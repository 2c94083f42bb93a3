package embedded

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// folderVersion is that of the data folder's layout: these two files, and
// JetStream's own store.
const (
	folderVersion = "1"
	versionFile   = "replan.version"
	lockFile      = "replan.lock"
)

// folder is a data folder that no other process is using.
type folder struct{ lock *flock.Flock }

func openFolder(path string) (*folder, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("make the data folder: %w", err)
	}
	f := &folder{flock.New(filepath.Join(path, lockFile))}
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("lock the data folder: %w", err)
	} else if !locked {
		return nil, fmt.Errorf("the data folder %s is in use by another replan", path)
	}
	text, err := os.ReadFile(filepath.Join(path, versionFile))
	switch version := strings.TrimSpace(string(text)); {
	case err != nil && !errors.Is(err, os.ErrNotExist):
	case version == "":
		err = os.WriteFile(filepath.Join(path, versionFile), []byte(folderVersion+"\n"), 0o600)
	case version != folderVersion:
		err = fmt.Errorf("the data folder %s has format version %s, and this release reads %s: upgrade replan", path, version, folderVersion)
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *folder) close() error { return f.lock.Unlock() }
