// Package bench runs replan and its peers on a suite of instances. Each run is
// a process of its own, so that time and memory are what a user would see, and
// each answer goes to the checker.
package bench

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

// Entry is one instance of a suite.
type Entry struct {
	Path string
	Name string
	// Best is zero if no table lists the instance.
	Best Best
}

// extensions tells instances from the solutions and notes in a folder.
var extensions = []string{".txt", ".vrp", ".tsp", ".atsp", ".pdp", ".dat", ".json"}

// Suite lists the instances in the given files and folders. It reads each, so
// that a broken one is found before the long run. Best-known values come from
// the table at bks or, if that is empty, the bks.csv nearest above each file.
func Suite(paths []string, bks string) ([]Entry, error) {
	var suite []Entry
	for _, path := range paths {
		found, err := entries(path)
		if err != nil {
			return nil, err
		}
		suite = append(suite, found...)
	}
	tables := map[string]map[string]Best{"": nil} // the empty path is for an instance that has no table
	for i, entry := range suite {
		path := bks
		if path == "" {
			path = nearestTable(entry.Path)
		}
		if _, read := tables[path]; !read {
			table, err := ReadBest(path)
			if err != nil {
				return nil, err
			}
			tables[path] = table
		}
		suite[i].Best = tables[path][entry.Name]
	}
	return suite, nil
}

func entries(root string) (found []Entry, err error) {
	add := func(path string) error {
		problem, err := readInstance(path)
		if err == nil {
			found = append(found, Entry{Path: path, Name: problem.Name})
		}
		return err
	}
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		err = add(root)
		return found, err
	}
	// The separator makes the walk follow a root that is a link.
	err = filepath.WalkDir(root+string(filepath.Separator), func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
			return err
		}
		if err := add(path); !errors.Is(err, formats.ErrUnknownFormat) && !errors.As(err, new(notInstanceError)) {
			return err
		}
		return nil
	})
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("%s holds no instances (%s)", root, strings.Join(extensions, ", "))
	}
	return found, err
}

func readInstance(path string) (formats.Problem, error) {
	problem, err := formats.ReadFile(path)
	if _, ofEvents := errors.AsType[*events.Error](err); ofEvents || err == nil && problem.Format == formats.EventFile {
		err = notInstanceError(path)
	}
	return problem, err
}

// notInstanceError is the path of JSON that holds events or solutions.
type notInstanceError string

func (e notInstanceError) Error() string {
	return string(e) + " is an event file or other JSON, and bench takes only instances"
}
