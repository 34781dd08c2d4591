package slurm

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
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/shell"
)

// Record is a folder's record of its Slurm jobs, which keeps a shard from being queued twice.
type Record struct {
	// Work is the [WorkDigest] of the arrays.
	Work   string `json:"work"`
	Arrays []Job  `json:"arrays"`
	Merge  Job    `json:"merge"`

	path string
	// text is what the file held when it was last read or written.
	text []byte
}

// WorkDigest is the same for two submissions of an experiment if their shards do the same work.
func WorkDigest(m *store.Manifest, rerun store.Rerun) string {
	return fmt.Sprintf("%.12x", sha256.Sum256(fmt.Appendf(nil, "%d %d %q %q %q %q",
		m.Shards, m.Repetitions, m.Sweep, m.Strategies, m.Functions, rerun)))
}

// Queued returns those of a folder's jobs that wait or run, and their
// shards in order. It refuses if they do other work than the given.
func Queued(ctx context.Context, folder, work string) (jobs *Record, shards []int, err error) {
	jobs = &Record{Work: work, path: filepath.Join(folder, "jobs.json")}
	if jobs.text, err = jobs.read(); err != nil || jobs.text == nil {
		return jobs, nil, err
	}
	var recorded Record
	if err := json.Unmarshal(jobs.text, &recorded); err != nil {
		return nil, nil, store.Refuse("%s is damaged; delete it once no job for this folder is queued", jobs.path)
	}
	for _, array := range recorded.Arrays {
		tasks, err := array.Queued(ctx, folder)
		switch {
		case err != nil:
			return nil, nil, err
		case tasks != nil && recorded.Work != work:
			return nil, nil, store.Refuse("job array %s is still queued for this folder, with other trials or shards. "+
				"Submit again when it has ended, or cancel it first:\n  %s",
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

func (j *Record) read() ([]byte, error) {
	text, err := os.ReadFile(j.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return text, err
}

// CheckUnchanged refuses if another process has submitted jobs since the record was read.
func (j *Record) CheckUnchanged() error {
	text, err := j.read()
	if err == nil && !bytes.Equal(text, j.text) {
		return store.Refuse("another `aggsim submit` has just sent jobs for this folder; repeat the command to see them")
	}
	return err
}

// SubmitArray submits an array of shards, and records it.
func (j *Record) SubmitArray(ctx context.Context, path, script string, options []string) (id string, err error) {
	job, err := Submit(ctx, path, script, options)
	if err != nil {
		return "", err
	}
	// An earlier merge job does not wait for this array.
	j.Arrays, j.Merge = append(j.Arrays, job), Job{}
	return job.ID, j.save()
}

// SubmitMerge submits the job that waits for the arrays, unless it is queued. It has to be on their cluster.
func (j *Record) SubmitMerge(ctx context.Context, path, script string, options []string) (cluster string, err error) {
	var ids []string
	for _, job := range slices.Backward(j.Arrays) {
		if ids == nil {
			options, cluster = append(options, job.OnCluster()...), job.Cluster
		}
		if job.Cluster == cluster {
			ids = append(ids, job.ID)
		}
	}
	if j.Merge.ID != "" {
		return cluster, nil
	}
	if ids != nil {
		options = append(options, "--dependency=afterany:"+strings.Join(ids, ":"))
	}
	if j.Merge, err = Submit(ctx, path, script, options); err != nil {
		return cluster, err
	}
	return cluster, j.save()
}

func (j *Record) save() (err error) {
	if j.text, err = json.Marshal(j); err != nil {
		return err
	}
	return atomicfile.WriteBytes(j.path, j.text)
}
