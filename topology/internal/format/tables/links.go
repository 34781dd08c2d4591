package tables

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// readLinks reads an edge list or a tree. A row with one end alone describes that node.
func (t *table) readLinks() error {
	d := t.d
	d.Format, d.Links.Given = "edge list", true
	d.Links.List = slices.Grow(d.Links.List, min(strings.Count(t.Text, "\n")+1, len(t.Text)/8, content.MaxLinks))
	isTree := d.Purpose == input.ForTree || strings.HasPrefix(schema.Normalize(t.row.Fields[schema.LinkTo].Name), "parent")
	describes := slices.ContainsFunc([]schema.Meaning{
		schema.NodeSink, schema.NodeX, schema.NodeLatitude, schema.NodeWeight, schema.NodeRole, schema.NodeBattery,
	}, t.has)
	if isTree && t.columns[schema.LinkTo] == t.Width-1 && t.Separator == text.Spaces {
		t.spare = 1
	}
	var roots []content.Node // the rows without a parent
	err := t.each(func(r *schema.Record) error {
		root := isTree && isNoParent(r)
		if r.Has(schema.LinkFrom) && (root || describes && !r.Has(schema.LinkTo) && !r.Has(schema.LinkCost)) {
			v, err := d.Nodes.Add(r.Take(schema.LinkFrom))
			if err != nil {
				return err
			}
			switch {
			case root:
				roots = append(roots, v)
			case d.Nodes.IsDeclared(v):
				return d.Nodes.Duplicate(v)
			default:
				d.Nodes.Declare(v)
			}
			return d.SetAttributes(v, r)
		}
		if !isTree && d.Options.Format == "auto" && (r.Has(schema.NodeX) || r.Has(schema.NodeLatitude)) {
			return d.Errorf("the row has both a position and the ends of a link; set `format` to positions or edges")
		}
		if err := d.AddLink(r); err != nil || !isTree {
			return err
		}
		return d.SetAttributes(d.Links.List[len(d.Links.List)-1].U, r)
	})
	if err == nil && d.Purpose != input.ForTree && !t.has(schema.LinkTree) {
		err = checkSimilarIDs(d)
	}
	if isTree && d.Traffic.Sinks == nil {
		if d.Format, d.Traffic.Sinks = "tree", roots; roots == nil {
			d.Traffic.Sinks = treeRoots(d)
		}
	}
	return err
}

// isNoParent recognises the ways of saying that a node is a root. A row with a
// cost is a hop, whatever its parent is called.
func isNoParent(r *schema.Record) bool {
	switch parent := r.Values[schema.LinkTo]; strings.ToLower(parent) {
	case "":
		return true
	case "-", "-1", "none", "null", "na", "nan":
		return !r.Has(schema.LinkCost) || !r.Has(schema.LinkTree)
	default:
		return parent == r.Values[schema.LinkFrom]
	}
}

// treeRoots returns the nodes that are no one's child.
func treeRoots(d *decode.Decoder) []content.Node {
	isChild := make([]bool, d.Nodes.Len())
	for _, l := range d.Links.List {
		isChild[l.U] = true
	}
	var roots []content.Node
	for v, child := range isChild {
		if !child {
			roots = append(roots, content.Node(v))
		}
	}
	return roots
}

// checkSimilarIDs looks for one node spelt in two ways, since in an edge list
// nothing else shows that a slip has split it in two.
func checkSimilarIDs(d *decode.Decoder) error {
	if !d.Nodes.HasText() || len(d.Nodes.Declared) > 0 {
		return nil
	}
	plain := nodelist.New(d.Input).Interner
	for v, id := range d.Nodes.IDs {
		first := plain.Intern(strings.ToLower(strings.TrimSuffix(norm.NFKC.String(nodeid.Integer(id)), ".")))
		if int(first) == v {
			continue
		}
		if d.Nodes.PointTo(content.Node(v)); nodeid.Integer(id) == nodeid.Integer(d.Nodes.IDs[first]) {
			return d.Errorf("%s and %s are one number but would be two nodes; write them alike",
				text.Quote(d.Nodes.IDs[first]), text.Quote(id))
		}
		d.Note("%s and %s look alike, but are two nodes", text.Quote(d.Nodes.IDs[first]), text.Quote(id))
		break
	}
	return nil
}
