package lifetime

import (
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/tabulate"
)

// treeNode is a node's place in one tree. A node without load is not in the tree, and has no parent.
type treeNode struct {
	parent, children int32
	load             int
	// sendJ is the cost of a byte to the parent.
	sendJ float64
	// What the children send, and the sum of their sendJ.
	inPayload, inBytes, inSendJ float64
}

// editor changes one tree of a schedule, and knows what each change does to the
// penalty: the sum over the nodes of a high power of the share of its battery
// that a node uses in the whole schedule. Lowering that lowers the largest share.
type editor struct {
	*Problem
	inverse []float64
	sizes   tabulate.Table[int, Size]
	// The penalty of a share x is the node's multiplier times (scale·x)^(2^squarings), plus a little for each joule.
	scale      float64
	squarings  int
	multiplier []float64

	nodes  []treeNode
	rounds float64
	// others is the share of each battery that the other trees use, and penalties each node's term.
	others, penalties []float64

	// journal holds the nodes as they were before the change under way.
	journal  []journalEntry
	recorded []bool

	// The search for a new parent. Entries of visits count only if their stamp is the present one.
	visits []visit
	stamp  int
	queue  graph.Heap
	stack  []int32
	// work counts the penalties evaluated.
	work int
}

type journalEntry struct {
	node    int32
	was     treeNode
	penalty float64
}

// energy returns what a node pays for each round, and for setting the tree up.
func (e *editor) energy(v int32, n *treeNode) (round, setup float64) {
	round = e.IdleJ + n.sendJ*e.sizes.At(n.load).Bytes + e.ReceiveJ*n.inBytes
	if own := e.Weight[v]; own+int(n.children) > 1 {
		round += e.FusionJ * (n.inPayload + float64(own)*e.ReadingBytes)
	}
	if e.SetupBytes > 0 && n.load > 0 {
		setup = e.SetupBytes * (n.sendJ + n.inSendJ + e.ReceiveJ*float64(1+n.children))
	}
	return round, setup
}

func (e *editor) penalty(v int32, n *treeNode) float64 {
	e.work++
	round, setup := e.energy(v, n)
	return e.power(v, e.others[v]+(e.rounds*round+setup)*e.inverse[v])
}

// thrift makes the nodes that are far from empty save energy too, for the time after the first death.
const thrift = 1e-5

func (e *editor) power(v int32, share float64) float64 {
	x := share * e.scale
	y := min(max(x, 0.1), 3) // neither underflows nor overflows
	for range e.squarings {
		y *= y
	}
	if x > 3 {
		y *= x / 3
	}
	return e.multiplier[v]*y + thrift*x
}

// receive changes the message that n gets over a link from before readings to after.
func (e *editor) receive(n *treeNode, sendJ float64, before, after int) {
	was, is := e.sizes.At(before), e.sizes.At(after)
	n.load += after - before
	n.inPayload += is.Payload - was.Payload
	n.inBytes += is.Bytes - was.Bytes
	switch {
	case before == 0:
		n.children, n.inSendJ = n.children+1, n.inSendJ+sendJ
	case after == 0:
		n.children, n.inSendJ = n.children-1, n.inSendJ-sendJ
	}
}

// touch returns a node that is about to change.
func (e *editor) touch(v int32) *treeNode {
	if !e.recorded[v] {
		e.recorded[v], e.journal = true, append(e.journal, journalEntry{v, e.nodes[v], e.penalties[v]})
	}
	return &e.nodes[v]
}

// carry passes the change of a message up the tree from its receiver v.
func (e *editor) carry(v int32, sendJ float64, before, after int) {
	for v != none {
		n := e.touch(v)
		load, parent := n.load, n.parent
		e.receive(n, sendJ, before, after)
		sendJ, before, after = n.sendJ, load, n.load
		if n.load == 0 {
			*n = treeNode{parent: none}
		}
		e.penalties[v], v = e.penalty(v, n), parent
	}
}

// detach cuts u and its descendants loose.
func (e *editor) detach(u int32) {
	n := e.touch(u)
	parent, sendJ := n.parent, n.sendJ
	n.parent, n.sendJ = none, 0
	e.penalties[u] = e.penalty(u, n)
	e.carry(parent, sendJ, n.load, 0)
}

// attach gives the loose node u a parent.
func (e *editor) attach(u, parent int32, sendJ float64) {
	n := e.touch(u)
	n.parent, n.sendJ = parent, sendJ
	e.penalties[u] = e.penalty(u, n)
	e.carry(parent, sendJ, 0, n.load)
}

// finish keeps the change under way if it is complete and lowers the penalty, and otherwise undoes it.
func (e *editor) finish(complete bool) {
	var before, after float64
	for _, entry := range e.journal {
		before, after = before+entry.penalty, after+e.penalties[entry.node]
	}
	e.close(complete && after < before*(1-1e-9))
}

func (e *editor) close(keep bool) {
	for _, entry := range e.journal {
		e.recorded[entry.node] = false
		if !keep {
			e.nodes[entry.node], e.penalties[entry.node] = entry.was, entry.penalty
		}
	}
	e.journal = e.journal[:0]
}
