package figures

import (
	"errors"
	"fmt"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/topology"
)

// Up to this many nodes, a picture names them.
const maxNamedNodes = 80

const loadsAddUp = " Loads add up where a plan uses a link more than once."

// Network returns the picture of a network, or of its trees side by side.
func Network(d topology.Drawing) (chart.Field, error) {
	n := d.Network
	if n == nil {
		return chart.Field{}, errors.New("the drawing has no network")
	}
	f := chart.Field{Metres: n.HasPositions(), Sinks: d.Sinks, X: make([]float64, n.Len()), Y: make([]float64, n.Len())}
	f.Mains = sample.Mains(n, d.Sinks)
	f.Note = chart.Count(n.Len(), "node") + ", " + chart.Count(n.Links(), "link")
	if len(d.Sources) > 0 {
		f.Note += ", " + chart.Count(len(d.Sources), "source")
	}
	if f.Note += "."; !f.Metres {
		f.Note += " Lengths on the page are not link costs."
	}
	for v, at := range n.Layout() {
		f.X[v], f.Y[v] = at.X, at.Y
		if n.Len() <= maxNamedNodes {
			f.Labels = append(f.Labels, n.ID(topology.Node(v)))
		}
	}
	var nodes study.Span
	for _, v := range d.Sinks {
		nodes.Add(float64(v))
	}
	for _, s := range d.Sources {
		f.Sources = append(f.Sources, s.Node)
		nodes.Add(float64(s.Node))
	}
	names := make([]string, len(d.Trees))
	for i, t := range d.Trees {
		names[i] = t.Name
	}
	styles, reused := chart.Strategies(names), false
	for _, t := range d.Trees {
		edges := make([]chart.Edge, len(t.Hops))
		for i, h := range t.Hops {
			edges[i] = chart.Edge{From: h.Child, To: h.Parent, Load: h.Load, Class: h.Cable}
			nodes.Add(float64(h.Child))
			nodes.Add(float64(h.Parent))
		}
		links := chart.MergeEdges(edges)
		reused = reused || len(links) < len(t.Hops)
		f.Maps = append(f.Maps, chart.Map{Title: t.Name, Color: styles[t.Name].Color, Edges: links})
	}
	if reused {
		f.Note += loadsAddUp
	}
	if nodes.N > 0 && (nodes.Lo < 0 || int(nodes.Hi) >= n.Len()) {
		return f, fmt.Errorf("the drawing names a node that is not among the network's %d", n.Len())
	}

	// Alone, a network shows its links until they merge into one grey.
	const maxLinks = 300_000
	if n.Links() > maxLinks || len(d.Trees) > 0 && n.Links() > maxFaintLinks {
		f.Note += " Unused links are left out."
		return f, nil
	}
	for u := range topology.Node(n.Len()) {
		neighbours, _ := n.Neighbours(u)
		for _, v := range neighbours {
			if u < v {
				f.Links = append(f.Links, u, v)
			}
		}
	}
	return f, nil
}
