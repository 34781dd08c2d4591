package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
)

// Job is a submitted job or job array.
type Job struct {
	ID string `json:"id"`
	// Cluster is empty for the local one.
	Cluster string `json:"cluster,omitempty"`
}

// OnCluster returns the option, if any, that directs a command of Slurm to the job's cluster.
func (j Job) OnCluster() []string {
	if j.Cluster == "" {
		return nil
	}
	return []string{"--clusters=" + j.Cluster}
}

// Available reports whether this machine can submit jobs.
func Available() bool {
	_, err := exec.LookPath("sbatch")
	return err == nil
}

// call runs a command of Slurm. The user's environment must not turn a job
// into an array, make sbatch wait, or hide jobs from squeue.
func call(ctx context.Context, dir, program string, args ...string) (stdout, stderr string, err error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Stderr = dir, &complaint
	command.Env = slices.DeleteFunc(command.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "SBATCH_ARRAY_INX=") || strings.HasPrefix(entry, "SBATCH_WAIT=") ||
			strings.HasPrefix(entry, "SQUEUE_")
	})
	out, err := command.Output()
	return string(out), strings.TrimSpace(complaint.String()), err
}

// Submit stores a script at path and submits it from that folder, where its
// log goes too. Options that matter belong in options, even if the script has
// them: SBATCH_ variables in the environment override #SBATCH lines.
func Submit(ctx context.Context, path, script string, options []string) (Job, error) {
	path, err := filepath.Abs(path)
	if err == nil {
		err = atomicfile.WriteBytes(path, []byte(script))
	}
	if err != nil {
		return Job{}, err
	}
	args := slices.Concat([]string{"--parsable"}, options, []string{path})
	out, complaint, err := call(ctx, filepath.Dir(path), "sbatch", args...)
	// A site's wrapper may print lines of its own.
	if found := regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`).FindStringSubmatch(out); found != nil {
		return Job{ID: found[1], Cluster: found[2]}, nil
	}
	name, said := filepath.Base(path), cmp.Or(complaint, strings.TrimSpace(out), "nothing")
	switch {
	case ctx.Err() != nil:
		return Job{}, ctx.Err()
	case err == nil:
		return Job{}, fmt.Errorf("sbatch accepted %s but submitted no job, as it does with --test-only. It said: %s", name, said)
	case strings.Contains(complaint, "Invalid job array specification"):
		said += "\nThe cluster's MaxArraySize or max_array_tasks may be too small for the array; use fewer shards."
	}
	return Job{}, fmt.Errorf("sbatch refused %s (%w): %s", name, err, said)
}

// CheckArray returns an error if the local cluster takes no array with these
// indices. If the limits cannot be read, or options name another cluster, sbatch has to judge.
func CheckArray(ctx context.Context, indices []int, options [][]string) error {
	elsewhere := slices.ContainsFunc(slices.Concat(options...), func(word string) bool {
		return strings.HasPrefix(word, "-M") || strings.HasPrefix(word, "--cluster")
	})
	if elsewhere || os.Getenv("SBATCH_CLUSTERS") != "" || len(indices) == 0 {
		return nil
	}
	config, _, _ := call(ctx, "", "scontrol", "show", "config")
	limit := func(name string) (int, bool) {
		found := regexp.MustCompile(`\b` + name + `\s*=\s*(\d+)`).FindStringSubmatch(config)
		if found == nil {
			return 0, false
		}
		n, err := strconv.Atoi(found[1])
		return n, err == nil
	}
	size, sizeKnown := limit("MaxArraySize")
	tasks, tasksKnown := limit("max_array_tasks")
	switch {
	case sizeKnown && size < 2:
		return errors.New("this cluster's MaxArraySize allows no job arrays; submit a job for each `aggsim run --shard i/n` yourself")
	case tasksKnown && len(indices) > tasks && (!sizeKnown || tasks < size):
		return fmt.Errorf("this cluster's max_array_tasks is %d, so a job array has at most that many shards; use --shards %d",
			tasks, tasks)
	case sizeKnown && slices.Max(indices) >= size:
		return fmt.Errorf("this cluster's MaxArraySize is %d, so a job array has at most %d shards; use --shards %d", size, size-1, size-1)
	}
	return nil
}
