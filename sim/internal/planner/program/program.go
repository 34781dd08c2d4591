// Package program is the planner of sim.Exec: a user's program, with which it exchanges lines of JSON.
package program

import (
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// Start starts the program in a folder. The caller must close the planner.
func Start(job *planner.Job, command []string, dir string, timeout time.Duration) (*Planner, error) {
	dialogue, err := subprocess.StartDialogue(command, dir, subprocess.MaxAnswerBytes(job.Network.Len()), `"parents"`)
	if err != nil {
		return nil, err
	}
	p := &Planner{Dialogue: dialogue, timeout: timeout, job: job, ids: subprocess.QuotedIDs(job.Network)}
	p.question = p.appendNetwork(nil)
	return p, nil
}

// Planner asks a running program for each plan.
type Planner struct {
	*subprocess.Dialogue
	timeout time.Duration
	job     *planner.Job
	// ids holds each node's id as JSON, and question what is yet to be sent.
	ids      [][]byte
	question []byte
	plan     *routing.Plan
	heads    []topology.Node
}

// Heads returns the heads that the last answer named.
func (p *Planner) Heads() []topology.Node { return p.heads }

// Plan implements [planner.Planner].
func (p *Planner) Plan(ctx context.Context, s planner.State) (planner.Decision, error) {
	p.question = p.appendState(p.question, s)
	line, err := p.Ask(ctx, p.question, p.timeout)
	p.question = p.question[:0]
	if err != nil {
		return planner.Decision{}, err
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
