package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// outFile is where a result will go. It is replaced whole or not at all.
type outFile struct {
	path string
	mode fs.FileMode // of the file that it replaces, if any
	// A pipe, a device or our own stdout is written to, never replaced.
	stream, stdout bool
}

// prepareOutFile finds out, before long work and without changing anything,
// whether path can be written.
func prepareOutFile(path string) (outFile, error) {
	out := outFile{path: path}
	if err := out.probe(); err != nil {
		return out, cannotWrite(path, err)
	}
	return out, nil
}

func (o *outFile) probe() error {
	info, err := os.Stat(o.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case isStdout(info):
		o.stdout = true
		return nil
	case !info.Mode().IsRegular():
		o.stream = true
		return nil
	default:
		o.mode = info.Mode().Perm()
		if o.path, err = filepath.EvalSymlinks(o.path); err != nil {
			return err
		}
		if err := writeFile(o.path, 0, nil); err != nil {
			return err
		}
	}
	draft := o.draft()
	if err := writeFile(draft, os.O_CREATE|os.O_EXCL, nil); err != nil {
		return err
	}
	return os.Remove(draft)
}

func (o *outFile) write(data []byte) error {
	switch {
	case o.stdout: // opened anew, it would be overwritten by what is printed next
		_, err := os.Stdout.Write(data)
		return err
	case o.stream:
		return writeFile(o.path, 0, data)
	}
	draft := o.draft()
	err := writeFile(draft, os.O_CREATE|os.O_EXCL, data)
	if err == nil && o.mode != 0 {
		err = os.Chmod(draft, o.mode)
	}
	if err == nil {
		err = os.Rename(draft, o.path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
		return cannotWrite(o.path, err)
	}
	return nil
}

// draft is a fresh name beside the file, since a rename cannot cross disks.
func (o *outFile) draft() string { return filepath.Join(filepath.Dir(o.path), ".replan-"+rand.Text()) }

func writeFile(path string, flag int, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|flag, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func isStdout(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, stdout)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// samePath is for files that need not exist yet.
func samePath(a, b string) bool {
	// They fail only without a working folder, in which case neither can be written.
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}

// cannotWrite names the user's file in place of the draft.
func cannotWrite(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
