package lifetime

import "math"

// visit is what one search knows of a node.
type visit struct {
	stamp int
	// For a node in the tree, cost is what its ancestors pay if its load grows, and hops its depth.
	// For one outside, they are those of the best path to it, which ends with an arc from previous.
	cost     float64
	hops     int32
	previous int32
	arc      int32
}

// extra returns the rise in v's penalty if a message to it grows from before readings to after.
func (e *editor) extra(v, arc int32, before, after int) float64 {
	n := e.nodes[v]
	e.receive(&n, arc, before, after)
	return e.penalty(v, &n) - e.penalties[v]
}

// above returns what v's ancestors pay if its load grows by the given readings, and its depth. The cost is +Inf if v is loose.
func (e *editor) above(v int32, readings int) *visit {
	e.stack = e.stack[:0]
	for at := v; at != none && e.visits[at].stamp != e.stamp; at = e.nodes[at].parent {
		e.stack = append(e.stack, at)
	}
	for i := len(e.stack) - 1; i >= 0; i-- {
		at := e.stack[i]
		n, seen := &e.nodes[at], visit{stamp: e.stamp}
		switch {
		case e.Sink[at]:
		case n.parent == none || math.IsInf(e.visits[n.parent].cost, 1):
			seen.cost = math.Inf(1)
		default:
			seen.cost, seen.hops = e.visits[n.parent].cost, e.visits[n.parent].hops+1
			if !e.flat && !e.Sink[n.parent] {
				seen.cost += e.extra(n.parent, n.arc, n.load, n.load+readings)
			}
		}
		e.visits[at] = seen
	}
	e.work += len(e.stack)
	return &e.visits[v]
}

// reattach joins the loose node u to the tree where that raises the penalty
// least, if need be through nodes that are not in it (Dijkstra's algorithm).
// It reports whether there was a place within the limits.
func (e *editor) reattach(u int32) bool {
	e.stamp++
	readings, hopsLeft := e.nodes[u].load, int32(math.MaxInt32)
	if e.MaxHops > 0 {
		hopsLeft = int32(e.MaxHops) - e.height(u)
	}
	least, last, parent, lastArc := math.Inf(1), none, none, none
	e.queue.Clear()
	e.queue.Push(0, u)
	for e.queue.Len() > 0 && e.queue.Min().Key < least {
		top := e.queue.Pop()
		x, sender, hops := top.Node, e.nodes[top.Node], int32(1)
		if x != u {
			if top.Key > e.visits[x].cost {
				continue
			}
			hops += e.visits[x].hops
			e.receive(&sender, e.visits[x].arc, 0, readings)
		}
		// Arcs come by rising cost, and the sender's penalty is convex in that, so the last one evaluated bounds those that follow.
		var cost, slope, known float64
		for a := e.First[x]; a < e.First[x+1]; a++ {
			v, sendJ := e.Head[a], e.SendJ[a]
			if cost+slope*(sendJ-known) >= least {
				break
			}
			if e.dense && !e.worthTrying(x, a) {
				continue
			}
			e.work++
			inTree, rest := e.Sink[v] || e.nodes[v].load > 0, 0.0
			if inTree {
				if e.full(v) {
					continue
				}
				seen := e.above(v, readings)
				rest = seen.cost
				if cost+rest >= least || hops+seen.hops > hopsLeft {
					continue
				}
				rest += e.extra(v, a, 0, readings)
				if cost+rest >= least {
					continue
				}
			} else if hops >= hopsLeft || e.visits[v].stamp == e.stamp && e.visits[v].cost <= cost {
				continue
			}
			sender.parent = v
			sender.use(e.Network, a)
			next := top.Key + max(0, e.penalty(x, &sender)-e.penalties[x])
			if a > e.First[x] && known > 0 && sendJ > known && e.cells == nil { // cells come in steps
				slope = (next - cost) / (sendJ - known)
			}
			cost, known = next, sendJ
			switch {
			case inTree && cost+rest < least:
				least, last, parent, lastArc = cost+rest, x, v, a
			case !inTree && (e.visits[v].stamp != e.stamp || cost < e.visits[v].cost):
				e.visits[v] = visit{e.stamp, cost, hops, x, a}
				e.queue.Push(cost, v)
			}
		}
	}
	if parent == none {
		return false
	}
	e.stack = e.stack[:0]
	for x := last; x != u; x = e.visits[x].previous {
		e.stack = append(e.stack, x)
	}
	for i := len(e.stack) - 1; i >= 0; i-- {
		x := e.stack[i]
		e.attach(e.visits[x].previous, x, e.visits[x].arc)
	}
	e.attach(last, parent, lastArc)
	return true
}

// worthTrying thins out the arcs of a dense network. It keeps the short ones, those
// to sinks and to heavily loaded nodes, and a sample of the others that changes with each search.
func (e *editor) worthTrying(u, arc int32) bool {
	const nearest, stride, heavy = 24, 64, 32
	v := e.Head[arc]
	return arc-e.First[u] < nearest || (int(arc)+e.stamp)%stride == 0 || e.Sink[v] || !e.flat && e.nodes[v].load >= heavy
}

// full reports whether v may take no further child.
func (e *editor) full(v int32) bool {
	return e.MaxChildren > 0 && int(e.nodes[v].children) >= e.MaxChildren
}

// height returns the hops on the longest path up to u.
func (e *editor) height(u int32) int32 {
	most, left := int32(0), e.nodes[u].children
	for a := e.First[u]; left > 0; a++ {
		if v := e.Head[a]; e.nodes[v].parent == u {
			most, left = max(most, 1+e.height(v)), left-1
		}
		e.work++
	}
	return most
}
