package experiment

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/slurm"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/shell"
)

// submittedJobs is a folder's record of its Slurm jobs, which keeps a shard from being queued twice.
type submittedJobs struct {
	// Work is the [workDigest] of the arrays.
	Work   string      `json:"work"`
	Arrays []slurm.Job `json:"arrays"`
	Merge  slurm.Job   `json:"merge"`

	path string
	// text is what the file held when it was last read or written.
	text []byte
}

// workDigest is the same for two submissions of an experiment if their shards do the same work.
func workDigest(m *store.Manifest, rerun Rerun) string {
	return fmt.Sprintf("%.12x", sha256.Sum256(fmt.Appendf(nil, "%d %d %q %q %q %q", m.Shards, m.Repetitions, m.Sweep, m.Strategies, m.Functions, rerun)))
}

// queuedJobs returns those of a folder's jobs that wait or run, and their
// shards in order. It refuses if they do other work than the given.
func queuedJobs(ctx context.Context, folder, work string) (jobs *submittedJobs, shards []int, err error) {
	jobs = &submittedJobs{Work: work, path: filepath.Join(folder, "jobs.json")}
	if jobs.text, err = jobs.read(); err != nil || jobs.text == nil {
		return jobs, nil, err
	}
	var recorded submittedJobs
	if err := json.Unmarshal(jobs.text, &recorded); err != nil {
		return nil, nil, refuse("%s is damaged; delete it once no job for this folder is queued", jobs.path)
	}
	for _, array := range recorded.Arrays {
		tasks, err := array.Queued(ctx, folder)
		switch {
		case err != nil:
			return nil, nil, err
		case tasks != nil && recorded.Work != work:
			return nil, nil, refuse("job array %s is still queued for this folder, with other trials or shards. Submit again when it has ended, or cancel it first:\n  %s",
				array.ID, shell.Join(slices.Concat([]string{"scancel"}, array.OnCluster(), []string{array.ID})))
		case tasks != nil:
			jobs.Arrays, shards = append(jobs.Arrays, array), append(shards, tasks...)
		}
	}
	tasks, err := recorded.Merge.Queued(ctx, folder)
	if tasks != nil {
		jobs.Merge = recorded.Merge
	}
	slices.Sort(shards)
	return jobs, shards, err
}

func (j *submittedJobs) read() ([]byte, error) {
	text, err := os.ReadFile(j.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return text, err
}

// checkUnchanged refuses if another process has submitted jobs since the record was read.
func (j *submittedJobs) checkUnchanged() error {
	text, err := j.read()
	if err == nil && !bytes.Equal(text, j.text) {
		return refuse("another `aggsim submit` has just sent jobs for this folder; repeat the command to see them")
	}
	return err
}

func (j *submittedJobs) save() (err error) {
	if j.text, err = json.Marshal(j); err != nil {
		return err
	}
	return atomicfile.WriteBytes(j.path, j.text)
}
