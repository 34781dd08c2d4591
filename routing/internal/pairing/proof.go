package pairing

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/blossom"
)

// prove checks that m is a minimum-cost perfect matching of the terminals in
// the shortest-path metric of g. It trusts nothing that the solver says, and
// takes O(m log k) time however the sets nest.
//
// The sets form a tree, with an edge as long as its width above each. If no
// link is shorter than the way through that tree between the places of its
// ends, then no path is, and so any two terminals are at least as far apart as
// the widths of the sets that separate them. Every perfect matching leaves every odd
// set, so it costs at least the sum of all widths. One that costs just that is
// cheapest.
func prove(g blossom.Graph, terminals []int32, m *blossom.Matching) error {
	cost, err := matchingCost(g, terminals, m.Pairs)
	if err != nil {
		return err
	}
	if err := checkSets(m, cost); err != nil {
		return err
	}
	tree := newSetTree(m.Sets)
	for t, v := range terminals {
		if m.Places[v] != (blossom.Place{Terminal: int32(t), Depth: tree[m.Leaf[t]+1].depth}) {
			return fmt.Errorf("terminal %d does not lie inside all its moats", t)
		}
	}
	for u, a := range m.Places {
		if a.Depth < 0 {
			return fmt.Errorf("node %d lies at a negative depth", u)
		}
		if a.Depth == 0 {
			continue // a link to a deeper node is checked from there
		}
		if a.Depth > tree[m.Leaf[a.Terminal]+1].depth {
			return fmt.Errorf("node %d lies deeper than its terminal", u)
		}
		for arc := g.First[u]; arc < g.First[u+1]; arc++ {
			b, cost := m.Places[g.Head[arc]], g.Cost[arc]
			if b.Depth > a.Depth || a.Depth+b.Depth <= cost {
				continue
			}
			shared := b.Depth
			if b.Depth > 0 && a.Terminal != b.Terminal {
				shared = min(shared, tree.sharedDepth(m.Leaf[a.Terminal]+1, m.Leaf[b.Terminal]+1))
			}
			if a.Depth+b.Depth-2*shared > cost {
				return fmt.Errorf("the link from node %d to %d is shorter than the moats that it crosses", u, g.Head[arc])
			}
		}
	}
	return nil
}

// matchingCost returns the length of paths that must pair off all terminals.
func matchingCost(g blossom.Graph, terminals []int32, pairs []blossom.Pair) (int64, error) {
	if 2*len(pairs) != len(terminals) {
		return 0, fmt.Errorf("%d pairs for %d terminals", len(pairs), len(terminals))
	}
	matched := make([]bool, len(terminals))
	var cost int64
	for _, p := range pairs {
		if p.A == p.B || matched[p.A] || matched[p.B] {
			return 0, fmt.Errorf("terminal %d or %d is matched twice", p.A, p.B)
		}
		matched[p.A], matched[p.B] = true, true
		if len(p.Path) == 0 || p.Path[0] != terminals[p.A] || p.Path[len(p.Path)-1] != terminals[p.B] {
			return 0, fmt.Errorf("the path of terminals %d and %d does not join them", p.A, p.B)
		}
		for i, v := range p.Path[1:] {
			u := p.Path[i]
			link, found := g.LinkCost(u, v)
			if !found {
				return 0, fmt.Errorf("no link joins nodes %d and %d", u, v)
			}
			cost += link
			if cost > blossom.MaxCost {
				return 0, errors.New("the paths are too long")
			}
		}
	}
	return cost, nil
}

// checkSets checks that the sets are odd, and that their widths sum to cost.
func checkSets(m *blossom.Matching, cost int64) error {
	odd := make([]bool, len(m.Sets))
	for _, leaf := range m.Leaf {
		odd[leaf] = !odd[leaf]
	}
	for i, set := range slices.Backward(m.Sets) {
		if !odd[i] || int(set.Parent) >= i || set.Width < 0 || set.Width > cost {
			return fmt.Errorf("set %d is even or out of order, or its width is out of range", i)
		}
		if set.Parent >= 0 {
			odd[set.Parent] = !odd[set.Parent]
		}
		cost -= set.Width
	}
	if cost != 0 {
		return fmt.Errorf("the matching costs %d more than its duals", cost)
	}
	return nil
}

// setTree has the outside of all sets at index 0, and set i at i+1.
type setTree []treeSet

type treeSet struct {
	depth  int64 // the widths of the set and of all around it
	parent int32
	jump   int32 // an ancestor, chosen so that any other is O(log k) steps away (Myers, 1983)
	level  int32
}

func newSetTree(sets []blossom.Set) setTree {
	tree := make(setTree, len(sets)+1)
	for i, set := range sets {
		up := tree[set.Parent+1]
		jump := set.Parent + 1
		if far := tree[up.jump]; up.level-far.level == far.level-tree[far.jump].level {
			jump = far.jump
		}
		tree[i+1] = treeSet{up.depth + set.Width, set.Parent + 1, jump, up.level + 1}
	}
	return tree
}

// sharedDepth returns the widths of the sets that contain both a and b.
func (tree setTree) sharedDepth(a, b int32) int64 {
	if tree[a].level < tree[b].level {
		a, b = b, a
	}
	for level := tree[b].level; tree[a].level > level; {
		if tree[tree[a].jump].level >= level {
			a = tree[a].jump
		} else {
			a = tree[a].parent
		}
	}
	for a != b {
		if tree[a].jump != tree[b].jump {
			a, b = tree[a].jump, tree[b].jump
		} else {
			a, b = tree[a].parent, tree[b].parent
		}
	}
	return tree[a].depth
}
