package graph

// ballSize is how many nodes [Graph.LocalOrder] gathers into one at each scale.
const ballSize = 32

// LocalOrder returns all nodes in an order in which each run, short or long,
// tends to be a compact part of the graph. Work that follows it stays in the
// processor's cache. It gathers nodes into small balls, and orders the graph
// of those balls in the same way. Linear time on graphs that shrink so.
func (g Graph) LocalOrder() []int32 {
	members, start, ball := g.balls()
	count := len(start) - 1
	if count <= 1 || count > g.Len()*3/4 {
		return members
	}
	coarse := Graph{First: make([]int32, 1, count+1)}
	seenFrom := make([]int32, count) // 1 + the last ball found to be its neighbour
	for b := range int32(count) {
		seenFrom[b] = b + 1
		for _, v := range members[start[b]:start[b+1]] {
			for _, w := range g.Head[g.First[v]:g.First[v+1]] {
				if other := ball[w]; seenFrom[other] != b+1 {
					seenFrom[other] = b + 1
					coarse.Head = append(coarse.Head, other)
				}
			}
		}
		coarse.First = append(coarse.First, int32(len(coarse.Head)))
	}
	order := make([]int32, 0, len(members))
	for _, b := range coarse.LocalOrder() {
		order = append(order, members[start[b]:start[b+1]]...)
	}
	return order
}

// balls parts the nodes by breadth-first searches of bounded size. Ball b is
// members[start[b]:start[b+1]], and node v is in ball[v].
func (g Graph) balls() (members, start, ball []int32) {
	members, start, ball = make([]int32, 0, g.Len()), []int32{0}, make([]int32, g.Len())
	for v := range ball {
		ball[v] = None
	}
	// The neighbours of a hub may lie anywhere, so they make no ball.
	hubDegree := HubDegree(g.Len(), len(g.Head), 256)
	for centre := range int32(g.Len()) {
		if ball[centre] != None {
			continue
		}
		b, first := int32(len(start)-1), len(members)
		ball[centre], members = b, append(members, centre)
		for i := first; i < len(members) && len(members)-first < ballSize; i++ {
			heads := g.Head[g.First[members[i]]:g.First[members[i]+1]]
			if len(heads) > hubDegree {
				continue
			}
			for _, w := range heads {
				if ball[w] == None {
					ball[w], members = b, append(members, w)
				}
			}
		}
		start = append(start, int32(len(members)))
	}
	return members, start, ball
}
