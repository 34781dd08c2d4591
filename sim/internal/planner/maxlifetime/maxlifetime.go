// Package maxlifetime puts a job into the terms of package lifetime, and follows the schedules that it finds.
package maxlifetime

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/planner"
)

// Limits is sim.MaxLifetime.
type Limits struct{ MaxTrees, MaxHops, MaxChildren int }

// New returns the planner of a job. All jobs on a field share firstSchedules.
func New(job *planner.Job, limits Limits, firstSchedules *sync.Map) (*Planner, error) {
	if job.Function.IsZero() {
		return nil, errors.New("max-lifetime needs the job's Function")
	}
	if canonical, whyNot := job.Function.Canonical(); !canonical {
		return nil, fmt.Errorf("max-lifetime cannot plan for %s: %s", job.Function.Name(), whyNot)
	}
	return &Planner{Limits: limits, job: job, network: energyNetwork(job, 0), firstSchedules: firstSchedules}, nil
}

// Planner follows a schedule of trees, and makes a new one after a death.
type Planner struct {
	Limits
	job     *planner.Job
	network *lifetime.Network
	// firstSchedules holds trees by firstScheduleKey.
	firstSchedules *sync.Map

	// The schedule is at trees[at], whose rounds end before the round next. Each tree gets the given share of its rounds.
	trees    []lifetime.Tree
	at, next int
	share    float64
	plan     *routing.Plan
}

// Schedule returns the trees that the planner follows.
func (p *Planner) Schedule() []lifetime.Tree { return p.trees }

// Plan implements [planner.Planner].
func (p *Planner) Plan(ctx context.Context, s planner.State) (d planner.Decision, err error) {
	switch {
	case p.trees == nil || p.usesDead(s.Alive):
		if p.trees, err = p.schedule(ctx, s); err != nil {
			return d, err
		}
		p.begin(0, 1, s)
	case s.Round < p.next:
	case p.at+1 < len(p.trees):
		p.begin(p.at+1, p.share, s)
	default:
		if err := p.extend(ctx, s); err != nil {
			return d, err
		}
	}
	d.Plan = p.plan
	if p.next != math.MaxInt {
		d.Rounds = p.next - s.Round
	}
	return d, nil
}

// begin starts a tree of the schedule. One that cannot be paid for, or has no successor, stays until a death.
func (p *Planner) begin(at int, share float64, s planner.State) {
	tree := p.trees[at]
	p.at, p.share, p.next = at, share, s.Round+max(1, int(share*float64(tree.Rounds)))
	if tree.Rounds == 0 || p.MaxTrees == 1 || !p.job.HasBatteries() {
		p.next = math.MaxInt
	}
	if plan := p.job.TreePlan(tree.Parent, s.Alive); p.plan == nil || !slices.Equal(plan.Stops, p.plan.Stops) {
		p.plan = plan
	}
}

// extend goes on after the last tree. Much may be left, if events or lost frames made the rounds cheaper than planned.
func (p *Planner) extend(ctx context.Context, s planner.State) error {
	if share := min(p.affordable(p.trees, s), 1); share >= 0.5 {
		p.begin(0, share, s)
		return nil
	}
	last := p.trees[p.at]
	p.next = math.MaxInt
	if p.MaxTrees > 0 {
		return nil
	}
	trees, err := p.schedule(ctx, s)
	if err == nil && float64(lifetime.Rounds(trees)) > p.affordable([]lifetime.Tree{last}, s)*float64(last.Rounds) {
		p.trees = trees
		p.begin(0, 1, s)
	}
	return err
}

// affordable returns how many times over the batteries can pay for the rounds of some trees.
func (p *Planner) affordable(trees []lifetime.Tree, s planner.State) float64 {
	times := float64(planner.MaxRounds)
	for v, leftJ := range s.LeftJ {
		needJ := 0.0
		for _, t := range trees {
			needJ += float64(t.Rounds) * t.RoundJ[v]
		}
		if s.Alive[v] && needJ > 0 {
			times = min(times, leftJ/needJ)
		}
	}
	return times
}

func (p *Planner) usesDead(alive []bool) bool {
	for v, lives := range alive {
		if !lives && slices.ContainsFunc(p.trees, func(t lifetime.Tree) bool { return t.Parent[v] != planner.NoParent }) {
			return true
		}
	}
	return false
}
