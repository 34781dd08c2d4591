package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyDifferentShardsShareAFolder(t *testing.T) {
	whole, first, second := [2]int{}, [2]int{1, 2}, [2]int{2, 2}
	for _, c := range []struct {
		holder, other [2]int
		waits         bool
	}{{whole, whole, true}, {whole, first, true}, {first, whole, true}, {first, first, true}, {first, second, false}} {
		dir := t.TempDir()
		unlock, err := LockWork(t.Context(), dir, c.holder[0], c.holder[1], nil)
		if err != nil {
			t.Fatal(err)
		}
		ctx, giveUp := context.WithCancel(t.Context())
		unlockOther, err := LockWork(ctx, dir, c.other[0], c.other[1], giveUp)
		if errors.Is(err, context.Canceled) != c.waits {
			t.Errorf("%v beside %v: %v", c.other, c.holder, err)
		}
		if giveUp(); err == nil {
			unlockOther()
		}
		unlock()
	}
}

// NFS refuses an exclusive lock on a file that is open for reading only, and a shared one if it is open for writing only.
func TestLockFilesAreOpenForReadingAndWriting(t *testing.T) {
	dir := t.TempDir()
	unlock, err := LockTables(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer unlock()
	lockFile, _ := os.Stat(filepath.Join(dir, locksFolder, "tables"))
	descriptors, _ := filepath.Glob("/proc/self/fd/*")
	if descriptors == nil {
		t.Skip("only Linux shows how a file was opened")
	}
	for _, path := range descriptors {
		if file, err := os.Stat(path); err == nil && os.SameFile(file, lockFile) {
			if link, err := os.Lstat(path); err != nil || link.Mode()&0o600 != 0o600 {
				t.Errorf("the lock file is open as %v (%v)", link.Mode(), err)
			}
			return
		}
	}
	t.Error("the lock file is not open")
}
