package decode

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
)

// Build fills in what the file left out, and makes the network.
func (d *Decoder) Build() (*content.File, error) {
	if err := d.complete(); err != nil {
		return nil, err
	}
	kept, number := d.Nodes.Declared, d.renumber()
	n := &content.Network{Names: d.Nodes.Names(), Geometry: d.Positions.Geometry()}
	switch {
	case d.Links.Given || n.HasPositions():
	case n.Raw != nil && (!d.Traffic.MarksSinks || d.Options.Coordinates == "drawing"):
		return nil, d.FileErrorf("the file gives no links, and coordinates for drawing only; to link nodes by them, " +
			"set `coordinates` to metres")
	case !d.Traffic.MarksSinks:
		return nil, d.FileErrorf("the file gives neither positions (x and y, or latitude and longitude) nor links; " +
			"if it has other names for them, set `columns`, as in x=NAME,y=NAME")
	}
	if d.Traffic.batteries != nil {
		n.Batteries = d.Traffic.batteries.Of(kept)
	}
	d.Links.connect(n, len(kept))
	d.Links.checkLengths(n)

	f := &content.File{
		Network: n, HasLinks: d.Links.Given, HasCosts: d.Links.Cost != nil, HasProbabilities: d.Quality.IsLossy(),
		Range: d.Links.RangeM, UnreadLinks: d.Links.Unread,
	}
	isSink := make([]bool, d.Nodes.Len())
	for _, v := range d.Traffic.Sinks {
		if number[v] == graph.None {
			return nil, d.FileErrorf("the sink %s has no position, and cannot be dropped", text.Quote(d.Nodes.IDs[v]))
		}
		if !isSink[v] {
			isSink[v], f.Sinks = true, append(f.Sinks, number[v])
		}
	}
	if d.Traffic.Weighted {
		f.Sources = d.Traffic.sources(kept)
	}
	f.Summary = d.Summarize(f.Describe())
	return f, nil
}

// complete settles which nodes the network has, and where they are.
func (d *Decoder) complete() error {
	if d.Nodes.Len() == 0 {
		return d.FileErrorf("the file holds no nodes")
	}
	if err := d.Links.checkCosts(); err != nil {
		return err
	}
	for v := range content.Node(d.Nodes.Len()) {
		d.Nodes.Declare(v)
	}
	if err := d.Positions.Resolve(d.Links.Given); err != nil {
		return err
	}
	d.findUnreadLinks()
	return d.Positions.Complete(d.Links.List, d.Links.Given)
}

// renumber returns each node's place among the declared ones, or None, and
// puts the links in those terms.
func (d *Decoder) renumber() []content.Node {
	number := slices.Repeat([]content.Node{graph.None}, d.Nodes.Len())
	for i, v := range d.Nodes.Declared {
		number[v] = content.Node(i)
	}
	if len(d.Nodes.Declared) < d.Nodes.Len() || !slices.IsSorted(d.Nodes.Declared) {
		for i, l := range d.Links.List {
			d.Links.List[i].U, d.Links.List[i].V = number[l.U], number[l.V]
		}
		d.Links.List = slices.DeleteFunc(d.Links.List, func(l graph.Link) bool { return l.U == graph.None || l.V == graph.None })
	}
	return number
}

// findUnreadLinks looks, in a file that gave no links, for an ignored part that
// refers to its nodes. Linking all pairs would then be a guess against the evidence.
func (d *Decoder) findUnreadLinks() {
	if d.Links.Given || len(d.Nodes.Declared) < 2 {
		d.Links.Unread = ""
		return
	}
	for _, f := range d.Fields {
		if d.Links.Unread == "" && !f.Used && d.Nodes.MentionedIn(f) {
			d.Links.Unread = text.Quote(f.Name)
		}
	}
	if d.Links.Unread != "" {
		d.Note("there may be links that were not read, in %s", d.Links.Unread)
	}
}
