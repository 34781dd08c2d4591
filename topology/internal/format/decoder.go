package format

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// decoder collects what a reader finds. Readers know their syntax; the decoder
// gives values their meaning and checks them, alike for all formats.
type decoder struct {
	file       text.File
	options    Options
	hasOptions bool // users can set them for this file
	schema     *schema
	numbers    text.Numbers
	offset     int // of what is being read, for messages
	summary

	nodeid.Interner
	nodes           []node
	declared        []Node   // in the file's order, which links that come first may upset
	unnamed         int      // nodes that the file gave no id
	labels, aliases []string // by node; see useLabels
	coordinates
	weighted   bool
	batteries  []float64 // in joules, or 0; it may be shorter than nodes
	sinks      []Node
	marksSinks bool // so the file is about a network, even if it has no links
	rangeM     float64

	links          []graph.Link // a cost of NaN is one that the file does not give
	hasLinks       bool
	cost           *field // where the costs come from
	costlessOffset int    // the offset of a link without a cost, plus 1
	trees          []string
	roots          []Node // rows of a tree that have no parent
	quality
	mirrored bool // the file lists each link at both its ends
	directed int  // links that the file gives a direction
	// unreadLinks names a part of the file that was not read, but may list links.
	unreadLinks string
	// For ReadTree, links are hops, and their offsets are kept for messages.
	wantsTree    bool
	linkOffsets  []int
	wantsDemands bool

	fields [2]map[string]*field // of nodes and of links, by name
}

type node struct {
	at               spatial.Point
	offset           int
	weight           int32
	declared, placed bool
}

func newDecoder(file text.File, options *Options) (*decoder, error) {
	o := *cmp.Or(options, &Options{})
	for _, value := range []*string{&o.Format, &o.Decimal, &o.MissingPositions, &o.Coordinates, &o.Comments} {
		*value = cmp.Or(strings.ToLower(*value), "auto")
	}
	s, err := newSchema(o.Columns)
	if err != nil {
		return nil, &text.Error{File: file.Name, Cause: err.Error()}
	}
	d := &decoder{file: file, options: o, schema: s, Interner: newInterner(file), fields: [2]map[string]*field{{}, {}}}
	d.hasOptions, d.numbers, d.notes = options != nil, file.Numbers, file.Notes
	return d, nil
}

func newInterner(file text.File) nodeid.Interner {
	return nodeid.NewInterner(min(len(file.Text), 4*MaxNodes))
}

func (d *decoder) line(offset int) int { return text.LineAt(d.file.Text, offset) }

func (d *decoder) errorf(format string, args ...any) error {
	return text.Errorf(d.file.Name, d.line(d.offset), format, args...)
}

func (d *decoder) fileErrorf(format string, args ...any) error {
	return text.Errorf(d.file.Name, 0, format, args...)
}

// advice chooses between naming an option, and a remedy for files that have none.
func (d *decoder) advice(withOptions, without string) string {
	if d.hasOptions {
		return withOptions
	}
	return without
}

// field returns the attribute of nodes, or of links, that has the given name.
func (d *decoder) field(name string, ofLink bool) *field {
	known := d.fields[0]
	if ofLink {
		known = d.fields[1]
	}
	f := known[name]
	if f == nil {
		f = new(d.schema.find(name, ofLink))
		d.schema.seen(name)
		known[name], d.all = f, append(d.all, f)
	}
	return f
}

// builtIn returns a field that the format itself defines, such as GraphML's id.
// It beats any attribute, unless `columns` chose one.
func (d *decoder) builtIn(m meaning) *field {
	f := &field{name: m.String(), meaning: m, rank: -1, scale: 1}
	if d.schema.find(f.name, m.ofLink()).meaning != m {
		f.rank = math.MaxInt
	}
	return f
}

// take returns a value, and notes that its field was not ignored.
func (r *record) take(m meaning) string {
	r.fields[m].used = true
	return r.values[m]
}

func (d *decoder) number(r *record, m meaning) (float64, error) {
	f := r.fields[m]
	if f.scale == 0 {
		return 0, d.errorf("the unit of %s is not known; use m, km, cm, mm or ft", text.Quote(f.name))
	}
	x, err := d.numbers.Parse(r.take(m), d.offset)
	switch isPercent := strings.HasSuffix(r.values[m], "%"); {
	case err != nil:
		return 0, d.errorf("%s: %v", f.name, err)
	case isPercent && !m.ofLink():
		return 0, d.errorf("%s cannot be a percentage, as %s is", f.name, text.Quote(r.values[m]))
	case isPercent: // so a % in the header has been applied
		return x, nil
	}
	return x * f.scale, nil
}

// count reads a number that a header announces, and refuses one past the limit.
func (d *decoder) count(what, value string, limit int) (int, error) {
	x, err := strconv.ParseFloat(value, 64)
	switch {
	case x > float64(limit):
		return 0, d.errorf("%.30s %s are past the limit of %d", value, what, limit)
	case err != nil || x < 0 || x != math.Trunc(x):
		return 0, d.errorf("the number of %s must be a whole number, not %s", what, text.Quote(value))
	}
	return int(x), nil
}

// intern returns the node with the given id, which is added if it is new.
func (d *decoder) intern(id string) (Node, error) {
	v := d.Intern(id)
	if int(v) == len(d.nodes) {
		if v == MaxNodes {
			return 0, d.errorf("more nodes than the limit of %d", MaxNodes)
		}
		d.nodes = append(grow(d.nodes), node{offset: d.offset})
	}
	return v, nil
}

func (d *decoder) declare(v Node) {
	if n := &d.nodes[v]; !n.declared {
		n.declared, n.offset, d.declared = true, d.offset, append(d.declared, v)
	}
}

// addNode declares a node. One without an id is called by its number.
func (d *decoder) addNode(r *record) error {
	var id string
	if r.has(nodeID) {
		id = r.take(nodeID)
	} else {
		id, d.unnamed = strconv.Itoa(len(d.declared)+1), d.unnamed+1
	}
	if d.unnamed > 0 && d.unnamed != len(d.declared)+1 {
		return d.errorf("some nodes have an id and some have none")
	}
	v, err := d.intern(id)
	if err != nil {
		return err
	}
	if d.nodes[v].declared {
		return d.duplicate(v)
	}
	d.declare(v)
	return d.setAttributes(v, r)
}

// forgetNodes undoes addNode for all nodes, which have no positions.
func (d *decoder) forgetNodes() {
	d.Interner, d.nodes, d.declared, d.unnamed = newInterner(d.file), nil, nil, 0
	d.weighted, d.batteries, d.sinks = false, nil, nil
}

func (d *decoder) duplicate(v Node) error {
	return d.errorf("duplicate id %s: it is also on line %d", text.Quote(d.IDs[v]), d.line(d.nodes[v].offset))
}

// addLink takes a link, and adds its ends if they are new.
func (d *decoder) addLink(r *record) error {
	if !r.has(linkFrom) || !r.has(linkTo) {
		return d.errorf("a link needs both its ends")
	}
	u, v, err := d.ends(r.take(linkFrom), r.take(linkTo))
	if err != nil {
		return err
	}
	return d.addEdge(u, v, r)
}

func (d *decoder) addEdge(u, v Node, r *record) error {
	if len(d.links) == MaxLinks {
		return d.errorf("more links than the limit of %d", MaxLinks)
	}
	if r.has(linkTree) && len(d.trees) < text.MaxListed && !slices.Contains(d.trees, r.values[linkTree]) {
		d.trees = append(d.trees, r.take(linkTree))
	}
	cost := math.NaN()
	if r.has(linkCost) {
		var err error
		if cost, err = d.linkCost(r); err != nil {
			return err
		}
	} else if d.costlessOffset == 0 {
		d.costlessOffset = d.offset + 1
	}
	if r.has(linkProbability) {
		if err := d.addLinkProbability(u, v, r); err != nil {
			return err
		}
	}
	if d.wantsTree {
		d.linkOffsets = append(d.linkOffsets, d.offset)
	}
	d.links, d.hasLinks = append(grow(d.links), graph.Link{U: u, V: v, Cost: cost}), true
	return nil
}

// maxCost keeps sums of costs finite.
const maxCost = 1e100

func (d *decoder) linkCost(r *record) (float64, error) {
	f := r.fields[linkCost]
	if d.cost != nil && d.cost != f && d.cost.rank != f.rank {
		return 0, d.errorf("this link has %s where others have %s; choose one by setting `columns` to cost=NAME", text.Quote(f.name), text.Quote(d.cost.name))
	}
	d.cost = f
	cost, err := d.number(r, linkCost)
	switch {
	case err != nil:
		return 0, err
	case cost < 0:
		return 0, d.errorf("negative %s %v: a link costs 0 or more", f.name, cost)
	case cost > maxCost:
		return 0, d.errorf("%s %v is past the limit of %g", f.name, cost, maxCost)
	}
	return cost, nil
}

// checkDeclared refuses links to nodes that the file does not list.
func (d *decoder) checkDeclared() error {
	if d.unnamed > 0 && len(d.links) > 0 {
		return d.fileErrorf("the nodes have no ids for the links to name")
	}
	for v, n := range d.nodes {
		if !n.declared {
			d.offset = n.offset
			return d.errorf("a link ends at %s, which is not among the nodes", text.Quote(d.IDs[v]))
		}
	}
	return nil
}

// grow doubles a full slice. On large ones append adds only a quarter, and so
// copies five times as much in all.
func grow[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s))
}

// ends returns the nodes with two ids, which are added if they are new.
func (d *decoder) ends(from, to string) (u, v Node, err error) {
	if u, err = d.intern(from); err == nil {
		v, err = d.intern(to)
	}
	return u, v, err
}

func (d *decoder) lastDeclared() Node { return d.declared[len(d.declared)-1] }
