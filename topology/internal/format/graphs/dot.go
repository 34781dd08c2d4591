package graphs

import (
	"cmp"
	"slices"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// dotReader reads Graphviz's language in one pass, without a syntax tree.
// gonum's parser would not do: on a 4 MB file it takes six times as long and
// eight times the memory, its tree has no line numbers for our messages, and it
// rejects "a" + "b" and a, b -- c, which Graphviz accepts.
type dotReader struct {
	*decode.Decoder
	dotScanner
	strict, isDigraph bool
	// A node takes the defaults that hold where it is first named. Its own
	// attributes may come in any later statement, so all are applied at the end.
	defaults   []*schema.Record // by node
	attributes []dotAttribute
	edges      map[dotEdge]int // the links that a later statement may name again
	list       []dotAttribute  // of the statement at hand
	key        string          // among them, the name of an edge
	expanded   int             // see expand
}

// maxExpansion is how many more items a file may stand for than it has bytes.
const maxExpansion = 5_000_000

// expand counts the links, attributes or nodes that one statement stands for.
// {a b c} -- {d e f} is nine links, so a small file could fill any memory.
func (r *dotReader) expand(items int) error {
	if r.expanded += items; r.expanded > maxExpansion+len(r.File.Text) {
		return r.Errorf("subgraphs and lists of nodes stand for more links or attributes than the limit of %d; write them out",
			maxExpansion)
	}
	return nil
}

type dotEdge struct {
	tail, head content.Node
	key        string
}

// dotGraph is the graph or a subgraph. One that has a name keeps its defaults
// and its nodes when it is opened again.
type dotGraph struct {
	own       [2][]dotAttribute // what node [...] and edge [...] have set in it
	defaults  [2]*schema.Record // the same, over those of its parent
	nodes     []content.Node
	subgraphs map[string]*dotGraph
}

// ReadDOT reads one graph of Graphviz.
func ReadDOT(d *decode.Decoder) error {
	d.Format = "DOT"
	r := dotReader{Decoder: d, dotScanner: dotScanner{text: d.File.Text}, edges: map[dotEdge]int{}}
	r.advance()
	r.strict = r.acceptKeyword("strict")
	if r.isDigraph = r.acceptKeyword("digraph"); !r.isDigraph && !r.acceptKeyword("graph") {
		return r.expected("graph or digraph")
	}
	r.name()
	if err := r.block(&dotGraph{defaults: [2]*schema.Record{{}, {}}}, 0); err != nil {
		return err
	}
	if r.kind != dotEOF {
		return r.expected("the end of the file")
	}
	return r.applyNodeAttributes()
}

func (r *dotReader) expected(what string) error {
	r.Offset = r.start
	switch r.kind {
	case dotEOF:
		return r.Errorf("the file ends where %s belongs", what)
	case dotBroken:
		return r.Errorf("a string or comment opens here and never closes")
	}
	return r.Errorf("expected %s, not %s", what, text.Quote(r.value))
}

// block reads the statements of a graph, between braces.
func (r *dotReader) block(g *dotGraph, depth int) error {
	if !r.accept("{") {
		return r.expected("{")
	}
	if depth > input.MaxDepth {
		return r.Errorf("subgraphs nest deeper than the limit of %d", input.MaxDepth)
	}
	for !r.accept("}") {
		r.Offset = r.start
		var err error
		switch {
		case r.accept(";"):
		case r.acceptKeyword("node"):
			err = r.readDefaults(g, 0)
		case r.acceptKeyword("edge"):
			err = r.readDefaults(g, 1)
		case r.acceptKeyword("graph"):
			err = r.readAttributes(r.setGraphAttribute)
		default:
			if err = r.statement(g, depth); depth == 0 {
				g.nodes = g.nodes[:0]
			}
		}
		if err != nil {
			return err
		}
	}
	slices.Sort(g.nodes)
	g.nodes = slices.Compact(g.nodes)
	return nil
}

// statement reads nodes or a chain of links, and adds the nodes to g.
func (r *dotReader) statement(g *dotGraph, depth int) error {
	if ahead := r.dotScanner; r.kind == dotName || r.kind == dotQuoted {
		if ahead.advance(); ahead.accept("=") {
			key := r.value
			r.dotScanner = ahead
			value, _ := r.name()
			return r.setGraphAttribute(key, value)
		}
	}
	offset, ends := r.start, make([]dotEnd, 0, 4)
	for more := true; more; more = r.accept("--") || r.accept("->") {
		first := len(g.nodes)
		sub, err := r.end(g, depth)
		if err != nil {
			return err
		}
		ends = append(ends, dotEnd{sub, first, len(g.nodes)})
	}
	isLink := len(ends) > 1
	if err := r.readList(isLink); err != nil {
		return err
	}
	if r.Offset = offset; !isLink && ends[0].subgraph == nil {
		if err := r.expand(len(ends[0].nodes(g)) * len(r.list)); err != nil {
			return err
		}
		for _, v := range ends[0].nodes(g) {
			for _, a := range r.list {
				a.node = v
				r.attributes = append(input.Grow(r.attributes), a)
			}
		}
	}
	for i := 1; i < len(ends); i++ {
		if err := r.addEdges(ends[i-1].nodes(g), ends[i].nodes(g), g.defaults[1]); err != nil {
			return err
		}
	}
	return nil
}

// dotEnd is one end of a link: a subgraph, or a stretch of the graph's nodes.
type dotEnd struct {
	subgraph *dotGraph
	from, to int
}

func (e dotEnd) nodes(g *dotGraph) []content.Node {
	if e.subgraph != nil {
		return e.subgraph.nodes
	}
	return g.nodes[e.from:e.to]
}

func (r *dotReader) addEdges(tails, heads []content.Node, defaults *schema.Record) error {
	if err := r.expand(len(tails) * len(heads)); err != nil {
		return err
	}
	link := *defaults
	for _, a := range r.list {
		a.applyTo(&link)
	}
	for _, u := range tails {
		for _, v := range heads {
			var err error
			if i, repeated := r.findEdge(u, v); repeated {
				err = r.updateEdge(i)
			} else if err = r.AddEdge(u, v, &link); r.isDigraph {
				r.Links.Directed++
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// findEdge returns the link that the statement names again: in a strict graph
// any between the same nodes, and otherwise one that also has the same key.
func (r *dotReader) findEdge(u, v content.Node) (link int, repeated bool) {
	edge := dotEdge{u, v, r.key}
	if r.strict {
		edge.key = ""
	} else if r.key == "" {
		return 0, false
	}
	if !r.isDigraph {
		edge.tail, edge.head = min(u, v), max(u, v)
	}
	if link, repeated = r.edges[edge]; !repeated {
		r.edges[edge] = len(r.Links.List)
	}
	return link, repeated
}

// updateEdge gives a link the cost in the statement at hand, if that has one.
func (r *dotReader) updateEdge(link int) (err error) {
	if given := withAttributes(&schema.Record{}, r.list); given.Has(schema.LinkCost) {
		r.Links.List[link].Cost, err = r.Links.ReadCost(given)
	}
	return err
}

// end reads one end of a link into g: a subgraph, or nodes with commas between.
func (r *dotReader) end(g *dotGraph, depth int) (subgraph *dotGraph, err error) {
	if r.acceptKeyword("subgraph") || r.kind == dotSymbol && r.value == "{" {
		name, _ := r.name()
		sub := g.subgraph(name)
		if err := cmp.Or(r.block(sub, depth+1), r.expand(len(sub.nodes))); err != nil {
			return nil, err
		}
		g.nodes = append(g.nodes, sub.nodes...)
		return sub, nil
	}
	for more := true; more; more = r.accept(",") {
		id, _ := r.name()
		if id == "" {
			return nil, r.expected("the name of a node")
		}
		for r.accept(":") { // a port
			r.name()
		}
		v, err := r.Nodes.Add(id)
		if err != nil {
			return nil, err
		}
		if !r.Nodes.IsDeclared(v) {
			r.Nodes.Declare(v)
			r.defaults = append(input.Grow(r.defaults), g.defaults[0])
		}
		g.nodes = append(g.nodes, v)
	}
	return nil, nil
}

// subgraph opens a subgraph of g, which is new unless g has one of that name.
func (g *dotGraph) subgraph(name string) *dotGraph {
	sub := g.subgraphs[name]
	if sub == nil {
		if sub = new(dotGraph); name != "" {
			if g.subgraphs == nil {
				g.subgraphs = map[string]*dotGraph{}
			}
			g.subgraphs[name] = sub
		}
	}
	for side, inherited := range g.defaults {
		sub.defaults[side] = withAttributes(inherited, sub.own[side])
	}
	return sub
}
