// Package store keeps an experiment's trials in its results folder.
//
// A [Manifest] says which experiment the folder holds. Each run appends its
// trials to a [Journal] of its own, and a [Reader] finds them again. A journal
// records the columns and the corrections of the [Build] that wrote it, so a
// later build can tell which rows it would compute differently.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// The parts of a results folder that belong to the store.
const (
	manifestName = "manifest.json"
	storeFolder  = "store"
	trialsFolder = "store/trials"
	locksFolder  = "store/locks"
	// TracesFolder holds the traces, which users read in place.
	TracesFolder = "traces"
)

// Refusal is an error in what was asked for. The folder is left as it was.
type Refusal struct{ Err error }

func (r *Refusal) Error() string { return r.Err.Error() }

// Unwrap returns the cause.
func (r *Refusal) Unwrap() error { return r.Err }

// Refuse returns a [Refusal].
func Refuse(format string, args ...any) error { return &Refusal{fmt.Errorf(format, args...)} }

// ReadOnly reports whether err says that the user may not write to a file or folder.
func ReadOnly(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)
}

// CheckWritable makes the folder, and refuses it if trials cannot be stored there.
func CheckWritable(dir string) error {
	for _, folder := range []string{dir, filepath.Join(dir, storeFolder), filepath.Join(dir, trialsFolder)} {
		if _, err := os.Stat(folder); folder != dir && errors.Is(err, fs.ErrNotExist) {
			break
		}
		err := tryWriting(folder)
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		if err != nil {
			return Refuse("cannot write to %s: %w; choose another folder with --out", folder, err)
		}
	}
	return nil
}

func tryWriting(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	file, err := os.CreateTemp(folder, ".*.part")
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}
