package sim

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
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
	program, err := subprocess.StartDialogue(e.Command, e.Dir, subprocess.MaxAnswerBytes(len(job.Field.isSink)))
	if err != nil {
		return nil, err
	}
	p := &execPlanner{Dialogue: program, timeout: cmp.Or(e.Timeout, subprocess.DefaultTimeout), job: job, ids: quotedIDs(job.Field.network)}
	p.question = p.appendNetwork(nil)
	return p, nil
}

type execPlanner struct {
	*subprocess.Dialogue
	timeout time.Duration
	job     Job
	// ids holds each node's id as JSON, and question what is yet to be sent.
	ids      [][]byte
	question []byte
	plan     *routing.Plan
	heads    []topology.Node
}

func (p *execPlanner) Heads() []topology.Node { return p.heads }

func (p *execPlanner) Plan(ctx context.Context, s State) (Decision, error) {
	p.question = p.appendState(p.question, s)
	line, err := p.Ask(ctx, p.question, p.timeout)
	if p.question = p.question[:0]; err != nil {
		return Decision{}, err
	}
	d, err := p.readAnswer(line, s)
	if err != nil {
		return d, p.Fail(err)
	}
	// The same plan again costs no set-up traffic.
	if p.plan == nil || !slices.Equal(d.Plan.Stops, p.plan.Stops) {
		p.plan = d.Plan
	}
	d.Plan = p.plan
	return d, nil
}
