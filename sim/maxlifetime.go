package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
)

// MaxLifetime follows a schedule of trees, chosen so that the first death comes
// as late as it can. It is told the function, and counts every charge of the
// radio, set-up traffic included. After a death it makes a new schedule for the
// survivors. The search has no guarantee, but [FirstDeathAtMost] shows how near it came.
type MaxLifetime struct {
	MaxTrees    int `json:"max_trees" min:"0" max:"100000" doc:"most trees in a schedule; 1 gives a fixed tree, and 0 as many as pay"`
	MaxHops     int `json:"max_hops" min:"0" max:"10000000" doc:"most links between a source and its sink; 0 is no limit"`
	MaxChildren int `json:"max_children" min:"0" max:"10000000" doc:"most children of any node, sinks included; 0 is no limit"`
}

// NeedsFunction implements [FunctionAware].
func (MaxLifetime) NeedsFunction() bool { return true }

// Start implements [Protocol].
func (m MaxLifetime) Start(job Job) (Planner, error) {
	if err := option.Check(m); err != nil {
		return nil, err
	}
	if job.Function.IsZero() {
		return nil, errors.New("max-lifetime needs the job's Function")
	}
	if canonical, whyNot := job.Function.Canonical(); !canonical {
		return nil, fmt.Errorf("max-lifetime cannot plan for %s: %s", job.Function.Name(), whyNot)
	}
	return &scheduleFollower{MaxLifetime: m, job: job, network: job.energyNetwork(0)}, nil
}

type scheduleFollower struct {
	MaxLifetime
	job     Job
	network *lifetime.Network

	// The schedule is at trees[at], whose rounds end before the round next. Each tree gets the given share of its rounds.
	trees    []lifetime.Tree
	at, next int
	share    float64
	plan     *routing.Plan
}

func (p *scheduleFollower) Plan(ctx context.Context, s State) (d Decision, err error) {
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
	if d.Plan = p.plan; p.next != math.MaxInt {
		d.Rounds = p.next - s.Round
	}
	return d, nil
}

// begin starts a tree of the schedule. One that cannot be paid for, or has no successor, stays until a death.
func (p *scheduleFollower) begin(at int, share float64, s State) {
	tree := p.trees[at]
	p.at, p.share, p.next = at, share, s.Round+max(1, int(share*float64(tree.Rounds)))
	if tree.Rounds == 0 || p.MaxTrees == 1 || !p.job.Field.HasBatteries() {
		p.next = math.MaxInt
	}
	if plan := p.job.treePlan(tree.Parent, s.Alive); p.plan == nil || !slices.Equal(plan.Stops, p.plan.Stops) {
		p.plan = plan
	}
}

// extend goes on after the last tree. Much may be left, if events or lost frames made the rounds cheaper than planned.
func (p *scheduleFollower) extend(ctx context.Context, s State) error {
	if share := min(p.affordable(p.trees, s), 1); share >= 0.5 {
		p.begin(0, share, s)
		return nil
	}
	last := p.trees[p.at]
	if p.next = math.MaxInt; p.MaxTrees > 0 {
		return nil
	}
	trees, err := p.schedule(ctx, s)
	if err == nil && lifetime.Rounds(trees) > int(p.affordable([]lifetime.Tree{last}, s)*float64(last.Rounds)) {
		p.trees = trees
		p.begin(0, 1, s)
	}
	return err
}

// affordable returns how many times over the batteries can pay for the rounds of some trees.
func (p *scheduleFollower) affordable(trees []lifetime.Tree, s State) float64 {
	times := float64(lastRound)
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

func (p *scheduleFollower) usesDead(alive []bool) bool {
	for v, lives := range alive {
		if !lives && slices.ContainsFunc(p.trees, func(t lifetime.Tree) bool { return t.Parent[v] != noParent }) {
			return true
		}
	}
	return false
}

// firstScheduleKey names all that the first schedule on a field depends on.
type firstScheduleKey struct {
	options     MaxLifetime
	problem     *routing.Problem
	seed, sizes uint64
}

// schedule returns trees for the living nodes. An experiment asks for the first
// plan and then for a run, so the field keeps a first schedule until its second use.
func (p *scheduleFollower) schedule(ctx context.Context, s State) ([]lifetime.Tree, error) {
	if s.Round > 1 || !slices.Equal(s.LeftJ, p.job.Field.batteryJ) {
		return p.search(ctx, s)
	}
	sizes := fnv.New64a()
	fmt.Fprint(sizes, p.job.Function.Name())
	for t := 1; t <= p.job.Problem.Weight(); t += 1 + t>>16 {
		fmt.Fprintln(sizes, p.job.Function.At(t))
	}
	key := firstScheduleKey{p.MaxLifetime, p.job.Problem, p.job.Seed, sizes.Sum64()}
	if kept, ok := p.job.Field.firstSchedules.LoadAndDelete(key); ok {
		return kept.([]lifetime.Tree), nil
	}
	trees, err := p.search(ctx, s)
	if err == nil {
		p.job.Field.firstSchedules.Store(key, trees)
	}
	return trees, err
}

func (p *scheduleFollower) search(ctx context.Context, s State) ([]lifetime.Tree, error) {
	f, c, net := p.job.Field, &p.job.Field.config, *p.network
	arcs := byRisingCost(p.network, s.Alive)
	net.First, net.Head, net.SendJ, net.Weight = arcs.First, arcs.Head, arcs.Cost, slices.Clone(net.Weight)
	problem := lifetime.Problem{
		Network: &net, ReadingBytes: float64(c.ReadingBytes), Size: p.size, Effort: 1,
		MaxTrees: p.MaxTrees, MaxHops: p.MaxHops, MaxChildren: p.MaxChildren,
	}
	net.BatteryJ = slices.Clone(s.LeftJ)
	var fullJ, leftJ float64
	for v, alive := range s.Alive {
		switch {
		case !alive:
			net.BatteryJ[v], net.Weight[v] = math.Inf(1), 0
		case !f.HasBatteries():
			net.BatteryJ[v] = 1 // spare the busiest node
		case !math.IsInf(s.LeftJ[v], 1):
			fullJ, leftJ = fullJ+f.batteryJ[v], leftJ+s.LeftJ[v]
		}
	}
	switch {
	case !f.HasBatteries():
		problem.MaxTrees = 1
	case f.energy.ByLinkCost:
		problem.SetupBytes = float64(c.SetupBytes) / float64(c.ReadingBytes)
	case c.SetupBytes > 0:
		problem.SetupBytes = float64(f.link.Framing.TotalBytes(c.SetupBytes))
	}
	if p.trees != nil { // there may be a new schedule for every death
		problem.Effort = max(1.0/32, leftJ/max(fullJ, math.SmallestNonzeroFloat64)/2)
	}
	var err error
	if problem.Start, err = p.startTree(ctx, s, arcs, net.Weight); err != nil {
		return nil, err
	}
	return lifetime.Plan(ctx, problem, seed.Stream(p.job.Seed, "max-lifetime", strconv.Itoa(s.Round)))
}

func (p *scheduleFollower) size(readings int) lifetime.Size {
	f, size := p.job.Field, p.job.Function.At(readings)
	if f.energy.ByLinkCost {
		return lifetime.Size{Bytes: size}
	}
	payload := collection.Payload(f.config.ReadingBytes, size)
	return lifetime.Size{Payload: float64(payload), Bytes: float64(f.link.Framing.TotalBytes(payload + f.config.HeaderBytes))}
}

// startTree returns a tree within the limits. At the start it must serve every
// source. Later it serves those that it can, and the weights of the others become 0.
func (p *scheduleFollower) startTree(ctx context.Context, s State, arcs graph.Graph, weight []int) ([]int32, error) {
	nearby := p.breadthFirst(arcs, 0)
	for v := range weight {
		if nearby[v] == noParent && p.trees != nil {
			weight[v] = 0
		}
	}
	greedy, complete := p.breadthFirst(arcs, p.MaxChildren), true
	for v, w := range weight {
		complete = complete && (w == 0 || greedy[v] != noParent)
	}
	if complete {
		return greedy, nil
	}
	living, err := p.job.livingLinks(s.Alive, func(_, _ int32, cost float64) float64 { return cost })
	if err != nil {
		return nil, err
	}
	problem := treelimit.Problem{Sinks: p.job.Problem.Sinks(), Demand: weight, Limits: treelimit.Limits{Hops: p.MaxHops, Children: p.MaxChildren}, ID: living.ID}
	problem.Graph.First, problem.Graph.Head, problem.Graph.Cost = living.Arcs()
	parent, err := treelimit.Find(ctx, problem)
	if p.trees == nil || !errors.As(err, new(*treelimit.NoTreeError)) {
		return parent, err
	}
	for v := range weight {
		if greedy[v] == noParent {
			weight[v] = 0
		}
	}
	return greedy, nil
}

// breadthFirst returns the parents of the nodes that a search from the sinks reaches within max_hops and so many children.
func (p *scheduleFollower) breadthFirst(arcs graph.Graph, children int) []int32 {
	parent, hops := slices.Repeat([]int32{noParent}, arcs.Len()), make([]int, arcs.Len())
	queue := slices.Clone(p.job.Problem.Sinks())
	for i := 0; i < len(queue) && hops[queue[i]] < cmp.Or(p.MaxHops, math.MaxInt); i++ {
		u, room := queue[i], cmp.Or(children, math.MaxInt)
		neighbours, _ := arcs.Arcs(u)
		for _, v := range neighbours {
			if room > 0 && parent[v] == noParent && !p.job.Field.isSink[v] {
				parent[v], hops[v], queue, room = u, hops[u]+1, append(queue, v), room-1
			}
		}
	}
	return parent
}
