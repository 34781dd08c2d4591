package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/text"
)

// Probabilities mirrors topology.Probabilities.
type Probabilities struct {
	Arcs    []Arc
	Summary string
}

// Arc mirrors topology.Arc.
type Arc struct {
	From, To Node
	P        float64
}

// ReadProbabilities implements topology.ReadProbabilities.
func ReadProbabilities(path string, n *Network) (*Probabilities, error) {
	d, err := open(path, Options{Format: "probabilities"})
	if err != nil {
		return nil, err
	}
	return d.readProbabilities(n)
}

func (d *decoder) readProbabilities(n *Network) (*Probabilities, error) {
	var arcs []Arc
	err := d.parse(func(d *decoder) error {
		t, err := d.openTable(probabilityTable())
		if err == nil {
			arcs, err = t.readArcs()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var unknown []string
	nodes := make([]Node, len(d.IDs))
	for v, id := range d.IDs {
		var known bool
		if nodes[v], known = n.Names.Match(id); !known {
			nodes[v], unknown = graph.None, append(unknown, id)
		}
	}
	p := &Probabilities{}
	for _, a := range arcs {
		if from, to := nodes[a.From], nodes[a.To]; from != graph.None && to != graph.None {
			p.Arcs = append(p.Arcs, Arc{from, to, a.P})
		}
	}
	if len(p.Arcs) == 0 {
		return nil, d.fileErrorf("no row gives a probability above 0 between two nodes of the network")
	}
	slices.SortFunc(p.Arcs, byEnds)
	if unknown != nil {
		d.skipped = append(d.skipped, plural(len(unknown), "node")+" not in the network ("+listed(unknown)+")")
	}
	p.Summary = d.summarize(d.file.Name, []string{plural(len(p.Arcs), "one-way link")})
	return p, nil
}

func byEnds(a, b Arc) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }

func probabilityTable() tableKind {
	return tableKind{
		fits:  func(has func(meaning) bool) bool { return has(linkFrom) && has(linkTo) && has(linkProbability) },
		needs: "sender, receiver and probability",
		guess: inOrder("sender", "receiver", "probability"),
	}
}

// readArcs returns the sorted arcs between different nodes with a probability above 0.
func (t *table) readArcs() ([]Arc, error) {
	type row struct {
		Arc
		offset int
	}
	d := t.d
	d.format = "delivery probabilities"
	if t.columns[linkProbability] == t.Width-1 {
		t.spare = 1
	}
	var rows []row
	blank, loops := 0, 0
	err := t.each(func(r *record) error {
		if !r.has(linkProbability) {
			blank++
			return nil
		}
		p, err := d.probability(r)
		if err != nil {
			return err
		}
		r.values[linkCost] = ""
		if err := d.addLink(r); err != nil {
			return err
		}
		if l := d.links[len(d.links)-1]; l.U == l.V {
			loops++
		} else {
			rows = append(rows, row{Arc{l.U, l.V, p}, d.offset})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Or(byEnds(a.Arc, b.Arc), cmp.Compare(a.offset, b.offset)) })
	var arcs []Arc
	for i, r := range rows {
		if i > 0 && byEnds(r.Arc, rows[i-1].Arc) == 0 {
			d.offset = r.offset
			return nil, d.errorf("the link from %s to %s is also on line %d", text.Quote(d.IDs[r.From]), text.Quote(d.IDs[r.To]), d.line(rows[i-1].offset))
		}
		if r.P > 0 {
			arcs = append(arcs, r.Arc)
		}
	}
	d.skip(loops, "self-link")
	d.skip(len(rows)-len(arcs), "zero")
	if blank > 0 {
		d.skipped = append(d.skipped, plural(blank, "row")+" without a probability")
	}
	return arcs, nil
}

func (d *decoder) probability(r *record) (float64, error) {
	written := r.values[linkProbability]
	number, percent := strings.CutSuffix(written, "%")
	r.values[linkProbability] = strings.TrimSpace(number)
	p, err := d.number(r, linkProbability)
	if percent && r.fields[linkProbability].scale == 1 {
		p /= 100
	}
	if err == nil && (p < 0 || p > 1) {
		err = d.errorf("the probability %s is not between 0 and 1; mark percentages with %%, in the cell or the header", text.Quote(written))
	}
	return p, err
}

// readTransmissions makes a network of measured probabilities. A link costs the
// expected number of tries until a frame and its acknowledgement both cross (ETX).
func (t *table) readTransmissions() error {
	d := t.d
	arcs, err := t.readArcs()
	if err != nil {
		return err
	}
	d.links, d.costlessOffset, d.cost = d.links[:0], 0, d.builtIn(linkCost)
	linked := make([]bool, len(d.nodes))
	for _, a := range arcs {
		back, found := slices.BinarySearchFunc(arcs, Arc{From: a.To, To: a.From}, byEnds)
		if found && a.From < a.To {
			d.links = append(d.links, graph.Link{U: a.From, V: a.To, Cost: min(1/(a.P*arcs[back].P), maxCost)})
			linked[a.From], linked[a.To] = true, true
		}
	}
	if len(d.links) == 0 {
		return d.fileErrorf("no two nodes hear each other both ways, so there is no link")
	}
	d.note("a link costs its expected transmissions, 1/(p·q)")
	d.skip(len(arcs)-2*len(d.links), "one-way link")
	var isolated []string
	for v, id := range d.IDs {
		if d.nodes[v].declared = true; linked[v] {
			d.declared = append(d.declared, Node(v))
		} else {
			isolated = append(isolated, id)
		}
	}
	if isolated != nil {
		d.skipped = append(d.skipped, plural(len(isolated), "node")+" without a two-way link ("+listed(isolated)+")")
	}
	return nil
}
