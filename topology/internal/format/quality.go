package format

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// Probabilities mirrors topology.Probabilities.
type Probabilities struct {
	Arcs, Interference []Arc
	Trace              []Measurement
	Summary            string
}

// Arc mirrors topology.Arc.
type Arc struct {
	From, To Node
	P        float64
}

// Measurement mirrors topology.Measurement.
type Measurement struct {
	Time     time.Duration
	From, To Node
	Channel  int
	P, RSSI  float64
}

// allChannels is the Channel of a measurement that names none.
const allChannels = -1

// quality is what a file says about how well its links deliver.
type quality struct {
	// wantsQuality is set for ReadProbabilities.
	wantsQuality bool
	arcs         []fileArc
	trace        []Measurement
	interference []Arc
	// lossyDisk marks a Cooja disk medium, whose arcs are made only if they are wanted.
	lossyDisk bool
	// fromAttribute is the attribute of links that gave the arcs, if one did.
	fromAttribute *field
	badAttribute  bool
}

type fileArc struct {
	Arc
	offset int
}

func byEnds(a, b Arc) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }

// hasQuality reports whether the file says that some link loses frames or disturbs others.
func (d *decoder) hasQuality() bool {
	return d.lossyDisk || slices.ContainsFunc(d.arcs, func(a fileArc) bool { return a.P < 1 })
}

// ReadProbabilities implements topology.ReadProbabilities.
func ReadProbabilities(path string, n *Network) (*Probabilities, error) {
	d, err := open(path, nil)
	if err != nil {
		return nil, err
	}
	return d.readProbabilities(n)
}

func (d *decoder) readProbabilities(n *Network) (*Probabilities, error) {
	d.wantsQuality = true
	err := d.parse(func(d *decoder) error {
		t, err := d.openTable(probabilityTable())
		if err != nil || t.isMatrix {
			return err
		}
		return t.readArcs()
	})
	if err != nil {
		return nil, err
	}
	if d.fromAttribute != nil {
		d.completeAttributeArcs()
	}
	var unknown []string
	nodes := make([]Node, len(d.IDs))
	for v, id := range d.IDs {
		var known bool
		if nodes[v], known = n.Names.Match(id); !known {
			nodes[v], unknown = graph.None, append(unknown, id)
		}
	}
	translate := func(from, to *Node) bool {
		*from, *to = nodes[*from], nodes[*to]
		return *from != graph.None && *to != graph.None
	}
	p := &Probabilities{}
	for _, a := range d.arcs {
		if translate(&a.From, &a.To) {
			p.Arcs = append(p.Arcs, a.Arc)
		}
	}
	for _, a := range d.interference {
		if translate(&a.From, &a.To) {
			p.Interference = append(p.Interference, a)
		}
	}
	for _, m := range d.trace {
		if translate(&m.From, &m.To) {
			p.Trace = append(grow(p.Trace), m)
		}
	}
	if len(p.Arcs) == 0 {
		return nil, d.fileErrorf("no row gives a probability above 0 between two nodes of the network")
	}
	slices.SortFunc(p.Arcs, byEnds)
	slices.SortFunc(p.Interference, byEnds)
	if unknown != nil {
		d.skipped = append(d.skipped, prose.Count(len(unknown), "node")+" not in the network ("+text.Listed(unknown)+")")
	}
	p.Summary = d.summarize(d.file.Name, []string{prose.Count(len(p.Arcs), "one-way link")})
	return p, nil
}

// addArc takes the probability that one node receives a frame from another.
func (d *decoder) addArc(from, to string, p float64) error {
	if len(d.arcs) == 2*MaxLinks {
		return d.errorf("more links than the limit of %d", MaxLinks)
	}
	u, v, err := d.ends(from, to)
	d.arcs = append(grow(d.arcs), fileArc{Arc{u, v, p}, d.offset})
	return err
}

// sortArcs sorts the arcs, refuses repeated ones, and drops self-links and zeros.
func (d *decoder) sortArcs() error {
	d.dropArcs("self-link", func(a fileArc) bool { return a.From == a.To })
	slices.SortFunc(d.arcs, func(a, b fileArc) int { return cmp.Or(byEnds(a.Arc, b.Arc), cmp.Compare(a.offset, b.offset)) })
	for i, a := range d.arcs {
		if i > 0 && byEnds(a.Arc, d.arcs[i-1].Arc) == 0 {
			d.offset = a.offset
			return d.errorf("the link from %s to %s is also on line %d", text.Quote(d.IDs[a.From]), text.Quote(d.IDs[a.To]), d.line(d.arcs[i-1].offset))
		}
	}
	d.dropArcs("zero", func(a fileArc) bool { return a.P == 0 })
	return nil
}

func (d *decoder) dropArcs(noun string, drop func(fileArc) bool) {
	before := len(d.arcs)
	d.arcs = slices.DeleteFunc(d.arcs, drop)
	d.skip(before-len(d.arcs), noun)
}

// reverse returns the value of the opposite arc among sorted arcs, if there is one.
func reverse(arcs []fileArc, a Arc) (float64, bool) {
	i, found := slices.BinarySearchFunc(arcs, Arc{From: a.To, To: a.From}, func(a fileArc, b Arc) int { return byEnds(a.Arc, b) })
	if !found {
		return 0, false
	}
	return arcs[i].P, true
}

func (d *decoder) hasReverseArcs() bool {
	return slices.ContainsFunc(d.arcs, func(a fileArc) bool {
		_, found := reverse(d.arcs, a.Arc)
		return found
	})
}

// mirrorArcs gives each of the sorted arcs an opposite, where it has none.
func (d *decoder) mirrorArcs() {
	given := d.arcs
	for _, a := range given {
		if _, found := reverse(given, a.Arc); !found {
			d.arcs = append(d.arcs, fileArc{Arc{a.To, a.From, a.P}, a.offset})
		}
	}
	d.note("each probability taken for both directions")
}

// addLinkProbability takes the probability among the attributes of a link. A
// name such as "p" may mean something else, so a network is still read if its
// values are no probabilities.
func (d *decoder) addLinkProbability(u, v Node, r *record) error {
	if d.badAttribute {
		return nil
	}
	numbers := d.numbers
	p, err := d.probability(r)
	if !d.wantsQuality {
		d.numbers = numbers
	}
	switch {
	case err == nil:
		d.arcs, d.fromAttribute = append(grow(d.arcs), fileArc{Arc{u, v, p}, d.offset}), r.fields[linkProbability]
	case d.wantsQuality:
		return err
	default:
		d.arcs, d.badAttribute, r.fields[linkProbability].used = nil, true, false
	}
	return nil
}

// completeAttributeArcs keeps the best of parallel links, and lets the
// probability of an undirected link hold both ways.
func (d *decoder) completeAttributeArcs() {
	if without := len(d.links) - len(d.arcs); without > 0 {
		d.skipped = append(d.skipped, prose.Count(without, "link")+" without a probability")
	}
	d.dropArcs("self-link", func(a fileArc) bool { return a.From == a.To })
	slices.SortFunc(d.arcs, func(a, b fileArc) int { return cmp.Or(byEnds(a.Arc, b.Arc), cmp.Compare(b.P, a.P)) })
	d.arcs = slices.CompactFunc(d.arcs, func(a, b fileArc) bool { return byEnds(a.Arc, b.Arc) == 0 })
	if d.directed == 0 || !d.hasReverseArcs() {
		d.mirrorArcs()
	}
	d.dropArcs("zero", func(a fileArc) bool { return a.P == 0 })
}

// averageTrace sorts the trace by time, and makes an arc of each link: the mean
// over the given number of channels of its mean on each. A channel on which a
// link was never heard counts as 0, unless the link has rows for all channels.
func (d *decoder) averageTrace(channels int) {
	slices.SortStableFunc(d.trace, func(a, b Measurement) int { return cmp.Compare(a.Time, b.Time) })
	type key struct {
		from, to Node
		channel  int
	}
	type total struct {
		key
		sum  float64
		rows int
	}
	var totals []total
	index, seen := map[key]int{}, map[int]bool{}
	for _, m := range d.trace {
		k := key{m.From, m.To, m.Channel}
		i, known := index[k]
		if !known {
			i, index[k], totals = len(totals), len(totals), append(totals, total{key: k})
			seen[m.Channel] = true
		}
		totals[i].sum += m.P
		totals[i].rows++
	}
	delete(seen, allChannels)
	channels = max(channels, len(seen), 1)
	slices.SortFunc(totals, func(a, b total) int {
		return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), cmp.Compare(a.channel, b.channel))
	})
	for len(totals) > 0 {
		link, sum, elsewhere, unheard := totals[0], 0.0, 0.0, channels
		for ; len(totals) > 0 && totals[0].from == link.from && totals[0].to == link.to; totals = totals[1:] {
			if mean := totals[0].sum / float64(totals[0].rows); totals[0].channel == allChannels {
				elsewhere = mean
			} else {
				sum, unheard = sum+mean, unheard-1
			}
		}
		if p := (sum + elsewhere*float64(unheard)) / float64(channels); p > 0 {
			d.arcs = append(d.arcs, fileArc{Arc: Arc{link.from, link.to, min(p, 1)}})
		}
	}
}

// linkByETX makes links of the sorted arcs. A link costs the expected number of
// transmissions until a frame and its acknowledgement both cross (ETX). Unless
// the file lists its nodes, those without a link are left out.
func (d *decoder) linkByETX() error {
	if d.wantsQuality {
		return nil
	}
	d.hasLinks, d.cost = true, d.builtIn(linkCost)
	linked := make([]bool, len(d.nodes))
	for _, a := range d.arcs {
		if back, found := reverse(d.arcs, a.Arc); found && a.From < a.To {
			d.links = append(d.links, graph.Link{U: a.From, V: a.To, Cost: min(1/(a.P*back), maxCost)})
			linked[a.From], linked[a.To] = true, true
		}
	}
	if len(d.links) == 0 {
		return d.fileErrorf("no two nodes hear each other both ways, so there is no link")
	}
	d.note("a link costs its expected transmissions, 1/(p·q)")
	d.skip(len(d.arcs)-2*len(d.links), "one-way link")
	if len(d.declared) > 0 {
		return nil
	}
	var isolated []string
	for v, id := range d.IDs {
		if d.nodes[v].declared = true; linked[v] {
			d.declared = append(d.declared, Node(v))
		} else {
			isolated = append(isolated, id)
		}
	}
	if isolated != nil {
		d.skipped = append(d.skipped, prose.Count(len(isolated), "node")+" without a two-way link ("+text.Listed(isolated)+")")
	}
	return nil
}

// sortNumberedNodes puts nodes whose ids are all numbers in their order, so that
// the default sink is the lowest and not the first one measured.
func (d *decoder) sortNumberedNodes() {
	if !slices.ContainsFunc(d.IDs, func(id string) bool { return strings.Trim(id, "0123456789") != "" }) {
		slices.SortFunc(d.declared, func(u, v Node) int {
			return cmp.Or(cmp.Compare(len(d.IDs[u]), len(d.IDs[v])), cmp.Compare(d.IDs[u], d.IDs[v]))
		})
	}
}

func (d *decoder) addMeasurement(m Measurement) error {
	if len(d.trace) == MaxLinks {
		return d.errorf("more measurements than the limit of %d", MaxLinks)
	}
	d.trace = append(grow(d.trace), m)
	return nil
}
