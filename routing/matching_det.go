package routing

import (
	"context"
	"math/bits"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

// MatchingDet is [Matching] without randomness: section 4 of Goel and Estrin (2003).
// It finds a reference tree for each min(x, 2ⁱ), and makes each selection so
// that a pessimistic estimator on those trees does not rise. If they are within
// a factor α of their optima, the plan is within α(1 + log₂ k) of the optimum for
// every canonical f. Here they come from local search, which proves no α.
type MatchingDet struct{}

// Plan implements [Strategy].
func (MatchingDet) Plan(ctx context.Context, p *Problem, _ Env) (*Plan, error) {
	e, err := newEstimator(ctx, p)
	if err != nil {
		return nil, err
	}
	return matchHierarchically(ctx, p, e)
}

// Trace builds the plan as [Build] does, and reports its phases and its estimator.
func (MatchingDet) Trace(ctx context.Context, p *Problem, env Env) (*MatchingTrace, error) {
	var e *estimator
	t := &tracer{newSelector: func(p *Problem, _ Env) (_ selector, err error) {
		e, err = newEstimator(ctx, p)
		return e, err
	}}
	trace, err := t.build(ctx, p, env)
	if err != nil {
		return nil, err
	}
	trace.Estimator = e.history
	for _, tree := range e.trees {
		trace.Reference = append(trace.Reference, tree.startCost)
	}
	return trace, nil
}

// estimator is the paper's E: a term for each phase. That of a phase whose
// matching is known is what the matching costs under the phase's atomic
// function; that of a later one is what its reference tree would charge for the
// readings where they now stand. Each is divided by the tree's first cost.
type estimator struct {
	trees   []*referenceTree // trees[i] is the paper's Tᵢ, for phase i+1
	phase   int              // the matchings known
	demand  int              // of each source in this phase
	history []float64
}

func newEstimator(ctx context.Context, p *Problem) (*estimator, error) {
	parent, err := steinerTree(ctx, p, p.sourceNodes())
	if err != nil {
		return nil, err
	}
	_, shortest := p.paths()
	spt, err := newReferenceTree(p, shortest, 1)
	if err != nil {
		return nil, err
	}
	e := &estimator{}
	for i := range bits.Len(uint(p.weight)) {
		// Each search starts from the last one's tree, or from shortest paths once they are cheaper.
		atomic := aggregation.Min(1 << i)
		if i > 0 && spt.profile.Cost(atomic) < e.trees[i-1].profile.Cost(atomic) {
			parent = shortest
		}
		if parent, err = improve(ctx, p, atomic.At, parent, 0, seed.Stream(1, "matching-det")); err != nil {
			return nil, err
		}
		tree, err := newReferenceTree(p, parent, 1<<i)
		if err != nil {
			return nil, err
		}
		e.trees = append(e.trees, tree)
	}
	e.record()
	return e, nil
}

func (e *estimator) record() {
	value := 0.0
	for _, tree := range e.trees {
		value += tree.share(tree.cost)
	}
	e.history = append(e.history, value)
}

func (e *estimator) matched(s *sourceSet, cost float64) {
	e.trees[e.phase].cost = cost * float64(s.demand)
	e.phase, e.demand = e.phase+1, s.demand
	e.record()
}

// choose tries both choices. By concavity their changes sum to at most 0, so
// the lesser is no rise; and a move to the sink only lowers loads.
func (e *estimator) choose(pair sourcePair) sourcePair {
	later := e.trees[e.phase:]
	from, to := pair.ends()
	if !pair.toFake {
		var forth, back float64
		for _, tree := range later {
			forth += tree.share(tree.change(from, to, e.demand))
			back += tree.share(tree.change(to, from, e.demand))
		}
		if back < forth {
			pair, from, to = pair.reversed(), to, from
		}
	}
	for _, tree := range later {
		tree.move(from, to, e.demand)
	}
	e.record()
	return pair
}

// referenceTree is a fixed tree, priced under min(x, limit) as readings move between its sources.
type referenceTree struct {
	limit           int
	profile         Profile // at the start
	startCost, cost float64
	stop            map[topology.Node]int32 // of each source, and of the sink
	hops            []referenceHop          // from each stop; parents come first
}

type referenceHop struct {
	parent int32
	load   int32
	cost   float64
}

func newReferenceTree(p *Problem, parent []int32, limit int) (*referenceTree, error) {
	plan, err := p.Tree(parent)
	if err != nil {
		return nil, err
	}
	t := &referenceTree{limit: limit, profile: p.Profile(plan), stop: make(map[topology.Node]int32, len(p.sources))}
	t.startCost = t.profile.Cost(aggregation.Min(limit))
	t.cost = t.startCost
	for i, load := range plan.Loads() {
		s := plan.Stops[i]
		t.hops = append(t.hops, referenceHop{s.Parent, int32(load), p.hopCost(plan, i)})
		if s.Demand > 0 || i == 0 {
			t.stop[s.Node] = int32(i)
		}
	}
	return t, nil
}

// share returns a cost as a part of the tree's first. A tree that is free means
// that everything is, and counts for nothing.
func (t *referenceTree) share(cost float64) float64 {
	if t.startCost == 0 {
		return 0
	}
	return cost / t.startCost
}

// change returns by how much the cost would rise if readings moved.
func (t *referenceTree) change(from, to topology.Node, readings int) float64 {
	rise := 0.0
	t.between(from, to, readings, func(hop *referenceHop, load int) {
		rise += hop.cost * float64(min(load, t.limit)-min(int(hop.load), t.limit))
	})
	return rise
}

func (t *referenceTree) move(from, to topology.Node, readings int) {
	t.cost += t.change(from, to, readings)
	t.between(from, to, readings, func(hop *referenceHop, load int) { hop.load = int32(load) })
}

// between visits each hop whose load a move would change, with the new load.
func (t *referenceTree) between(from, to topology.Node, readings int, visit func(hop *referenceHop, load int)) {
	for a, b := t.stop[from], t.stop[to]; a != b; {
		if a > b {
			visit(&t.hops[a], int(t.hops[a].load)-readings)
			a = t.hops[a].parent
		} else {
			visit(&t.hops[b], int(t.hops[b].load)+readings)
			b = t.hops[b].parent
		}
	}
}
