package coordinates

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// Complete leaves all the declared nodes with a position, or none.
func (p *Positions) Complete(links []graph.Link, hasLinks bool) error {
	if p.noHeight > 0 && p.noHeight < p.Placed {
		p.in.Note("%s without a height put at 0", prose.Count(p.noHeight, "node"))
	}
	if p.Placed == 0 {
		return nil
	}
	isMissing := func(v content.Node) bool { return !p.isPlaced.At(v) }
	missing := prose.Count(len(p.nodes.Declared)-p.Placed, "node") + " without a position"
	switch how := p.in.Options.MissingPositions; {
	case how == "ignore" && hasLinks, p.Metric == geometry.Drawing && p.Placed < len(p.nodes.Declared):
		p.in.Skip(p.Placed, "position")
		p.Placed = 0
	case p.Placed == len(p.nodes.Declared):
	case how == "drop":
		p.nodes.Declared = slices.DeleteFunc(p.nodes.Declared, isMissing)
		p.in.Ignore(missing)
	default:
		p.interpolate(links)
		if i := slices.IndexFunc(p.nodes.Declared, isMissing); i >= 0 {
			p.nodes.PointTo(p.nodes.Declared[i])
			return p.in.Errorf("node %s has no position; to leave such nodes out, set `missing_positions` to drop",
				text.Quote(p.nodes.IDs[p.nodes.Declared[i]]))
		}
		p.in.Note("%s placed at the mean of their neighbours (see `missing_positions`)", missing)
	}
	return nil
}

// interpolate moves each node without a position to the mean of its neighbours,
// over and over, if links lead from it to a node with one.
func (p *Positions) interpolate(links []graph.Link) {
	g := graph.New(p.nodes.Len(), slices.DeleteFunc(slices.Clone(links), func(l graph.Link) bool {
		return p.isPlaced.At(l.U) && p.isPlaced.At(l.V)
	}))
	var placed []content.Node
	for v, isPlaced := range p.isPlaced {
		if isPlaced {
			placed = append(placed, content.Node(v))
		}
	}
	var search graph.BreadthFirst
	search.Run(g, placed...)
	for i := len(placed); i < len(search.Order); i++ {
		p.place(search.Order[i], p.at[search.Parent(i)])
	}
	for range max(3, min(200, 20_000_000/(len(g.Head)+1))) {
		for _, v := range search.Order[len(placed):] {
			heads, _ := g.Arcs(v)
			p.at[v] = p.mean(heads)
		}
	}
}

func (p *Positions) mean(nodes []content.Node) spatial.Point {
	base, share := p.at[nodes[0]], 1/float64(len(nodes))
	mean := base
	for _, v := range nodes {
		at := p.at[v]
		east := at.X - base.X
		if p.Metric == geometry.Globe { // the short way round
			east = math.Remainder(east, 360)
		}
		mean = spatial.Point{X: mean.X + east*share, Y: mean.Y + (at.Y-base.Y)*share, Z: mean.Z + (at.Z-base.Z)*share}
	}
	if p.Metric == geometry.Globe {
		mean.X, mean.Y = math.Remainder(mean.X, 360), max(-90, min(90, mean.Y))
	}
	return mean
}
