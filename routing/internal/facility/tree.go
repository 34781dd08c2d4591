package facility

import "slices"

// tree joins the open sites, with site 0 as its root.
type tree struct {
	parent   []int32
	up       []float32 // the length of the link to the parent
	children [][]int32
	// visit marks the sites that the search for a common ancestor has passed.
	visit  []int
	visits int
}

func newTree(sites int) tree {
	return tree{
		parent: slices.Repeat([]int32{none}, sites), up: make([]float32, sites),
		children: make([][]int32, sites), visit: make([]int, sites),
	}
}

// link gives v another parent, or none.
func (t *tree) link(v, parent int32, length float32) {
	if old := t.parent[v]; old != none {
		i := slices.Index(t.children[old], v)
		t.children[old] = slices.Delete(t.children[old], i, i+1)
	}
	t.parent[v], t.up[v] = parent, length
	if parent != none {
		t.children[parent] = append(t.children[parent], v)
	}
}

// commonAncestor climbs from both sites in turn, so that it takes time in proportion to the path between them.
func (t *tree) commonAncestor(u, v int32) int32 {
	for t.visits++; ; u, v = v, u {
		if u == none {
			continue
		}
		if t.visit[u] == t.visits {
			return u
		}
		t.visit[u], u = t.visits, t.parent[u]
	}
}

// longestLink returns the site below the longest link from v up to its ancestor, and that length; -1 if there is no link.
func (t *tree) longestLink(v, ancestor int32) (below int32, length float32) {
	for below, length = none, -1; v != ancestor; v = t.parent[v] {
		if t.up[v] > length {
			below, length = v, t.up[v]
		}
	}
	return below, length
}

// exchange hangs v on a new parent, turns round the links from v up to top, and drops the one above top.
func (t *tree) exchange(v, parent int32, length float32, top int32) {
	for parent != top {
		next, up := t.parent[v], t.up[v]
		t.link(v, parent, length)
		v, parent, length = next, v, up
	}
}
