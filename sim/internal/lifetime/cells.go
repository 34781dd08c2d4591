package lifetime

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Cells prices the trees of a MAC that reserves cells for each hop.
type Cells struct {
	// Hop prices a message of so many readings on an arc. No readings cost nothing.
	Hop func(arc int32, readings int) Hop
	// OwnJ is what each node pays for a round in any tree, and ParentJ what one with children pays besides.
	OwnJ    []float64
	ParentJ float64
	// MaxSlots limits the length of a round in which nothing interferes; 0 is no limit.
	MaxSlots int
}

// Hop is what a message costs its two ends, and the slots that it takes.
type Hop struct {
	SendJ, ReceiveJ float64
	Slots           int
}

func (c *Cells) energy(v int32, n *treeNode) float64 {
	joules := c.OwnJ[v]
	if n.parent != none {
		joules += c.Hop(n.arc, n.load).SendJ
	}
	if n.children > 0 {
		joules += c.ParentJ + n.inJ
	}
	return joules
}

// FixedTree is the result of [Fixed].
type FixedTree struct {
	// Parent is -1 at the sinks and at nodes that carry no reading.
	Parent []int32
	// Used is the share of each battery that a round takes.
	Used []float64
	// Slots is the length of a round in which nothing interferes. It exceeds the limit if no tree within that was found.
	Slots int
}

// Fixed returns the tree with the latest first death that it finds in so many passes of the local search of [Plan].
// Of the problem it takes the arcs, sinks, batteries, weights, limits and Start. SendJ only ranks the arcs.
func Fixed(ctx context.Context, p Problem, cells Cells, passes int, rng *rand.Rand) (FixedTree, error) {
	p.cells = &cells
	s := newScheduler(&p, rng)
	if err := s.shorten(ctx); err != nil {
		return FixedTree{}, err
	}
	best := s.fixedTree()
	// Much of a node's drain is the same in every tree, so the low powers would tell trees apart too little.
	const minSquarings = 3
	for pass := range passes {
		if err := ctx.Err(); err != nil {
			return FixedTree{}, err
		}
		s.squarings = minSquarings + pass*(maxSquarings+1-minSquarings)/passes
		s.tally()
		s.improveTrees()
		s.reweigh()
		if slices.Max(s.trees[0].round) <= slices.Max(best.Used)*(1+1e-9) {
			best = s.fixedTree()
		}
	}
	return best, nil
}

func (s *scheduler) fixedTree() FixedTree {
	s.measure(s.trees[0])
	t := FixedTree{Parent: make([]int32, len(s.nodes)), Used: slices.Clone(s.trees[0].round)}
	s.stamp++
	for v := range int32(len(s.nodes)) {
		t.Parent[v] = s.nodes[v].parent
		if s.Sink[v] {
			t.Slots = max(t.Slots, s.ready(v, true))
		}
	}
	return t
}

// run is a child's cells: the first slot that they may take, and their number.
type run struct{ from, slots int }

// ready returns the slots until v has all its children's messages: each child, in order of its own
// time, takes the first slots that are free. It is worked out anew for all nodes, or for those that have changed.
func (e *editor) ready(v int32, all bool) int {
	n := &e.nodes[v]
	if !all && !e.recorded[v] || e.visits[v].stamp == e.stamp {
		return n.ready
	}
	first := len(e.runs)
	for a := e.First[v]; len(e.runs)-first < int(n.children); a++ {
		if child := &e.nodes[e.Head[a]]; child.parent == v {
			r := run{e.ready(e.Head[a], all), e.cells.Hop(child.arc, child.load).Slots}
			e.runs = append(e.runs, r)
		}
	}
	slices.SortFunc(e.runs[first:], func(a, b run) int { return a.from - b.from })
	n.ready = 0
	for _, r := range e.runs[first:] {
		n.ready = max(n.ready, r.from) + r.slots
	}
	e.runs, e.visits[v].stamp = e.runs[:first], e.stamp
	return n.ready
}

// retime brings ready up to date after the change under way, and reports whether there is a limit that needs it.
func (e *editor) retime() bool {
	if e.cells == nil || e.cells.MaxSlots == 0 {
		return false
	}
	e.stamp++
	for _, entry := range e.journal {
		e.ready(entry.node, false)
	}
	return true
}

// inTime reports whether the change under way keeps the limit on slots, or at least goes no further beyond it.
func (e *editor) inTime() bool {
	return !e.retime() || !slices.ContainsFunc(e.journal, func(entry journalEntry) bool {
		return e.Sink[entry.node] && e.nodes[entry.node].ready > max(e.cells.MaxSlots, entry.was.ready)
	})
}

func (e *editor) tooLong() bool {
	return e.cells.MaxSlots > 0 && slices.ContainsFunc(e.nodes, func(n treeNode) bool { return n.ready > e.cells.MaxSlots })
}

// shorten moves nodes to other parents until the round keeps the limit on slots, or no move helps. One late branch
// hides every gain in another, so a move counts if it lowers the sum of a high power of all nodes' times.
func (s *scheduler) shorten(ctx context.Context) error {
	const power, patience = 8, 4
	lateness := func(n *treeNode) float64 { return math.Pow(float64(n.ready), power) }
	for idle := 0; idle < patience && s.tooLong(); idle++ {
		for _, i := range s.rng.Perm(len(s.nodes)) {
			if err := ctx.Err(); err != nil {
				return err
			}
			u := int32(i)
			for a := s.First[u]; a < s.First[u+1] && s.nodes[u].parent != none; a++ {
				moved := s.move(u, a)
				var before, after float64
				if moved {
					s.retime()
					for _, entry := range s.journal {
						before, after = before+lateness(&entry.was), after+lateness(&s.nodes[entry.node])
					}
				}
				if after < before*(1-1e-4) {
					idle = 0
				}
				s.close(moved && after <= before)
			}
		}
	}
	s.measure(s.trees[0])
	return nil
}
