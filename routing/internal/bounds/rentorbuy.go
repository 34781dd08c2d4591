package bounds

import (
	"context"
	"math"

	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/proximal"
)

// overlap·M is about the weight of the moats that cover a node at the end of a
// dual ascent, and thriftyOverlap·M if they stop when saturated.
const overlap, thriftyOverlap = 5, 3.2

func (p Problem) instance(m int) dualcheck.Instance {
	return dualcheck.Instance{Graph: p.Graph, Sink: p.Sink, Sources: p.Sources, M: m}
}

func (p Problem) sentWeight() (weight int) {
	for _, s := range p.Sources {
		weight += s.Weight
	}
	return weight
}

// linear returns the sample for the weight of all sources, from which on
// min(x, M) is x and shortest paths are optimal. Their dual is the distance to the sink.
func (b *Bounds) linear() (sample, error) {
	in, farthest := b.instance(max(b.sentWeight(), 1)), 0.0
	for _, s := range b.Sources {
		farthest = max(farthest, b.ToSink[s.Node])
	}
	if math.IsInf(4*farthest*float64(in.M), 1) {
		return sample{}, errOverflow
	}
	var height dualcheck.Potential
	for v, d := range b.ToSink {
		height.Nodes, height.Values = append(height.Nodes, int32(v)), append(height.Values, -min(d, farthest))
	}
	lower, err := dualcheck.Bound(in, dualcheck.Dual{Of: make([]int32, len(in.Sources)), Potentials: []dualcheck.Potential{height}})
	return sample{in.M, lower, b.tree(b.ShortestPaths)}, err
}

// rentOrBuy returns the sample for m, given those of earlier batches.
func (b *Bounds) rentOrBuy(ctx context.Context, m int, known []sample) (sample, error) {
	if b.Optimum != nil {
		lower, parent, err := b.Optimum(ctx, atomic(m))
		if err != nil {
			return sample{}, err
		}
		return sample{m, lower, b.tree(parent)}, nil
	}
	tree, err := b.searchRentOrBuy(ctx, m, known)
	if err != nil {
		return sample{}, err
	}
	in := b.instance(m)
	moats, lower, err := b.ascend(ctx, in, tree)
	if err != nil {
		return sample{}, err
	}
	limits := b.limitsFor(moats.Cells(), b.effort.CellSweeps, b.effort.Sweeps)
	if limits.Sweeps == 0 || tree.Profile.Cost(atomic(m)) <= lower*(1+b.effort.Gap) {
		return sample{m, lower, tree}, nil
	}
	dual, err := proximal.RentOrBuy(ctx, in, tree.Parent, moats.Dual(), limits)
	if err != nil {
		return sample{}, err
	}
	improved, err := dualcheck.Bound(in, dual)
	return sample{m, max(lower, improved), tree}, err
}

// ascend returns prices from dual ascent, and the bound that they prove. Where
// that is cheap it tries both orders.
func (b *Bounds) ascend(ctx context.Context, in dualcheck.Instance, tree Tree) (best *dualascent.Moats, lower float64, err error) {
	options := b.ascentOptions(in, tree)
	orders := []dualascent.Order{dualascent.RemoteFirst, dualascent.SmallestCutFirst}
	if b.coverage(in.M, overlap)*float64(len(b.Sources)) > float64(b.effort.Cells)/100 {
		orders = orders[:1]
	}
	for i, order := range orders {
		options.Order = order
		moats, err := dualascent.Grow(ctx, in, options)
		if err != nil {
			return nil, 0, err
		}
		bound, err := dualcheck.BoundInTurn(in, moats.Of, moats.Len(), moats.Potential)
		if err != nil {
			return nil, 0, err
		}
		if i == 0 || bound > lower {
			best, lower = moats, bound
		}
	}
	return best, lower, nil
}

// coverage estimates the cells of one moat for min(x, m).
func (b *Bounds) coverage(m int, overlap float64) float64 {
	const most = 0.6 // moats stop at the sink
	counted := 0
	for _, s := range b.Sources {
		counted += min(s.Weight, m)
	}
	return min(overlap*float64(m)/float64(counted), most) * float64(b.Graph.Len()) * b.cellsPerNode()
}

func (b *Bounds) ascentOptions(in dualcheck.Instance, tree Tree) dualascent.Options {
	o := dualascent.Options{Tree: tree.Parent, TreeCost: tree.Profile.Cost(atomic(in.M)), ToSink: b.ToSink}
	count := float64(len(b.Sources))
	o.StopWhenSaturated = count*b.coverage(in.M, overlap) > float64(b.effort.Cells)/2
	if o.StopWhenSaturated {
		count = min(count, float64(b.effort.Cells)/b.coverage(in.M, thriftyOverlap))
	}
	_, o.Groups = dualascent.Group(in, max(1, int(count)))
	// The groups should keep the work to the effort. These limits are for graphs on which the estimate fails.
	room := b.effort.Cells + b.Graph.Len()
	o.MaxSteps, o.MaxNodes = 60*room, 3*room/2
	return o
}

// limitsFor returns the effort for improving prices of so many cells, with no sweeps if too few could be afforded.
func (b *Bounds) limitsFor(cells, cellSweeps, maxSweeps int) proximal.Limits {
	const nodeCells = 40 // what a sweep spends on a node's arcs, however few potentials it has
	affordable := int(float64(cellSweeps) / (float64(cells+nodeCells*b.Graph.Len()) * b.cellsPerNode()))
	if affordable < minSweeps || cells > b.effort.Cells/4 {
		return proximal.Limits{}
	}
	return proximal.Limits{Sweeps: min(affordable, maxSweeps), Steps: 6 * cellSweeps, Flows: b.effort.Cells}
}
