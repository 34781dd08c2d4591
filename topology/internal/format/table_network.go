package format

import (
	"errors"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// readNetworkTable reads positions, links or delivery probabilities.
func readNetworkTable(d *decoder) error {
	positions := func(has func(meaning) bool) bool {
		return has(nodeX) && has(nodeY) || has(nodeLatitude) && has(nodeLongitude)
	}
	links := func(has func(meaning) bool) bool { return has(linkTo) && (has(linkFrom) || has(nodeID)) }
	kind := tableKind{
		fits:        func(has func(meaning) bool) bool { return positions(has) || links(has) },
		needs:       "positions (x and y, or latitude and longitude) or links (from and to)",
		guess:       guessColumns,
		mayBeMatrix: true,
	}
	switch d.options.Format {
	case "positions":
		kind.fits, kind.needs = positions, "x and y, or latitude and longitude"
	case "edges":
		kind.fits, kind.needs = links, "from and to"
	case "probabilities":
		kind = probabilityTable()
	}
	t, err := d.openTable(kind)
	switch {
	case err != nil || t.isMatrix:
		return err
	case !t.has(linkTo):
		return t.readPositions()
	case t.has(linkProbability) && (d.options.Format == "probabilities" || !t.has(linkCost) && d.options.Format != "edges"):
		if err := t.readArcs(); err != nil {
			return err
		}
		return d.linkByETX()
	}
	return t.readLinks()
}

func (t *table) readPositions() error {
	d := t.d
	d.format = "positions"
	rows := min(strings.Count(t.Text, "\n")+1, len(t.Text)/8, MaxNodes)
	d.nodes, d.IDs, d.declared = slices.Grow(d.nodes, rows), slices.Grow(d.IDs, rows), slices.Grow(d.declared, rows)
	blank := 0
	err := t.each(func(r *record) error {
		if t.has(nodeID) && !r.has(nodeID) {
			return d.errorf("the %s is empty", r.fields[nodeID].name)
		}
		if id := r.values[nodeID]; !t.has(nodeSink) && (strings.EqualFold(id, "total") || strings.EqualFold(id, "sum")) {
			return d.errorf("the row %s looks like a total; delete it, or rename the node", text.Quote(id))
		}
		if t.has(nodeRole) && !r.has(nodeRole) {
			r.values[nodeRole] = "sensor"
		}
		if t.has(nodeWeight) && !r.has(nodeWeight) {
			blank++
		}
		return d.addNode(r)
	})
	if fault, ok := errors.AsType[*text.Error](err); ok && t.Header == nil && d.options.Format == "auto" && d.schema.order == nil {
		fault.Cause += " (with no header, the rows were taken as positions; if they are not, set `format` or `columns`)"
	}
	if !t.has(nodeID) {
		d.note("nodes numbered from 1")
	}
	if blank > 0 && d.weighted {
		d.note("%s without a weight taken as relays", prose.Count(blank, "node"))
	}
	return err
}

// readLinks reads an edge list or a tree. A row with one end alone describes that node.
func (t *table) readLinks() error {
	d := t.d
	d.format, d.hasLinks = "edge list", true
	d.links = slices.Grow(d.links, min(strings.Count(t.Text, "\n")+1, len(t.Text)/8, MaxLinks))
	isTree := d.wantsTree || strings.HasPrefix(normalize(t.row.fields[linkTo].name), "parent")
	describes := t.has(nodeSink) || t.has(nodeX) || t.has(nodeLatitude) || t.has(nodeWeight) || t.has(nodeRole) || t.has(nodeBattery)
	if isTree && t.columns[linkTo] == t.Width-1 && t.Separator == text.Spaces {
		t.spare = 1
	}
	err := t.each(func(r *record) error {
		root := isTree && isNoParent(r)
		if r.has(linkFrom) && (root || describes && !r.has(linkTo) && !r.has(linkCost)) {
			v, err := d.intern(r.take(linkFrom))
			if err != nil {
				return err
			}
			switch {
			case root:
				d.roots = append(d.roots, v)
			case d.nodes[v].declared:
				return d.duplicate(v)
			default:
				d.declare(v)
			}
			return d.setAttributes(v, r)
		}
		if !isTree && d.options.Format == "auto" && (r.has(nodeX) || r.has(nodeLatitude)) {
			return d.errorf("the row has both a position and the ends of a link; set `format` to positions or edges")
		}
		if err := d.addLink(r); err != nil || !isTree {
			return err
		}
		return d.setAttributes(d.links[len(d.links)-1].U, r)
	})
	if err == nil && !d.wantsTree && !t.has(linkTree) {
		err = d.checkSimilarIDs()
	}
	if isTree && d.sinks == nil {
		d.format, d.sinks = "tree", d.treeRoots()
	}
	return err
}

// isNoParent recognises the ways of saying that a node is a root. A row with a
// cost is a hop, whatever its parent is called.
func isNoParent(r *record) bool {
	switch parent := r.values[linkTo]; strings.ToLower(parent) {
	case "":
		return true
	case "-", "-1", "none", "null", "na", "nan":
		return !r.has(linkCost) || !r.has(linkTree)
	default:
		return parent == r.values[linkFrom]
	}
}

// treeRoots returns the nodes marked as roots, else those that are no one's child.
func (d *decoder) treeRoots() []Node {
	if d.roots != nil {
		return d.roots
	}
	isChild := make([]bool, len(d.nodes))
	for _, l := range d.links {
		isChild[l.U] = true
	}
	var roots []Node
	for v, child := range isChild {
		if !child {
			roots = append(roots, Node(v))
		}
	}
	return roots
}

// checkSimilarIDs looks for one node spelt in two ways, since in an edge list
// nothing else shows that a slip has split it in two.
func (d *decoder) checkSimilarIDs() error {
	if !d.HasText() || len(d.declared) > 0 {
		return nil
	}
	plain := newInterner(d.file)
	for v, id := range d.IDs {
		first := plain.Intern(strings.ToLower(strings.TrimSuffix(norm.NFKC.String(nodeid.Integer(id)), ".")))
		if int(first) == v {
			continue
		}
		if d.offset = d.nodes[v].offset; nodeid.Integer(id) == nodeid.Integer(d.IDs[first]) {
			return d.errorf("%s and %s are one number but would be two nodes; write them alike", text.Quote(d.IDs[first]), text.Quote(id))
		}
		d.note("%s and %s look alike, but are two nodes", text.Quote(d.IDs[first]), text.Quote(id))
		break
	}
	return nil
}
