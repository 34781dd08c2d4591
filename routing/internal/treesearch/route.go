package treesearch

import (
	"math"
	"slices"
)

// role is what a node is to the subtree that seeks a route.
type role uint8

const (
	free    role = iota // carries nothing else
	own                 // in the subtree
	light               // carries less than the subtree: a route may end here, or pass and take its load along
	heavy               // carries as much or more: a route that meets it ends
	blocked             // not below top
)

// mark is what one search knows of a node. It counts only if stamp is that search's.
type mark struct {
	label   float64 // cost of getting the subtree's load here
	rest    float64 // marginal cost of going on along the tree, to top
	step    float64 // cost of the link to from
	from    int32
	stamp   uint32
	role    role
	settled bool
	// turned tells that the way here runs down the subtree's own links.
	turned bool
}

// reach limits one search: it settles at most so many nodes of the subtree and
// so many in all, and meets at most so many other nodes of the tree.
type reach struct{ own, others, all int }

const (
	// closeArcs is how many of a node's cheapest arcs count as its neighbourhood.
	// On a dense network the rest would use up a reach before it has gone anywhere.
	closeArcs = 12
	// repairNodes bounds each search of a kick, and with that the kick.
	repairNodes = 1500
)

func repairReach() reach { return reach{own: 12, others: 16, all: repairNodes} }
func nearReach() reach   { return reach{own: 12, others: 16, all: math.MaxInt} }
func farReach() reach    { return reach{own: 64, others: 48, all: math.MaxInt} }

// router finds routes of least marginal cost for a subtree.
type router struct {
	tree
	marks    []mark
	stamp    uint32
	frontier frontier
	trail    []int32
	route    []arc
	// ceiling is a load that no node under top exceeds.
	ceiling int32
	// work counts the arcs and links looked at.
	work int64
	// horizon is how many links above an edit its top lies, on a tree that deep.
	horizon int

	lifted
}

// lifted is the state of the search for one subtree.
type lifted struct {
	w int32 // its load
	// alone is f(w), and least the least that w adds to any link, for each unit of cost.
	alone, least float64
	// limit is the cost to beat. The best route so far leaves the node last by the arc end.
	limit float64
	last  int32
	end   arc
	left  reach
}

// focus sets top for edits near v.
func (r *router) focus(v int32) {
	for i := 0; i < r.horizon && v != r.sink; i++ {
		v = r.nodes[v].parent
	}
	r.top, r.ceiling = v, r.nodes[v].load
	if v == r.sink {
		r.ceiling = math.MaxInt32
	}
}

// climb lists in trail the nodes from v up to, but without, the first one that
// this search has marked, and returns that one; or none, if it leaves the scope.
func (r *router) climb(v int32) int32 {
	r.trail = r.trail[:0]
	for r.marks[v].stamp != r.stamp {
		n := &r.nodes[v]
		r.trail = append(r.trail, v)
		if n.parent == none || n.load > r.ceiling || len(r.trail) > 2*r.horizon && r.top != r.sink {
			v = none
			break
		}
		v = n.parent
	}
	r.work += int64(len(r.trail))
	return v
}

// begin starts a search, in which only top is marked.
func (r *router) begin() {
	r.stamp++
	if r.stamp == 0 {
		clear(r.marks)
		r.stamp = 1
	}
	r.frontier = r.frontier[:0]
	r.mark(r.top, heavy, 0)
}

func (r *router) mark(v int32, role role, rest float64) {
	r.marks[v] = mark{label: math.Inf(1), rest: rest, stamp: r.stamp, role: role}
}

// markTrail marks the trail, which hangs from a node whose rest is given and
// whose nodes would each carry `less` without the subtree.
func (r *router) markTrail(rest float64, less int32) {
	for _, v := range slices.Backward(r.trail) {
		n := &r.nodes[v]
		load := n.load - less
		// Rounding must not make a node cheaper than its parent: a route could then close a cycle.
		rest += max(0, n.up*(r.price.At(load+r.w)-r.price.At(load)))
		switch {
		case load == 0:
			r.mark(v, free, rest)
		case load < r.w:
			r.mark(v, light, rest)
		default:
			r.mark(v, heavy, rest)
		}
	}
}

// lift starts a search for v's subtree, and returns what its present route
// costs: +Inf if it has none. It fails if v is out of scope.
func (r *router) lift(v int32) (present float64, ok bool) {
	r.begin()
	r.w, present = r.nodes[v].load, math.Inf(1)
	if v == r.top || r.w == 0 {
		return 0, false
	}
	if r.nodes[v].parent != none {
		if r.climb(v) == none {
			return 0, false
		}
		r.markTrail(0, r.w)
		present = r.marks[v].rest
	}
	r.mark(v, own, 0)
	return present, true
}

// meet marks a node that the search has not seen.
func (r *router) meet(v int32) {
	if r.nodes[v].load == 0 {
		r.mark(v, free, 0)
		return
	}
	shared := blocked
	if above := r.climb(v); above != none {
		shared = r.marks[above].role
		if shared == light || shared == heavy {
			r.markTrail(r.marks[above].rest, 0)
			return
		}
	}
	for _, u := range r.trail {
		r.mark(u, shared, 0)
	}
}

// search looks for a route cheaper than limit for the lifted subtree of v, and
// leaves it in r.route. A route may first run down the subtree, which re-roots it.
//
// It is A*: whatever the route, each unit of distance to the sink adds at
// least what the load would add on the busiest link.
//
// No route closes a cycle. It would have to end below a light node that it
// passed, but to end at that node is no costlier, and was offered first.
func (r *router) search(v int32, limit float64, within reach) bool {
	full := max(r.nodes[r.top].load, r.w)
	r.alone = r.price.At(r.w)
	r.least = min(r.alone, max(0, r.price.At(full)-r.price.At(full-r.w)))
	r.limit, r.last, r.left = limit, none, within
	r.relax(none, arc{0, v}, 0, true)
	for len(r.frontier) > 0 && r.left.others > 0 && r.left.all > 0 {
		x := r.frontier.pop()
		here := &r.marks[x]
		if here.settled {
			continue
		}
		key := r.key(x, here.label)
		if key >= r.limit {
			break
		}
		here.settled = true
		r.left.all--
		if here.role == own {
			r.left.own--
			if r.left.own < 0 {
				continue
			}
		}
		if here.turned {
			r.turn(x)
		}
		r.scan(x, key)
	}
	if r.last == none {
		return false
	}
	r.route = append(r.route[:0], r.end)
	for x := r.last; x != v; x = r.marks[x].from {
		r.route = append(r.route, arc{r.marks[x].step, x})
	}
	slices.Reverse(r.route)
	return true
}

// key is a lower bound on the routes that reach v at the cost of label.
func (r *router) key(v int32, label float64) float64 {
	return label + r.least*(r.toSink[v]-r.toSink[r.top])
}

func (r *router) relax(from int32, to arc, label float64, turned bool) {
	if key := r.key(to.head, label); key < r.limit {
		m := &r.marks[to.head]
		m.label, m.from, m.step, m.turned = label, from, to.cost, turned
		r.frontier.push(key, to.head)
	}
}

// turn reaches x's children by turning their links round. Such a link then
// carries all of the subtree but what it carried before.
func (r *router) turn(x int32) {
	for c := r.nodes[x].child; c != none; c = r.nodes[c].next {
		m, n := &r.marks[c], &r.nodes[c]
		if m.stamp != r.stamp {
			r.mark(c, own, 0)
		}
		label := r.marks[x].label + n.up*(r.price.At(r.w-n.load)-r.price.At(n.load))
		if label < m.label && !m.settled {
			r.relax(x, arc{n.up, c}, label, true)
		}
	}
}

// scan reaches x's neighbours by new links.
func (r *router) scan(x int32, key float64) {
	from := r.marks[x].label
	for i, a := range r.row(x) {
		if key+(r.alone-r.least)*a.cost >= r.limit {
			return
		}
		r.work++
		m := &r.marks[a.head]
		if m.stamp != r.stamp {
			r.meet(a.head)
		}
		label := from + r.alone*a.cost
		if label >= m.label || m.settled {
			continue
		}
		if m.role >= light {
			if m.label > math.MaxFloat64 && i < closeArcs {
				r.left.others--
			}
			m.label = label
			if m.role != blocked && label+m.rest < r.limit {
				r.limit, r.last, r.end = label+m.rest, x, a
			}
		}
		if m.role <= light {
			r.relax(x, a, label, false)
		}
	}
}
