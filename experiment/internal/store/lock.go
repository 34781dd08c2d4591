package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Locks prevent duplicate work and keep a folder's tables consistent. The system
// releases them when a run dies. Stored trials are safe without them, so a file
// system that has none (some clusters) is no error.

// lock takes the named lock of a folder, and calls waiting once if it has to wait.
func lock(ctx context.Context, dir, name string, shared bool, waiting func()) (unlock func(), err error) {
	folder := filepath.Join(dir, locksFolder)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	path := filepath.Join(folder, name)
	file := flock.New(path, flock.SetFlag(lockFileFlag(path)), flock.SetPermissions(0o666))
	try := file.TryLock
	if shared {
		try = file.TryRLock
	}
	held := func() bool {
		taken, unsupported := try()
		return !taken && unsupported == nil
	}
	for ; held(); waiting = nil {
		if waiting != nil {
			waiting()
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
	return func() { _ = file.Unlock() }, nil
}

// lockFileFlag says how to open a lock file. NFS grants an exclusive lock only
// on a file that is open for writing. Local file systems also lock one that is
// open for reading, which may be all that another user's file allows.
func lockFileFlag(path string) int {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
	if err != nil {
		return os.O_CREATE | os.O_RDONLY
	}
	_ = file.Close()
	return os.O_CREATE | os.O_RDWR
}

// LockSubmission lets one process at a time submit jobs for a folder.
func LockSubmission(ctx context.Context, dir string) (unlock func(), err error) {
	return lock(ctx, dir, "submit", false, nil)
}

// LockTables guards the manifest, the tables and the figures.
func LockTables(dir string) (unlock func(), err error) {
	return lock(context.Background(), dir, "tables", false, nil)
}

// LockWork lets shards of one folder run side by side, and anything else one at a time.
// The run is shard index of count; count is 0 for the whole experiment.
func LockWork(ctx context.Context, dir string, index, count int, waiting func()) (unlock func(), err error) {
	unlockAll, err := lock(ctx, dir, "work", count > 0, waiting)
	if err != nil || count == 0 {
		return unlockAll, err
	}
	unlockShard, err := lock(ctx, dir, fmt.Sprintf("shard-%d-of-%d", index, count), false, waiting)
	if err != nil {
		unlockAll()
		return nil, err
	}
	return func() { unlockShard(); unlockAll() }, nil
}
