// Package diagram has the figures that reports and plans share: a network with its trees, and a TSCH schedule.
package diagram

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/topology"
)

const (
	// MaxNamedNodes is the most nodes that a picture names.
	MaxNamedNodes = 80
	// MaxFaintLinks is the most links under trees. More are only a grey fog.
	MaxFaintLinks = 2500
	// LoadsAddUp is the note under a plan that is no tree.
	LoadsAddUp = " Loads add up where a plan uses a link more than once."
)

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
		if n.Len() <= MaxNamedNodes {
			f.Labels = append(f.Labels, n.ID(topology.Node(v)))
		}
	}
	named := slices.Clone(d.Sinks)
	for _, s := range d.Sources {
		f.Sources = append(f.Sources, s.Node)
		named = append(named, s.Node)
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
			named = append(named, h.Child, h.Parent)
		}
		links := chart.MergeEdges(edges)
		reused = reused || len(links) < len(t.Hops)
		f.Maps = append(f.Maps, chart.Map{Title: t.Name, Color: styles[t.Name].Color, Edges: links})
	}
	if reused {
		f.Note += LoadsAddUp
	}
	if len(named) > 0 && (slices.Min(named) < 0 || int(slices.Max(named)) >= n.Len()) {
		return f, fmt.Errorf("the drawing names a node that is not among the network's %d", n.Len())
	}

	// Alone, a network shows its links until they merge into one grey.
	const maxLinks = 300_000
	if n.Links() > maxLinks || len(d.Trees) > 0 && n.Links() > MaxFaintLinks {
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
