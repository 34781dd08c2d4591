package experiment

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/slurm"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/shell"
	"github.com/aggsim/aggsim/scenarios"
)

// slurmFolder holds the scripts, the copies of the scenario, and the logs of the jobs.
const slurmFolder = "slurm"

// SlurmOptions say how an experiment runs on a cluster.
type SlurmOptions struct {
	// Dir is the results folder; all of the cluster's nodes must see it.
	Dir    string
	Shards int
	// Command is the command line that runs the scenario from the working folder, the program first.
	Command []string
	// Sbatch holds options for both jobs, such as "--partition=short".
	Sbatch []string
	// MaxRunning limits how many shards run at once; 0 leaves that to Slurm.
	MaxRunning int
	// Rerun is passed to the shards as --rerun.
	Rerun Rerun
	// ScenarioText, if set, is stored in Dir and passed to the shards as
	// --scenario-copy, so that the scenario's file may change while they wait.
	ScenarioText []byte
}

// Submission is a job array for the shards that have work left, and a job that then merges and reports.
type Submission struct {
	// Shards are the array's indices, and Queued the shards that an earlier
	// submission still has waiting or running. Without either, there is nothing to submit.
	Shards, Queued []int
	// ShardScript and MergeScript are the two batch scripts.
	ShardScript, MergeScript string
	// Notes say what the user should know before the jobs start.
	Notes []string
	// Cluster is set by [Submission.Send] if the jobs went to a cluster other than the local one.
	Cluster string

	options      SlurmOptions
	manifest     *store.Manifest
	shard, merge slurm.Script
	// jobs are the folder's jobs that were in the queue when the submission was made.
	jobs *slurm.Record
}

// NewSubmission checks the scenario against the folder and the queue, and writes the scripts, in memory only.
func NewSubmission(s *scenarios.Scenario, o SlurmOptions) (*Submission, error) {
	sub, err := newSubmission(s, o)
	return sub, exported(err)
}

func newSubmission(s *scenarios.Scenario, o SlurmOptions) (*Submission, error) {
	if o.Shards < 1 || len(o.Command) == 0 {
		return nil, refuse("a submission needs at least one shard, and a command")
	}
	r, err := newRunner(s, Options{Dir: o.Dir, Shard: Shard{1, o.Shards}, Rerun: o.Rerun}, thisBuild())
	if err != nil {
		return nil, err
	}
	if _, err := r.manifest.Admit(o.Dir); err != nil {
		return nil, err
	}
	sub := &Submission{options: o, manifest: r.manifest}
	work := slurm.WorkDigest(r.manifest, store.Rerun(o.Rerun))
	// The queue comes first: a shard that leaves it meanwhile has its trials in the store.
	if sub.jobs, sub.Queued, err = slurm.Queued(context.Background(), sub.path(""), work); err != nil {
		return nil, err
	}
	if err := sub.findShards(r); err != nil {
		return nil, err
	}
	if err := sub.writeScripts(); err != nil {
		return nil, err
	}
	return sub, nil
}

func (s *Submission) path(name string) string { return filepath.Join(s.options.Dir, slurmFolder, name) }

// scenarioCopy is named by its contents, so a later submission leaves it as it is.
func (s *Submission) scenarioCopy() string {
	return s.path(fmt.Sprintf("scenario-%.6x.yaml", sha256.Sum256(s.options.ScenarioText)))
}

// findShards lists the shards that have trials to run and are not queued.
func (s *Submission) findShards(r *runner) error {
	stored, err := r.folder.Open()
	if err != nil {
		return err
	}
	defer stored.Close()
	kept := folder.NewDifferences(r.folder.Build)
	for i := 1; i <= min(s.options.Shards, r.manifest.Trials()); i++ {
		work, err := r.workload(stored, Shard{i, s.options.Shards}, kept)
		if err != nil {
			return err
		}
		if _, queued := slices.BinarySearch(s.Queued, i); work.due > 0 && !queued {
			s.Shards = append(s.Shards, i)
		}
	}
	s.Notes = kept.Warnings("To run them again, add `--rerun affected` to this command once no shard is queued.")
	return nil
}

func (s *Submission) writeScripts() error {
	o := s.options
	options, err := slurm.ParseOptions(o.Sbatch)
	if err != nil {
		return &InputError{err}
	}
	workDir, err := os.Getwd()
	if err != nil {
		return err
	}
	run := shell.Join(append(slices.Clone(o.Command), "--out", o.Dir))
	run += fmt.Sprintf(` --shard "$SLURM_ARRAY_TASK_ID/%d" --jobs "${SLURM_CPUS_PER_TASK:-1}"`, o.Shards)
	if o.ScenarioText != nil {
		run += " --scenario-copy " + shell.Quote(s.scenarioCopy())
	}
	if o.Rerun != "" {
		run += " --rerun " + string(o.Rerun)
	}
	s.merge = slurm.Script{
		JobName: "aggsim-" + shell.FileName(s.manifest.Name), Options: options, WorkDir: workDir,
		// With --partial, what did finish is reported even if a shard is cancelled or times out.
		Command: shell.Join([]string{o.Command[0], "merge", "--partial", "--out", o.Dir, "--", o.Dir}),
	}
	s.shard = s.merge
	s.shard.Options = append(slices.Clone(options), slurm.ArrayOption(s.Shards, o.MaxRunning))
	s.shard.Command = run
	s.ShardScript, s.MergeScript = s.shard.String(), s.merge.String()
	return nil
}

// Send submits both jobs and returns their ids. If all shards with work left
// are queued already, array is empty, and merge may be an earlier job. With
// wait it returns when the jobs have ended, and [Open] then tells how they went.
func (s *Submission) Send(ctx context.Context, wait bool) (array, merge string, err error) {
	if !slurm.Available() {
		return "", "", errors.New("sbatch is not on the PATH: " +
			"submit from a machine of the Slurm cluster, or print the scripts with --dry-run")
	}
	if err := slurm.CheckArray(ctx, s.Shards, s.shard.Options); err != nil {
		return "", "", &InputError{err}
	}
	array, err = s.send(ctx)
	if err == nil && wait {
		err = s.Wait(ctx)
	}
	return array, s.jobs.Merge.ID, exported(err)
}

// Wait returns when the jobs that [Submission.Send] submitted have ended.
func (s *Submission) Wait(ctx context.Context) error { return s.jobs.Merge.Wait(ctx, s.path("")) }

func (s *Submission) send(ctx context.Context) (array string, err error) {
	dir := s.options.Dir
	if err := store.CheckWritable(dir); err != nil {
		return "", err
	}
	unlock, err := store.LockSubmission(ctx, dir)
	if err != nil {
		return "", err
	}
	defer unlock()
	if err := s.jobs.CheckUnchanged(); err != nil {
		return "", err
	}
	if err := s.manifest.Claim(dir); err != nil {
		return "", err
	}
	if len(s.Shards) > 0 {
		if array, err = s.sendShards(ctx); err != nil {
			return array, err
		}
	}
	s.Cluster, err = s.jobs.SubmitMerge(ctx, s.path("merge.sh"), s.MergeScript, slices.Concat(s.merge.Options...))
	return array, err
}

func (s *Submission) sendShards(ctx context.Context) (id string, err error) {
	if s.options.ScenarioText != nil {
		if err := atomicfile.WriteBytes(s.scenarioCopy(), s.options.ScenarioText); err != nil {
			return "", err
		}
	}
	return s.jobs.SubmitArray(ctx, s.path("shards.sh"), s.ShardScript, slices.Concat(s.shard.Options...))
}
