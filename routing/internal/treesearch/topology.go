package treesearch

import "slices"

// vertex is a source, a Steiner point or the sink.
type vertex struct {
	parent   int32
	children [2]int32
	// node is where it stands, and up its distance from its parent.
	node, load int32
	up         float32
}

// topology is a tree as a full Steiner topology. The k sources come first and
// are its leaves; then come k−1 Steiner points with two children each, and the
// sink with one. Shortest paths join them, and several may stand on one node.
type topology []vertex

func (t topology) sources() int32 { return int32(len(t) / 2) }
func (t topology) sink() int32    { return int32(len(t) - 1) }

func (t topology) sibling(v int32) int32 {
	both := t[t[v].parent].children
	return both[0] ^ both[1] ^ v
}

// replace puts v in the place of old, under old's parent.
func (t topology) replace(old, v int32) {
	parent := t[old].parent
	t[parent].children[slices.Index(t[parent].children[:], old)], t[v].parent = v, parent
}

// newTopology converts a tree that joins all sources to the sink.
func (d *distances) newTopology(parent []int32) topology {
	t := make(topology, len(d.Sources), 2*len(d.Sources))
	below, waiting := slices.Repeat([]int32{none}, len(parent)), make([]int, len(parent))
	onTree := make([]bool, len(parent))
	for _, s := range d.Sources {
		waiting[s.Node]++
		for v := s.Node; v != d.Sink && !onTree[v]; v = parent[v] {
			onTree[v] = true
			waiting[parent[v]]++
		}
	}
	// A branch climbs, and merges with what it meets, until it must wait for another.
	for i, s := range d.Sources {
		t[i] = vertex{node: s.Node, load: int32(s.Weight)}
		for branch, v := int32(i), s.Node; ; v = parent[v] {
			if other := below[v]; other != none {
				t[branch].parent, t[other].parent = int32(len(t)), int32(len(t))
				t = append(t, vertex{children: [2]int32{other, branch}, node: v, load: t[branch].load + t[other].load})
				branch = int32(len(t) - 1)
			}
			below[v], waiting[v] = branch, waiting[v]-1
			if waiting[v] > 0 || v == d.Sink {
				break
			}
		}
	}
	top := below[d.Sink]
	t[top].parent = int32(len(t))
	t = append(t, vertex{children: [2]int32{top, none}, node: d.Sink, load: t[top].load + 1}) // so loads rise all the way
	for v := range t.sink() {
		t[v].up = d.length[t[v].node][t[t[v].parent].node]
	}
	return t
}

// parents converts a topology to an ordinary tree. The heaviest paths are laid
// first, and each ends where it meets an earlier one.
func (d *distances) parents(t topology) []int32 {
	parent, byLoad := slices.Repeat([]int32{none}, d.Graph.Len()), slices.Clone(t[:t.sink()])
	slices.SortStableFunc(byLoad, func(a, b vertex) int { return int(b.load - a.load) })
	for _, x := range byLoad {
		toward := d.toward[t[x.parent].node]
		for v := x.node; v != d.Sink && parent[v] == none; v = parent[v] {
			parent[v] = toward[v]
		}
	}
	return parent
}
