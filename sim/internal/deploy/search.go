package deploy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// nearEnough is the share of the longest life that a shallower tree must reach to be taken.
// Where messages merge, the longest life is that of a chain, which is slow to join and easy to break.
const nearEnough = 0.99

// usualMaxHops is the depth at which a node can still join under Contiki-NG's limit of 32 on the join priority.
// A plan goes deeper only if its first tree does, or its limit on hops allows it.
const usualMaxHops = 31

// Plan returns the plan with the latest first death that it finds within the limits. It has no guarantee but the ceiling.
func (s *Site) Plan(ctx context.Context) (*Plan, error) {
	l := newLinks(s)
	if err := l.checkReach(); err != nil {
		return nil, err
	}
	t := &search{Site: s, links: l}
	start, err := t.startTree(ctx)
	if err != nil {
		return nil, err
	}
	t.calibrate(ctx, start)
	depth := slices.Max(depths(start))
	limits := []int{depth, 2 * depth, cmp.Or(s.Limits.Hops, max(depth, usualMaxHops))}
	var plans []*Plan
	var refusal *unfit
	longest := 0.0
	for i, hops := range limits {
		if hops = min(hops, limits[2]); i > 0 && limits[i-1] >= hops {
			break
		}
		p, err := t.fit(ctx, start, hops)
		if u, ok := errors.AsType[*unfit](err); ok {
			if refusal == nil || u.excess < refusal.excess {
				refusal = u
			}
			continue
		} else if err != nil {
			return nil, err
		}
		plans, longest = append(plans, p), max(longest, p.FirstDeathS())
		if slices.Max(depths(p.Parent)) < hops-1 {
			break // the limit did not bind
		}
	}
	if plans == nil {
		return nil, refusal
	}
	best := plans[slices.IndexFunc(plans, func(p *Plan) bool { return p.FirstDeathS() >= nearEnough*longest })]
	return best, best.checkJoining()
}

// search looks for trees on a site, whose links may be those of a site with other sinks and batteries.
type search struct {
	*Site
	*links
	// What keeping time and letting others join costs a node without children, and one with children besides.
	leafW, parentW float64
}

// depths returns each node's hops to its root.
func depths(parent []topology.Node) []int {
	depth := make([]int, len(parent))
	for v := range parent {
		for u := parent[v]; u != none; u = parent[u] {
			depth[v]++
		}
	}
	return depth
}

// carrying returns a tree without the nodes that carry no reading.
func (s *Site) carrying(parent []topology.Node) []topology.Node {
	kept := slices.Repeat([]topology.Node{none}, len(parent))
	for v := range s.nodes() {
		for u := v; s.Weight[v] > 0 && kept[u] == none && parent[u] != none; u = parent[u] {
			kept[u] = parent[u]
		}
	}
	return kept
}

// startTree returns the tree of fewest transmissions, or any other where that breaks the limits.
func (t *search) startTree(ctx context.Context) ([]topology.Node, error) {
	_, parent := t.ShortestPaths(t.Sinks()...)
	parent = t.carrying(parent)
	children := make([]int, len(parent))
	for _, v := range parent {
		if v != none {
			children[v]++
		}
	}
	limits := t.Limits
	if slices.Max(depths(parent)) <= cmp.Or(limits.Hops, len(parent)) && slices.Max(children) <= cmp.Or(limits.Children, len(parent)) {
		return parent, nil
	}
	var undirected []graph.Link
	for u := range t.nodes() {
		for _, v := range t.Head[t.First[u]:t.First[u+1]] {
			undirected = append(undirected, graph.Link{U: u, V: v, Cost: 1})
		}
	}
	parent, err := treelimit.Find(ctx, treelimit.Problem{
		Graph: graph.New(len(parent), undirected), Sinks: t.Sinks(), Demand: t.Weight, Limits: limits, ID: t.id,
	})
	if errors.As(err, new(*treelimit.NoTreeError)) {
		quote := strings.NewReplacer("max_hops", "`max_hops`", "max_children", "`max_children`", "; try a higher limit", "")
		return nil, fmt.Errorf("%s; raise the limit, or use `add_gateways`", quote.Replace(err.Error()))
	}
	return parent, err
}

// calibrate takes the cost of beacons from the schedule of a first tree, if that has one.
func (t *search) calibrate(ctx context.Context, parent []topology.Node) {
	t.leafW, t.parentW = t.Input.Upkeep(0, true), 0
	p, err := t.schedule(ctx, parent)
	if err != nil {
		return
	}
	var leaves, parents []float64
	for v := range t.nodes() {
		switch watts := p.Power[v].SyncW + p.Power[v].JoinW; {
		case p.Load[v] > t.Weight[v]:
			parents = append(parents, watts)
		case p.Load[v] > 0:
			leaves = append(leaves, watts)
		}
	}
	median := func(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
	if leaves != nil {
		t.leafW = median(leaves)
	}
	if parents != nil {
		t.parentW = max(0, median(parents)-t.leafW)
	}
}

// passes returns how many passes of the local search visit so many arcs, within bounds.
func (l *links) passes(arcs, least, most int) int {
	return min(max(arcs/(len(l.Head)+1), least), most)
}

func (t *search) tree(ctx context.Context, start []topology.Node, maxHops, maxSlots, passes int) (lifetime.FixedTree, error) {
	period, batteryJ := t.Input.Period.Seconds(), slices.Clone(t.BatteryJ)
	cells, largest := lifetime.Cells{Hop: t.hop, ParentJ: t.parentW * period, MaxSlots: maxSlots}, 0.0
	for v := range t.nodes() {
		cells.OwnJ = append(cells.OwnJ, (t.steadyW(v)+t.leafW)*period)
		if !math.IsInf(batteryJ[v], 1) {
			largest = max(largest, batteryJ[v])
		}
	}
	for v := range batteryJ {
		batteryJ[v] = min(batteryJ[v], 1e6*cmp.Or(largest, 1)) // so that mains power too has a reason to shun weak links
	}
	return lifetime.Fixed(ctx, lifetime.Problem{
		Network: &lifetime.Network{First: t.First, Head: t.Head, SendJ: t.Cost, Sink: t.Input.IsSink, BatteryJ: batteryJ, Weight: t.Weight},
		Start:   start, MaxHops: maxHops, MaxChildren: t.Limits.Children,
	}, cells, passes, seed.Stream(t.Seed, "plan"))
}

// fit returns a plan of at most so many hops. While its schedule is too long or gives a node too many
// cells, it asks for a tree with a shorter round. The last that it tries is the shortest that it can find.
func (t *search) fit(ctx context.Context, start []topology.Node, maxHops int) (*Plan, error) {
	const attempts, shortest = 6, 1
	maxSlots := 0
	if t.Input.Latency > 0 {
		maxSlots = max(shortest, slots(t.Input.Latency))
	}
	for attempt := 1; ; attempt++ {
		tree, err := t.tree(ctx, start, maxHops, maxSlots, t.passes(1_000_000, 30, min(300, max(30, 5*len(start)))))
		if err != nil {
			return nil, err
		}
		p, err := t.schedule(ctx, tree.Parent)
		refusal, err := t.judge(p, tree.Slots, err)
		switch {
		case refusal == nil:
			return p, err
		case maxSlots == shortest || !refusal.shorterHelps:
			return nil, refusal
		case attempt == attempts || maxSlots > 0 && tree.Slots > maxSlots:
			maxSlots = shortest
		default:
			maxSlots = max(shortest, int(float64(tree.Slots)/max(refusal.excess, 1+0.03*float64(attempt))))
		}
	}
}

// unfit says why a tree has no schedule within the limits, and what to change.
type unfit struct {
	text string
	// excess is about the factor by which a limit is missed.
	excess       float64
	shorterHelps bool
}

func (u *unfit) Error() string { return u.text }

// judge looks at the outcome of scheduling a tree whose round takes at least so many slots. It passes on any other error.
func (s *Site) judge(p *Plan, atLeast int, err error) (*unfit, error) {
	in := &s.Input
	fault, isFault := errors.AsType[*schedule.Error](err)
	switch {
	case isFault && fault.Fault == schedule.TooFewSlots:
		text := fmt.Sprintf("too few slots: %v; lengthen `period`, raise `channels`, merge readings with `function`, or use `add_gateways`", err)
		return &unfit{text, max(1.2, float64(atLeast)/float64(min(max(1, slots(in.Period)), schedule.MaxSlotframeLength))), true}, nil
	case isFault && fault.Fault == schedule.WeakLink:
		text := fmt.Sprintf("%v; put a relay between them, raise `power_dbm`, lower `delivery`, or use `add_gateways`", err)
		return &unfit{text, 1.5, true}, nil
	case isFault:
		return &unfit{text: fmt.Sprintf("%v; raise `guard_time`, or lower `drift_ppm`", err)}, nil
	case err != nil:
		return nil, err
	case in.Latency > 0 && p.WorstLatency > in.Latency:
		takes := (p.WorstLatency + schedule.Slot - 1).Truncate(schedule.Slot)
		text := fmt.Sprintf("no tree was found in which every reading arrives within %v; raise to `max_latency` %v, which the fastest needs, "+
			"lower `delivery`, or use `add_gateways`", in.Latency, takes)
		if !p.Aligned {
			text += "; each round now waits for its slotframe, which a `period` of whole minutes avoids"
		}
		return &unfit{text, p.WorstLatency.Seconds() / in.Latency.Seconds(), true}, nil
	case in.MaxCells > 0 && p.Settings.Links > in.MaxCells:
		text := fmt.Sprintf("too many cells: node %q needs %d, and may have %d; raise to `max_cells` %[2]d, merge readings with `function`, "+
			"lower `delivery`, or use `add_gateways`", s.id(p.busiest()), p.Settings.Links, in.MaxCells)
		return &unfit{text, max(1.2, float64(p.Settings.Links)/float64(in.MaxCells)), true}, nil
	}
	return nil, nil
}

// busiest returns a node with the most cells.
func (p *Plan) busiest() topology.Node {
	counts := make([]int, p.nodes())
	for _, c := range p.Cells {
		counts[c.Node]++
	}
	return topology.Node(slices.Index(counts, slices.Max(counts)))
}

// checkJoining refuses a plan with a node that would scan until its battery is empty.
func (p *Plan) checkJoining() error {
	for v := range p.nodes() {
		if p.TimeSources[v] == phy.Nobody && !math.IsInf(p.BatteryJ[v], 1) {
			return fmt.Errorf("node %q makes no readings and hears no beacons, so it would scan until its battery is empty; "+
				"take it out of the file, or move it nearer", p.id(v))
		}
	}
	return nil
}
