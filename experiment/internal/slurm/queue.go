package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Queued returns the array indices of the job's tasks that wait or run; a job
// that is no array has the index 0. Only a job whose script is in folder counts,
// as ids are used again and a results folder may be copied to another cluster.
func (j Job) Queued(ctx context.Context, folder string) ([]int, error) {
	if j.ID == "" {
		return nil, nil
	}
	out, complaint, err := call(ctx, "", "squeue",
		append(j.OnCluster(), "--noheader", "--all", "--array", "--jobs="+j.ID, "--format=%K|%T|%o")...)
	switch {
	case errors.Is(err, exec.ErrNotFound) || strings.Contains(complaint, "Invalid job id"):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("squeue cannot tell whether job %s is still queued (%w): %s", j.ID, errors.Join(ctx.Err(), err), complaint)
	}
	var indices []int
	for line := range strings.Lines(out) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 3); len(fields) == 3 && fields[1] != "COMPLETING" &&
			sameFile(filepath.Dir(fields[2]), folder) {
			index, _ := strconv.Atoi(fields[0]) // "N/A" outside an array
			indices = append(indices, index)
		}
	}
	return indices, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Wait returns when the job has left the queue. It asks less and less often, to spare the controller.
func (j Job) Wait(ctx context.Context, folder string) error {
	const maxPause, maxFailures = 30 * time.Second, 10
	for pause, failures := 250*time.Millisecond, 0; ; pause = min(pause*3/2, maxPause) {
		tasks, err := j.Queued(ctx, folder)
		if failures++; err == nil {
			failures = 0
		}
		if err == nil && tasks == nil || failures == maxFailures {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
