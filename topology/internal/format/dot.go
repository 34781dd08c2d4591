package format

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
)

// dotReader reads Graphviz's language in one pass, without a syntax tree.
// gonum's parser would not do: on a 4 MB file it takes six times as long and
// eight times the memory, its tree has no line numbers for our messages, and it
// rejects "a" + "b" and a, b -- c, which Graphviz accepts.
type dotReader struct {
	*decoder
	dotScanner
	strict, isDigraph bool
	// A node takes the defaults that hold where it is first named. Its own
	// attributes may come in any later statement, so all are applied at the end.
	defaults   []*record // by node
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
	if r.expanded += items; r.expanded > maxExpansion+len(r.file.Text) {
		return r.errorf("subgraphs and lists of nodes stand for more links or attributes than the limit of %d; write them out", maxExpansion)
	}
	return nil
}

// dotAttribute is one NAME=VALUE. A nil field stands for pos.
type dotAttribute struct {
	node   Node
	field  *field
	value  string
	offset int
}

func (a dotAttribute) applyTo(r *record) {
	switch {
	case a.field == nil:
	case a.value == "" && r.fields[a.field.meaning] == a.field: // it undoes a default
		r.fields[a.field.meaning], r.values[a.field.meaning] = nil, ""
	default:
		r.set(a.field, a.value)
	}
}

type dotEdge struct {
	tail, head Node
	key        string
}

// dotGraph is the graph or a subgraph. One that has a name keeps its defaults
// and its nodes when it is opened again.
type dotGraph struct {
	own       [2][]dotAttribute // what node [...] and edge [...] have set in it
	defaults  [2]*record        // the same, over those of its parent
	nodes     []Node
	subgraphs map[string]*dotGraph
}

// withAttributes returns a copy of r with the attributes applied, or r if there are none.
func withAttributes(r *record, list []dotAttribute) *record {
	if len(list) == 0 {
		return r
	}
	changed := *r
	for _, a := range list {
		a.applyTo(&changed)
	}
	return &changed
}

func readDOT(d *decoder) error {
	d.format = "DOT"
	r := dotReader{decoder: d, dotScanner: dotScanner{text: d.file.Text}, edges: map[dotEdge]int{}}
	r.advance()
	r.strict = r.acceptKeyword("strict")
	if r.isDigraph = r.acceptKeyword("digraph"); !r.isDigraph && !r.acceptKeyword("graph") {
		return r.expected("graph or digraph")
	}
	r.name()
	if err := r.block(&dotGraph{defaults: [2]*record{{}, {}}}, 0); err != nil {
		return err
	}
	if r.kind != dotEOF {
		return r.expected("the end of the file")
	}
	return r.applyNodeAttributes()
}

func (r *dotReader) applyNodeAttributes() error {
	rest := r.attributes
	slices.SortStableFunc(rest, func(a, b dotAttribute) int { return cmp.Compare(a.node, b.node) })
	var positions []dotAttribute
	for v := range Node(len(r.nodes)) {
		item, pos := *r.defaults[v], dotAttribute{}
		for r.offset = r.nodes[v].offset; len(rest) > 0 && rest[0].node == v; rest = rest[1:] {
			if rest[0].applyTo(&item); rest[0].field == nil {
				pos = rest[0]
			} else {
				r.offset = rest[0].offset
			}
		}
		if err := r.setAttributes(v, &item); err != nil {
			return err
		}
		if pos.value != "" && r.placed == 0 {
			positions = append(positions, pos)
		}
	}
	if r.placed > 0 {
		return nil
	}
	// NetworkX writes a position as Python prints it, in brackets.
	for _, pos := range positions {
		words := strings.FieldsFunc(pos.value, func(c rune) bool { return strings.ContainsRune(", !()[]", c) })
		r.offset = pos.offset
		if err := r.draw(pos.node, words[:min(len(words), 3)]...); err != nil {
			return err
		}
	}
	return nil
}

func (r *dotReader) expected(what string) error {
	r.offset = r.start
	switch r.kind {
	case dotEOF:
		return r.errorf("the file ends where %s belongs", what)
	case dotBroken:
		return r.errorf("a string or comment opens here and never closes")
	}
	return r.errorf("expected %s, not %s", what, text.Quote(r.value))
}

// block reads the statements of a graph, between braces.
func (r *dotReader) block(g *dotGraph, depth int) error {
	if !r.accept("{") {
		return r.expected("{")
	}
	if depth > maxDepth {
		return r.errorf("subgraphs nest deeper than the limit of %d", maxDepth)
	}
	for !r.accept("}") {
		r.offset = r.start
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

func (r *dotReader) setGraphAttribute(key, value string) error {
	if strings.EqualFold(key, "crs") {
		return r.setCRS(value)
	}
	return nil
}

// readDefaults reads the defaults of nodes (side 0) or of edges (side 1).
func (r *dotReader) readDefaults(g *dotGraph, side int) error {
	if err := r.readList(side == 1); err != nil {
		return err
	}
	for _, a := range r.list {
		if a.field != nil && a.field.meaning != unused {
			g.own[side] = append(slices.DeleteFunc(g.own[side], func(old dotAttribute) bool { return old.field == a.field }), a)
		}
	}
	g.defaults[side] = withAttributes(g.defaults[side], r.list)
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
	if r.offset = offset; !isLink && ends[0].subgraph == nil {
		if err := r.expand(len(ends[0].nodes(g)) * len(r.list)); err != nil {
			return err
		}
		for _, v := range ends[0].nodes(g) {
			for _, a := range r.list {
				a.node = v
				r.attributes = append(grow(r.attributes), a)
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

func (e dotEnd) nodes(g *dotGraph) []Node {
	if e.subgraph != nil {
		return e.subgraph.nodes
	}
	return g.nodes[e.from:e.to]
}

func (r *dotReader) addEdges(tails, heads []Node, defaults *record) error {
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
			} else if err = r.addEdge(u, v, &link); r.isDigraph {
				r.directed++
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
func (r *dotReader) findEdge(u, v Node) (link int, repeated bool) {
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
		r.edges[edge] = len(r.links)
	}
	return link, repeated
}

// updateEdge gives a link the cost in the statement at hand, if that has one.
func (r *dotReader) updateEdge(link int) (err error) {
	if given := withAttributes(&record{}, r.list); given.has(linkCost) {
		r.links[link].Cost, err = r.linkCost(given)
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
		v, err := r.intern(id)
		if err != nil {
			return nil, err
		}
		if !r.nodes[v].declared {
			r.declare(v)
			r.defaults = append(grow(r.defaults), g.defaults[0])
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

// readList reads the attributes of a node or an edge into r.list.
func (r *dotReader) readList(ofLink bool) error {
	r.list, r.key = r.list[:0], ""
	return r.readAttributes(func(key, value string) error {
		switch {
		case key == "key" && ofLink:
			r.key = value
		case key == "pos":
			r.list = append(r.list, dotAttribute{value: value, offset: r.offset})
		case !isStyle(key) && (key != "label" || ofLink):
			r.list = append(r.list, dotAttribute{field: r.field(key, ofLink), value: value, offset: r.offset})
		}
		return nil
	})
}

// readAttributes reads any lists in brackets.
func (r *dotReader) readAttributes(use func(key, value string) error) error {
	for r.accept("[") {
		for !r.accept("]") {
			key, ok := r.name()
			if !ok || !r.accept("=") {
				return r.expected("NAME=VALUE or ]")
			}
			value, ok := r.name()
			if !ok {
				return r.expected("a value")
			}
			_ = r.accept(",") || r.accept(";")
			if err := use(key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// isStyle reports whether an attribute is about the picture alone. A height is
// that of a shape, not one above the ground.
func isStyle(key string) bool {
	switch key {
	case "shape", "width", "height", "color", "fillcolor", "style", "penwidth", "dir", "fontname", "fontsize":
		return true
	}
	return false
}

type dotKind uint8

const (
	dotEOF dotKind = iota
	dotName
	dotQuoted
	dotSymbol
	dotBroken // a string or comment without an end
)

// dotScanner cuts DOT into tokens, and holds the current one.
type dotScanner struct {
	text        string
	start, next int
	kind        dotKind
	value       string
}

func (s *dotScanner) accept(symbol string) bool {
	found := s.kind == dotSymbol && s.value == symbol
	if found {
		s.advance()
	}
	return found
}

func (s *dotScanner) acceptKeyword(word string) bool {
	found := s.kind == dotName && strings.EqualFold(s.value, word)
	if found {
		s.advance()
	}
	return found
}

// name takes a name if one comes next. Quoted ones may be joined by +.
func (s *dotScanner) name() (string, bool) {
	if s.kind != dotName && s.kind != dotQuoted {
		return "", false
	}
	name := s.value
	if s.advance(); s.kind != dotSymbol || s.value != "+" {
		return name, true
	}
	parts := []string{name}
	for s.accept("+") && s.kind == dotQuoted {
		parts = append(parts, s.value)
		s.advance()
	}
	return strings.Join(parts, ""), true
}

func (s *dotScanner) advance() {
	for s.kind != dotBroken {
		rest := strings.TrimLeft(s.text[s.next:], " \t\n")
		s.start = len(s.text) - len(rest)
		switch {
		case rest == "":
			s.take(dotEOF, 0)
		case rest[0] == '#' || strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			s.next = s.start + len(comment)
			continue
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if s.next = s.start + len(comment) + 4; closed {
				continue
			}
			s.take(dotBroken, 0)
		case strings.HasPrefix(rest, "--") || strings.HasPrefix(rest, "->"):
			s.take(dotSymbol, 2)
		case rest[0] == '"':
			s.takeQuoted(rest)
		case rest[0] == '<':
			s.takeHTML(rest)
		case rest[0] == '-' || inDOTName(rest[0]):
			length := 1
			for length < len(rest) && inDOTName(rest[length]) {
				length++
			}
			s.take(dotName, length)
		default:
			s.take(dotSymbol, 1)
		}
		return
	}
}

func inDOTName(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '.' || c >= 0x80
}

func (s *dotScanner) take(kind dotKind, length int) {
	s.kind, s.next, s.value = kind, s.start+length, s.text[s.start:s.start+length]
}

// takeQuoted reads \\ as one backslash, as Graphviz does when it draws a name.
func (s *dotScanner) takeQuoted(rest string) {
	var plain []byte // once an escape makes it differ from the text
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == '"':
			s.take(dotQuoted, i+1)
			if s.value = rest[1:i]; plain != nil {
				s.value = string(plain)
			}
			return
		case rest[i] == '\\' && i+1 < len(rest) && strings.IndexByte("\"\\\n", rest[i+1]) >= 0:
			if plain == nil {
				plain = append([]byte{}, rest[1:i]...)
			}
			if i++; rest[i] != '\n' {
				plain = append(plain, rest[i])
			}
		case plain != nil:
			plain = append(plain, rest[i])
		}
	}
	s.take(dotBroken, 0)
}

func (s *dotScanner) takeHTML(rest string) {
	depth := 0
	for i := range len(rest) {
		switch rest[i] {
		case '<':
			depth++
		case '>':
			if depth--; depth == 0 {
				s.take(dotQuoted, i+1)
				s.value = rest[1:i]
				return
			}
		}
	}
	s.take(dotBroken, 0)
}

// dot writes an undirected graph. Nodes with coordinates are pinned for neato,
// about an inch apart; sinks are squares, and a hop's width shows its load.
func (e *encoder) dot(w *bufio.Writer) {
	n := e.Network
	box := spatial.Bounds(n.Flat)
	inches := math.Sqrt(float64(n.Len())) / max(box.Size().X, box.Size().Y, 1e-100)
	put(w, "graph {\n")
	for _, v := range e.nodes {
		put(w, "  ", dotText(n.ID(v)))
		dotAttributes(w, e.nodeAttributes, v)
		if strings.Contains(n.ID(v), "&") { // Graphviz would draw &lt; as <
			put(w, ", label=", dotText(strings.ReplaceAll(n.ID(v), "&", "&amp;")))
		}
		if n.Flat != nil {
			put(w, fmt.Sprintf(`, pos="%.3f,%.3f!"`, (n.Flat[v].X-box.Min.X)*inches, (n.Flat[v].Y-box.Min.Y)*inches))
		}
		if e.isSink[v] {
			put(w, ", shape=box")
		}
		put(w, "];\n")
	}
	for l := range e.links() {
		put(w, "  ", dotText(n.ID(l.Child)), " -- ", dotText(n.ID(l.Parent)))
		dotAttributes(w, e.linkAttributes, l)
		if l.Load > 0 {
			put(w, fmt.Sprintf(", dir=forward, penwidth=%.1f", 1+math.Log2(float64(l.Load))/2))
		}
		put(w, "];\n")
	}
	put(w, "}\n")
}

func dotAttributes[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	gap := " ["
	for _, a := range attributes {
		put(w, gap, a.name, "=", dotText(a.value(item)))
		gap = ", "
	}
}

func dotText(s string) string {
	return `"` + strings.ReplaceAll(strings.ReplaceAll(s, `\`, `\\`), `"`, `\"`) + `"`
}
