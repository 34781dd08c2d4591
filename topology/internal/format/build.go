package format

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// build fills in what the file left out, and makes the network.
func (d *decoder) build() (*File, error) {
	if len(d.nodes) == 0 {
		return nil, d.fileErrorf("the file holds no nodes")
	}
	if d.cost != nil && d.costlessOffset > 0 && slices.ContainsFunc(d.links, func(l graph.Link) bool { return math.IsNaN(l.Cost) }) {
		d.offset = d.costlessOffset - 1
		return nil, d.errorf("this link has no %s, though others have; to use no costs, set `columns` to cost=none", d.cost.name)
	}
	for v := range d.nodes {
		d.declare(Node(v))
	}
	if err := d.resolveCoordinates(); err != nil {
		return nil, err
	}
	d.findUnreadLinks()
	if err := d.completePositions(); err != nil {
		return nil, err
	}
	kept := d.declared
	number := d.renumber()
	n := &Network{Names: d.Table(kept)}
	if d.placed > 0 {
		raw := make([]spatial.Point, len(kept))
		for i, v := range kept {
			raw[i] = d.nodes[v].at
		}
		n.Geometry = geometry.New(d.metric, raw)
		if d.options.Coordinates == "auto" && d.scale == 1 {
			n.EPSG = d.crs.epsg
		}
	}
	if d.aliases != nil {
		for _, v := range kept {
			n.Names.Aliases = append(n.Names.Aliases, strings.Clone(d.aliases[v]))
		}
	}
	if !d.hasLinks && n.Raw != nil && !n.HasPositions() && (!d.marksSinks || d.options.Coordinates == "drawing") {
		return nil, d.fileErrorf("the file gives no links, and coordinates for drawing only; to link nodes by them, set `coordinates` to metres")
	}
	if !d.hasLinks && !n.HasPositions() && !d.marksSinks {
		return nil, d.fileErrorf("the file gives neither positions (x and y, or latitude and longitude) nor links; if it has other names for them, set `columns`, as in x=NAME,y=NAME")
	}
	if d.batteries != nil {
		n.Batteries = make([]float64, len(kept))
		for v, joules := range d.batteries {
			if number[v] != graph.None {
				n.Batteries[number[v]] = joules
			}
		}
	}
	if d.directed > 0 {
		d.note("%s taken as two-way", prose.Count(d.directed, "directed link"))
	}
	d.link(n)
	d.checkLengths(n)

	f := &File{Network: n, HasLinks: d.hasLinks, HasCosts: d.cost != nil, HasProbabilities: d.hasQuality(), Range: d.rangeM, UnreadLinks: d.unreadLinks}
	isSink := make([]bool, len(d.nodes))
	for _, v := range d.sinks {
		if number[v] == graph.None {
			return nil, d.fileErrorf("the sink %s has no position, and cannot be dropped", text.Quote(d.IDs[v]))
		}
		if !isSink[v] {
			isSink[v], f.Sinks = true, append(f.Sinks, number[v])
		}
	}
	if d.weighted {
		f.Sources = []Source{}
		for i, v := range kept {
			if w := d.nodes[v].weight; w > 0 {
				f.Sources = append(f.Sources, Source{Node(i), int(w)})
			}
		}
	}
	f.Summary = d.summarize(d.file.Name, f.contents())
	return f, nil
}

// renumber returns each node's place among the declared ones, or None, and
// puts the links in those terms.
func (d *decoder) renumber() []Node {
	number := slices.Repeat([]Node{graph.None}, len(d.nodes))
	for i, v := range d.declared {
		number[v] = Node(i)
	}
	if len(d.declared) < len(d.nodes) || !slices.IsSorted(d.declared) {
		for i, l := range d.links {
			d.links[i].U, d.links[i].V = number[l.U], number[l.V]
		}
		d.links = slices.DeleteFunc(d.links, func(l graph.Link) bool { return l.U == graph.None || l.V == graph.None })
	}
	return number
}

// link gives n its links, and them a cost if they lack one.
func (d *decoder) link(n *Network) {
	loops := 0
	for i, l := range d.links {
		switch {
		case l.U == l.V:
			loops++
		case !math.IsNaN(l.Cost):
		case n.HasPositions():
			d.links[i].Cost = n.Distance(l.U, l.V)
		default:
			d.links[i].Cost = 1
		}
	}
	n.Graph = graph.New(len(d.declared), d.links)
	switch {
	case len(d.links) == 0:
	case d.cost == nil && n.HasPositions():
		d.note("no costs, so a link costs its length")
	case d.cost == nil:
		d.note("no costs, so each link costs 1")
	case normalize(d.cost.name) != "cost":
		d.note("costs from %s", text.Quote(d.cost.name))
	}
	d.skip(loops, "self-link")
	if repeats := len(d.links) - loops - n.Links(); repeats > 0 && (!d.mirrored || repeats != n.Links()) {
		d.note("%s merged, keeping the cheapest", prose.Count(repeats, "parallel link"))
	}
}

// completePositions leaves all the declared nodes with a position, or none.
func (d *decoder) completePositions() error {
	if d.noHeight > 0 && d.noHeight < d.placed {
		d.note("%s without a height put at 0", prose.Count(d.noHeight, "node"))
	}
	if d.placed == 0 {
		return nil
	}
	isMissing := func(v Node) bool { return !d.nodes[v].placed }
	missing := prose.Count(len(d.declared)-d.placed, "node") + " without a position"
	switch how := d.options.MissingPositions; {
	case how == "ignore" && d.hasLinks, d.metric == geometry.Drawing && d.placed < len(d.declared):
		d.skip(d.placed, "position")
		d.placed = 0
	case d.placed == len(d.declared):
	case how == "drop":
		d.declared = slices.DeleteFunc(d.declared, isMissing)
		d.skipped = append(d.skipped, missing)
	default:
		d.interpolate()
		if i := slices.IndexFunc(d.declared, isMissing); i >= 0 {
			d.offset = d.nodes[d.declared[i]].offset
			return d.errorf("node %s has no position; to leave such nodes out, set `missing_positions` to drop", text.Quote(d.IDs[d.declared[i]]))
		}
		d.note("%s placed at the mean of their neighbours (see `missing_positions`)", missing)
	}
	return nil
}

// interpolate moves each node without a position to the mean of its neighbours,
// over and over, if links lead from it to a node with one.
func (d *decoder) interpolate() {
	g := graph.New(len(d.nodes), slices.DeleteFunc(slices.Clone(d.links), func(l graph.Link) bool {
		return d.nodes[l.U].placed && d.nodes[l.V].placed
	}))
	var queue []Node
	for v, n := range d.nodes {
		if n.placed {
			queue = append(queue, Node(v))
		}
	}
	for i := 0; i < len(queue); i++ {
		heads, _ := g.Arcs(queue[i])
		for _, w := range heads {
			if n := &d.nodes[w]; !n.placed {
				n.at, n.placed, queue = d.nodes[queue[i]].at, true, append(queue, w)
			}
		}
	}
	for range max(3, min(200, 20_000_000/(len(g.Head)+1))) {
		for _, v := range queue[d.placed:] {
			heads, _ := g.Arcs(v)
			d.nodes[v].at = d.mean(heads)
		}
	}
}

func (d *decoder) mean(nodes []Node) spatial.Point {
	base, share := d.nodes[nodes[0]].at, 1/float64(len(nodes))
	mean := base
	for _, v := range nodes {
		at := d.nodes[v].at
		east := at.X - base.X
		if d.metric == geometry.Globe { // the short way round
			east = math.Remainder(east, 360)
		}
		mean = spatial.Point{X: mean.X + east*share, Y: mean.Y + (at.Y-base.Y)*share, Z: mean.Z + (at.Z-base.Z)*share}
	}
	if d.metric == geometry.Globe {
		mean.X, mean.Y = math.Remainder(mean.X, 360), max(-90, min(90, mean.Y))
	}
	return mean
}
