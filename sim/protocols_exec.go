package sim

import (
	"cmp"
	"io"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/sim/internal/planner/program"
)

// Exec asks an external program for the plans of a run. The program stays
// running: it reads the network and then each round's state as lines of JSON,
// and answers each state with one line; docs/protocols.md gives the forms. It
// runs with the caller's rights, so never take Command from a source that you do not trust.
type Exec struct {
	Command []string      `json:"command" doc:"the program and its arguments, as a list; no shell reads them"`
	Timeout time.Duration `json:"timeout" min:"0s" doc:"how long the program may take for one answer; 0s means one minute"`
	// Dir is the folder that the program runs in; empty means the current one.
	Dir string `json:"-"`
}

// Validate checks that there is a program to run.
func (e Exec) Validate() error {
	if len(e.Command) == 0 || e.Command[0] == "" {
		return option.Errorf("command", "name the program to run, as in [python3, my_leach.py]")
	}
	return nil
}

// Start implements [Protocol]. The planner is an [io.Closer]; [Run] and [FirstPlan] close it.
func (e Exec) Start(job Job) (Planner, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	p, err := program.Start(job.forPlanner(), e.Command, e.Dir, cmp.Or(e.Timeout, subprocess.DefaultTimeout))
	if err != nil {
		return nil, err
	}
	return execPlanner{clustering{builtIn{p}, p.Heads}, p}, nil
}

type execPlanner struct {
	clustering
	io.Closer
}
