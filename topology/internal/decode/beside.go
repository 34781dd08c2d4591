package decode

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/quality"
)

// These files stand beside a network, and name its nodes.

// Demands returns the nodes of n to which the file gives a weight above 0, in the file's order.
func (d *Decoder) Demands(n *content.Network) ([]content.Source, error) {
	nodes, err := d.Nodes.MatchAll(n)
	if err != nil {
		return nil, err
	}
	sources := []content.Source{}
	for v, w := range d.Traffic.Weights {
		if w > 0 {
			sources = append(sources, content.Source{Node: nodes[v], Weight: int(w)})
		}
	}
	return sources, nil
}

// Probabilities returns the quality that the file gives the links between the nodes of n.
func (d *Decoder) Probabilities(n *content.Network) (*quality.Probabilities, error) {
	if d.Quality.FromAttribute {
		d.Quality.CompleteAttribute(len(d.Links.List), d.Links.Directed > 0)
	}
	return d.Quality.Among(n)
}

// Parents returns the parent that the file gives each node of n, or None.
func (d *Decoder) Parents(n *content.Network) ([]content.Node, error) {
	if len(d.Links.Trees) > 1 {
		return nil, d.FileErrorf("the file holds several trees (%s); write one strategy to a file", text.Listed(d.Links.Trees))
	}
	if !d.Links.Given || len(d.Links.offsets) < len(d.Links.List) { // links made from probabilities are no hops
		return nil, d.FileErrorf("the file gives no child and parent")
	}
	nodes, err := d.Nodes.MatchAll(n)
	if err != nil {
		return nil, err
	}
	parent := slices.Repeat([]content.Node{graph.None}, n.Len())
	for i, l := range d.Links.List {
		child := nodes[l.U]
		if old := parent[child]; old != graph.None && old != nodes[l.V] {
			d.Offset = d.Links.offsets[i]
			return nil, d.Errorf("node %s has two parents, %s and %s; a plan that visits a node twice needs `flatten` before it is written",
				text.Quote(d.Nodes.IDs[l.U]), text.Quote(n.ID(old)), text.Quote(d.Nodes.IDs[l.V]))
		}
		parent[child] = nodes[l.V]
	}
	return parent, nil
}
