// Package nodelist numbers the nodes of a file as it names them, and knows
// which of them it declares, and where.
package nodelist

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// List holds the nodes that a file has named so far.
type List struct {
	nodeid.Interner
	// Declared is in the file's order, which links that come first may upset.
	// These nodes make the network.
	Declared []content.Node
	// Unnamed counts the nodes that the file gave no id.
	Unnamed int

	in      *input.Input
	nodes   []node
	labels  Values[string]
	aliases []string // by node; see UseLabels
}

type node struct {
	offset   int
	declared bool
}

// New returns an empty list.
func New(in *input.Input) *List {
	return &List{in: in, Interner: nodeid.NewInterner(min(len(in.File.Text), 4*content.MaxNodes))}
}

// Len returns the number of nodes, declared or not.
func (l *List) Len() int { return len(l.nodes) }

// Reserve makes room for n nodes.
func (l *List) Reserve(n int) {
	l.nodes, l.IDs, l.Declared = slices.Grow(l.nodes, n), slices.Grow(l.IDs, n), slices.Grow(l.Declared, n)
}

// PointTo points messages at the place that declares v, or else first names it.
func (l *List) PointTo(v content.Node) { l.in.Offset = l.nodes[v].offset }

// Locate makes the place at hand that of v.
func (l *List) Locate(v content.Node) { l.nodes[v].offset = l.in.Offset }

// IsDeclared reports whether the file lists v, beyond naming it in a link.
func (l *List) IsDeclared(v content.Node) bool { return l.nodes[v].declared }

// LeaveOut keeps v, which has not been declared, out of the network.
func (l *List) LeaveOut(v content.Node) { l.nodes[v].declared = true }

// AddRecord declares the node of a record. One without an id is called by its number.
func (l *List) AddRecord(r *schema.Record) (content.Node, error) {
	var id string
	if r.Has(schema.NodeID) {
		id = r.Take(schema.NodeID)
	} else {
		id, l.Unnamed = strconv.Itoa(len(l.Declared)+1), l.Unnamed+1
	}
	if l.Unnamed > 0 && l.Unnamed != len(l.Declared)+1 {
		return 0, l.in.Errorf("some nodes have an id and some have none")
	}
	v, err := l.Add(id)
	if err != nil {
		return 0, err
	}
	if l.IsDeclared(v) {
		return 0, l.Duplicate(v)
	}
	l.Declare(v)
	return v, nil
}

// Add returns the node with the given id, which is added if it is new.
func (l *List) Add(id string) (content.Node, error) {
	v := l.Intern(id)
	if int(v) == len(l.nodes) {
		if v == content.MaxNodes {
			return 0, l.in.Errorf("more nodes than the limit of %d", content.MaxNodes)
		}
		l.nodes = append(input.Grow(l.nodes), node{offset: l.in.Offset})
	}
	return v, nil
}

// Declare notes that the file lists v here, unless it has done so before.
func (l *List) Declare(v content.Node) {
	if n := &l.nodes[v]; !n.declared {
		n.declared, n.offset, l.Declared = true, l.in.Offset, append(l.Declared, v)
	}
}

// Duplicate refuses a second declaration of v.
func (l *List) Duplicate(v content.Node) error {
	return l.in.Errorf("duplicate id %s: it is also on line %d", text.Quote(l.IDs[v]), l.in.Line(l.nodes[v].offset))
}

// Ends returns the nodes with two ids, which are added if they are new.
func (l *List) Ends(from, to string) (u, v content.Node, err error) {
	if u, err = l.Add(from); err == nil {
		v, err = l.Add(to)
	}
	return u, v, err
}

// LastDeclared returns the node that was declared last.
func (l *List) LastDeclared() content.Node { return l.Declared[len(l.Declared)-1] }

// Number declares the nodes 1 to n.
func (l *List) Number(n int) {
	l.IDs, l.nodes, l.Declared = make([]string, n), make([]node, n), make([]content.Node, 0, n)
	for v := range content.Node(n) {
		l.IDs[v] = strconv.Itoa(int(v) + 1)
		l.Declare(v)
	}
}

// Numbered returns the node with the given number, after Number.
func (l *List) Numbered(word string) (content.Node, error) {
	i, err := strconv.Atoi(word)
	if err != nil || i < 1 || i > len(l.nodes) {
		return 0, l.in.Errorf("node %s is not among the %d announced, which count from 1", text.Quote(word), len(l.nodes))
	}
	return content.Node(i - 1), nil
}

// SortByNumber puts nodes whose ids are all numbers in their order, so that
// the default sink is the lowest and not the first one measured.
func (l *List) SortByNumber() {
	if !slices.ContainsFunc(l.IDs, func(id string) bool { return strings.Trim(id, "0123456789") != "" }) {
		slices.SortFunc(l.Declared, func(u, v content.Node) int {
			return cmp.Or(cmp.Compare(len(l.IDs[u]), len(l.IDs[v])), cmp.Compare(l.IDs[u], l.IDs[v]))
		})
	}
}

// MatchAll finds the file's nodes in n.
func (l *List) MatchAll(n *content.Network) ([]content.Node, error) {
	nodes := make([]content.Node, len(l.IDs))
	for v, id := range l.IDs {
		var known bool
		if nodes[v], known = n.Names.Match(id); !known {
			l.PointTo(content.Node(v))
			return nil, l.in.Errorf("the network has no node %s", text.Quote(id))
		}
	}
	return nodes, nil
}

// Names returns the ids of the declared nodes. It copies them, or they would keep the whole file in memory.
func (l *List) Names() *nodeid.Table {
	names := l.Table(l.Declared)
	if l.aliases != nil {
		for _, v := range l.Declared {
			names.Aliases = append(names.Aliases, strings.Clone(l.aliases[v]))
		}
	}
	return names
}
