package treesearch

import (
	"errors"
	"fmt"
	"slices"
)

// node is one node's place in the tree. A node off the tree has no load and no parent.
type node struct {
	state
	// Children form a doubly linked list.
	child, next, prev int32
}

// state is the part of a node that an edit saves.
type state struct {
	up           float64 // cost of the link to the parent
	parent       int32
	load, demand int32
}

type edit struct {
	state
	node int32
}

// tree is a routing tree that can be edited, priced as it changes, and rolled back.
type tree struct {
	network
	nodes   []node
	sources []Demand
	weight  int32
	price   price
	// top stands in for the sink. Edits keep to its subtree and leave its load
	// as it was, so their work does not grow with the depth of the tree.
	top int32
	// cost follows the edits, and so gathers their rounding errors.
	cost float64
	// shape is a hash of all links, which tells when edits have undone each other.
	shape   uint64
	journal []edit
	emptied []int32
}

// checkpoint is a moment to roll back to.
type checkpoint struct {
	edits int
	cost  float64
}

func (t *tree) checkpoint() checkpoint { return checkpoint{len(t.journal), t.cost} }

func (t *tree) rollBack(to checkpoint) {
	for _, e := range slices.Backward(t.journal[to.edits:]) {
		if t.nodes[e.node].parent != e.parent {
			t.setParent(e.node, e.parent)
		}
		t.nodes[e.node].state = e.state
	}
	t.journal, t.cost = t.journal[:to.edits], to.cost
}

// edit saves v's state and returns the node for changing.
func (t *tree) edit(v int32) *node {
	n := &t.nodes[v]
	t.journal = append(t.journal, edit{n.state, v})
	return n
}

func (t *tree) setParent(v, parent int32) {
	n := &t.nodes[v]
	if n.parent != none {
		if n.prev != none {
			t.nodes[n.prev].next = n.next
		} else {
			t.nodes[n.parent].child = n.next
		}
		if n.next != none {
			t.nodes[n.next].prev = n.prev
		}
	}
	t.shape += linkHash(v, parent) - linkHash(v, n.parent)
	n.parent = parent
	if parent != none {
		n.prev, n.next = none, t.nodes[parent].child
		if n.next != none {
			t.nodes[n.next].prev = v
		}
		t.nodes[parent].child = v
	}
}

func linkHash(v, parent int32) uint64 {
	h := (uint64(v)<<32 | uint64(uint32(parent))) * 0x9e3779b97f4a7c15
	return h * (h >> 32)
}

// carry adds w, which may be negative, to the loads from v upwards.
func (t *tree) carry(v, w int32) {
	for v != t.top {
		n := t.edit(v)
		n.load += w
		if n.parent == none {
			return
		}
		t.cost += n.up * (t.price.At(n.load) - t.price.At(n.load-w))
		if n.load == 0 {
			t.emptied = append(t.emptied, v)
		}
		v = n.parent
	}
}

// cut takes v and its subtree off its parent. Links left without load stay until prune.
func (t *tree) cut(v int32) {
	if t.nodes[v].parent == none {
		return
	}
	n := t.edit(v)
	parent := n.parent
	t.setParent(v, none)
	if n.load > 0 {
		t.cost -= n.up * t.price.At(n.load)
		t.carry(parent, -n.load)
	}
}

// link hangs v, which has no parent, on the head of an arc.
func (t *tree) link(v int32, to arc) {
	if t.nodes[v].load == 0 {
		return
	}
	n := t.edit(v)
	n.up = to.cost
	t.setParent(v, to.head)
	t.cost += n.up * t.price.At(n.load)
	t.carry(to.head, n.load)
}

// Load replaces the tree with the one that the parents describe. It ignores
// the parents of the sink and of nodes that carry nothing.
func (t *tree) Load(parent []int32) error {
	if len(parent) != len(t.nodes) {
		return fmt.Errorf("%d parents for %d nodes", len(parent), len(t.nodes))
	}
	t.clear()
	for _, s := range t.sources {
		t.nodes[s.Node].demand += int32(s.Weight)
		for v := s.Node; v != t.sink && t.nodes[v].parent == none; v = parent[v] {
			a := t.graph.Arc(v, parent[v])
			if a == none {
				return fmt.Errorf("node %d carries readings but has no link to a parent", v)
			}
			t.nodes[v].up = t.graph.Cost[a]
			t.setParent(v, parent[v])
		}
	}
	for _, v := range slices.Backward(t.preorder()) {
		n := &t.nodes[v]
		n.load += n.demand
		if v != t.sink {
			t.nodes[n.parent].load += n.load
		}
	}
	if t.nodes[t.sink].load != t.weight {
		return errors.New("the parents form a cycle")
	}
	t.cost = t.Cost()
	return nil
}

func (t *tree) clear() {
	for v := range t.nodes {
		t.nodes[v] = node{state: state{parent: none}, child: none}
	}
	t.top, t.cost, t.journal = t.sink, 0, t.journal[:0]
}

// preorder lists the tree's nodes depth first, which keeps neighbours together.
func (t *tree) preorder() []int32 {
	var order []int32
	for stack := []int32{t.sink}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack, order = stack[:len(stack)-1], append(order, v)
		for c := t.nodes[v].child; c != none; c = t.nodes[c].next {
			stack = append(stack, c)
		}
	}
	return order
}

// Cost returns the cost of the tree, in O(n).
func (t *tree) Cost() float64 {
	total := 0.0
	for v := range t.nodes {
		if n := &t.nodes[v]; n.parent != none {
			total += n.up * t.price.At(n.load)
		}
	}
	return total
}

// Parents returns the tree, with -1 for the sink and the nodes that carry nothing.
func (t *tree) Parents() []int32 {
	parent := make([]int32, len(t.nodes))
	for v := range parent {
		parent[v] = t.nodes[v].parent
	}
	return parent
}

// isKey reports whether v is a source or a fork. A key path runs from one such node up to the next.
func (t *tree) isKey(v int32) bool {
	n := &t.nodes[v]
	return n.child == none || t.nodes[n.child].load != n.load
}

// keyBelow returns the first key node from v downwards.
func (t *tree) keyBelow(v int32) int32 {
	for !t.isKey(v) {
		v = t.nodes[v].child
	}
	return v
}
