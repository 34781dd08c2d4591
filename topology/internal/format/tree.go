package format

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// ReadTree implements topology.ReadTree.
func ReadTree(path string, n *Network) (parent []Node, err error) {
	d, err := open(path, nil)
	if err != nil {
		return nil, err
	}
	return d.readTree(n)
}

func (d *decoder) readTree(n *Network) ([]Node, error) {
	d.wantsTree = true
	err := d.parse(func(d *decoder) error {
		t, err := d.openTable(tableKind{
			fits:  func(has func(meaning) bool) bool { return has(linkTo) && (has(linkFrom) || has(nodeID)) },
			needs: "child and parent",
			guess: inOrder("child", "parent"),
		})
		if err != nil {
			return err
		}
		return t.readLinks()
	})
	if err != nil {
		return nil, err
	}
	if len(d.trees) > 1 {
		return nil, d.fileErrorf("the file holds several trees (%s); write one strategy to a file", text.Listed(d.trees))
	}
	if !d.hasLinks || len(d.linkOffsets) < len(d.links) { // links made from probabilities are no hops
		return nil, d.fileErrorf("the file gives no child and parent")
	}
	nodes, err := d.nodesIn(n)
	if err != nil {
		return nil, err
	}
	parent := slices.Repeat([]Node{graph.None}, n.Len())
	for i, l := range d.links {
		child := nodes[l.U]
		if old := parent[child]; old != graph.None && old != nodes[l.V] {
			d.offset = d.linkOffsets[i]
			return nil, d.errorf("node %s has two parents, %s and %s; a plan that visits a node twice needs `flatten` before it is written",
				text.Quote(d.IDs[l.U]), text.Quote(n.ID(old)), text.Quote(d.IDs[l.V]))
		}
		parent[child] = nodes[l.V]
	}
	return parent, nil
}

// nodesIn finds the file's nodes in n.
func (d *decoder) nodesIn(n *Network) ([]Node, error) {
	nodes := make([]Node, len(d.IDs))
	for v, id := range d.IDs {
		var known bool
		if nodes[v], known = n.Names.Match(id); !known {
			d.offset = d.nodes[v].offset
			return nil, d.errorf("the network has no node %s", text.Quote(id))
		}
	}
	return nodes, nil
}

// inOrder names the columns of a table without a header, if it has just those.
func inOrder(names ...string) func(*table) ([]string, error) {
	return func(t *table) ([]string, error) {
		columns, _ := t.sampleColumns()
		if len(columns) < len(names) || slices.ContainsFunc(columns[len(names):], (*column).numeric) && !t.d.wantsTree {
			return nil, t.d.fileErrorf("there is no header, and the rows have %s rather than %s", prose.Count(t.Width, "cell"), text.Listed(names))
		}
		return t.spread(names, columns), nil
	}
}
