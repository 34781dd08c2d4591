package experiment

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/shell"
	"github.com/aggsim/aggsim/scenarios"
)

// slurmFolder holds the scripts, and the logs of their jobs.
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
}

// Submission is a job array for the shards that have work left, and a job that then merges and reports.
type Submission struct {
	// Shards are the array's indices. Without any, there is nothing to submit.
	Shards []int
	// ShardScript and MergeScript are the two batch scripts.
	ShardScript, MergeScript string

	dir      string
	manifest *store.Manifest
}

// NewSubmission checks the scenario against the folder and writes the scripts, in memory only.
func NewSubmission(s *scenarios.Scenario, o SlurmOptions) (*Submission, error) {
	if o.Shards < 1 || len(o.Command) == 0 {
		return nil, refuse("a submission needs at least one shard, and a command")
	}
	r, err := newRunner(s, Options{Dir: o.Dir, Shard: Shard{1, o.Shards}}, thisBuild())
	if err != nil {
		return nil, err
	}
	if _, err := r.manifest.Admit(o.Dir); err != nil {
		return nil, exported(err)
	}
	sub := &Submission{dir: o.Dir, manifest: r.manifest}
	if sub.Shards, err = r.unfinishedShards(); err != nil {
		return nil, err
	}
	head, err := scriptHead(s.Name, o.Sbatch)
	if err != nil {
		return nil, err
	}
	workDir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	array := ranges(sub.Shards)
	if o.MaxRunning > 0 {
		array += "%" + strconv.Itoa(o.MaxRunning)
	}
	start := "set -eu\ncd " + shell.Quote(workDir) + "\nexec "
	sub.ShardScript = fmt.Sprintf("%s#SBATCH --array=%s\n%s%s --shard \"$SLURM_ARRAY_TASK_ID/%d\" --jobs \"${SLURM_CPUS_PER_TASK:-1}\"\n",
		head, array, start, shell.Join(append(slices.Clone(o.Command), "--out", o.Dir)), o.Shards)
	sub.MergeScript = head + start + shell.Join([]string{o.Command[0], "merge", "--out", o.Dir, "--", o.Dir}) + "\n"
	return sub, nil
}

func (r *runner) unfinishedShards() ([]int, error) {
	m := r.manifest
	stored, err := r.open()
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	var shards []int
	for i := 1; i <= min(m.Shards, m.Trials()); i++ {
		work, err := r.workload(stored, Shard{i, m.Shards}, newBuildDifferences(r.build))
		if err != nil {
			return nil, err
		}
		if work.due > 0 {
			shards = append(shards, i)
		}
	}
	return shards, nil
}

func scriptHead(name string, options []string) (string, error) {
	head := "#!/bin/sh\n#SBATCH --job-name=aggsim-" + shell.FileName(name) + "\n"
	for _, o := range options {
		if !strings.HasPrefix(o, "-") || strings.ContainsFunc(o, unicode.IsControl) {
			return "", refuse("%q is no option of sbatch; write one such as --qos=long", o)
		}
		// sbatch reads these lines itself; it knows double quotes and backslashes.
		if key, value, ok := strings.Cut(o, "="); ok && strings.ContainsAny(value, " \"'#\\") {
			o = key + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
		}
		head += "#SBATCH " + o + "\n"
	}
	return head, nil
}

// ranges writes 1, 2, 3, 5 as 1-3,5.
func ranges(numbers []int) string {
	var parts []string
	for start, end := 0, 0; start < len(numbers); start = end {
		for end++; end < len(numbers) && numbers[end] == numbers[end-1]+1; {
			end++
		}
		part := strconv.Itoa(numbers[start])
		if end-start > 1 {
			part += "-" + strconv.Itoa(numbers[end-1])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

// Send submits both jobs and returns their ids. With wait it returns when they
// have ended, and [Open] then tells how they went.
func (s *Submission) Send(ctx context.Context, wait bool) (array, merge string, err error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return "", "", errors.New("sbatch is not on the PATH: submit from a machine of the Slurm cluster, or print the scripts with --dry-run")
	}
	if err := s.manifest.Claim(s.dir); err != nil {
		return "", "", exported(err)
	}
	if array, err = s.sbatch(ctx, "shards.sh", s.ShardScript); err != nil {
		return "", "", err
	}
	// afterany, so that what did finish is reported even if a shard fails.
	options := []string{"--dependency=afterany:" + array}
	if wait {
		options = append(options, "--wait")
	}
	merge, err = s.sbatch(ctx, "merge.sh", s.MergeScript, options...)
	return array, merge, err
}

func (s *Submission) sbatch(ctx context.Context, name, script string, options ...string) (id string, err error) {
	folder := filepath.Join(s.dir, slurmFolder)
	if err := atomicfile.WriteBytes(filepath.Join(folder, name), []byte(script)); err != nil {
		return "", err
	}
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, "sbatch", slices.Concat([]string{"--parsable"}, options, []string{name})...)
	command.Dir, command.Stderr = folder, &complaint
	out, err := command.Output()
	// With --wait, sbatch also fails for a job that it did submit.
	if id, _, _ = strings.Cut(strings.TrimSpace(string(out)), ";"); id == "" {
		return "", fmt.Errorf("sbatch did not take %s (%w): %s", name, errors.Join(err, ctx.Err()), strings.TrimSpace(complaint.String()))
	}
	return id, ctx.Err()
}
