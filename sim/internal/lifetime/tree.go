package lifetime

import (
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/tabulate"
)

// treeNode is a node's place in one tree. A node without load is not in the tree, and has no parent.
type treeNode struct {
	parent, children int32
	load             int
	// arc leads to the parent, and sendJ is the cost of a byte on it.
	arc   int32
	sendJ float64
	// What the children send, and the sum of their sendJ.
	inPayload, inBytes, inSendJ float64
	// Where hops have cells: what receiving costs, and the slots until the node has all its children's messages.
	inJ   float64
	ready int
}

// use makes a the node's arc.
func (n *treeNode) use(net *Network, a int32) { n.arc, n.sendJ = a, net.SendJ[a] }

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
	runs   []run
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
	if e.cells != nil {
		return e.cells.energy(v, n), 0
	}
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

// receive changes the message that n gets over an arc from before readings to after.
func (e *editor) receive(n *treeNode, arc int32, before, after int) {
	n.load += after - before
	if e.cells != nil {
		n.inJ += e.cells.Hop(arc, after).ReceiveJ - e.cells.Hop(arc, before).ReceiveJ
	} else {
		was, is := e.sizes.At(before), e.sizes.At(after)
		n.inPayload += is.Payload - was.Payload
		n.inBytes += is.Bytes - was.Bytes
	}
	switch {
	case before == 0:
		n.children, n.inSendJ = n.children+1, n.inSendJ+e.SendJ[arc]
	case after == 0:
		n.children, n.inSendJ = n.children-1, n.inSendJ-e.SendJ[arc]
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
func (e *editor) carry(v, arc int32, before, after int) {
	for v != none {
		n := e.touch(v)
		load, parent := n.load, n.parent
		e.receive(n, arc, before, after)
		arc, before, after = n.arc, load, n.load
		if n.load == 0 {
			*n = treeNode{parent: none}
		}
		e.penalties[v], v = e.penalty(v, n), parent
	}
}

// detach cuts u and its descendants loose.
func (e *editor) detach(u int32) {
	n := e.touch(u)
	parent := n.parent
	n.parent, n.sendJ = none, 0
	e.penalties[u] = e.penalty(u, n)
	e.carry(parent, n.arc, n.load, 0)
}

// attach gives the loose node u a parent, over an arc.
func (e *editor) attach(u, parent, arc int32) {
	n := e.touch(u)
	n.parent = parent
	n.use(e.Network, arc)
	e.penalties[u] = e.penalty(u, n)
	e.carry(parent, arc, 0, n.load)
}

// finish keeps the change under way if it is complete, lowers the penalty and keeps the limit on slots, and otherwise undoes it.
func (e *editor) finish(complete bool) {
	var before, after float64
	for _, entry := range e.journal {
		before, after = before+entry.penalty, after+e.penalties[entry.node]
	}
	e.close(complete && after < before*(1-1e-9) && e.inTime())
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
