package blossom

import "slices"

// walk names a path in [walks]. Its lowest bit says that it runs backwards.
type walk uint32

// stay returns the path that consists of node v.
func stay(v int32) walk { return walk(v) << 1 }

func (w walk) reversed() walk { return w ^ 1 }

// walks stores paths as trees of shared halves. Joining two takes constant
// time, and a path outlasts the flood that found it.
type walks struct {
	nodes  walk // the names below this are single nodes
	halves [][2]walk
	stack  []walk
}

func (ws *walks) reset(nodes int) {
	ws.nodes, ws.halves = stay(int32(nodes)), slices.Grow(ws.halves[:0], 2*nodes)
}

// join returns a followed by b, which starts at the end of a or one link from it.
func (ws *walks) join(a, b walk) walk {
	ws.halves = append(ws.halves, [2]walk{a, b})
	return ws.nodes + walk(len(ws.halves)-1)<<1
}

// end returns the last node of w.
func (ws *walks) end(w walk) int32 {
	for w >= ws.nodes {
		w = ws.halves[(w-ws.nodes)>>1][1-w&1] ^ w&1
	}
	return int32(w >> 1)
}

// appendNodes appends the nodes of w to path.
func (ws *walks) appendNodes(path []int32, w walk) []int32 {
	last := none
	for ws.stack = append(ws.stack[:0], w); len(ws.stack) > 0; {
		w, ws.stack = ws.stack[len(ws.stack)-1], ws.stack[:len(ws.stack)-1]
		if w < ws.nodes {
			if v := int32(w >> 1); v != last {
				path, last = append(path, v), v
			}
		} else if half := ws.halves[(w-ws.nodes)>>1]; w&1 == 0 {
			ws.stack = append(ws.stack, half[1], half[0])
		} else {
			ws.stack = append(ws.stack, half[0].reversed(), half[1].reversed())
		}
	}
	return path
}

// edge is a tight pair of terminals, with a shortest path between them.
type edge struct {
	from, to int32
	path     walk
}

func noEdge() edge { return edge{from: none, to: none} }

func (e edge) reversed() edge { return edge{e.to, e.from, e.path.reversed()} }
