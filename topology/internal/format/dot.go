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
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// dotReader reads Graphviz's language in one pass, without a syntax tree.
// gonum's parser would not do: on a 4 MB file it takes six times as long and
// eight times the memory, its tree has no line numbers for our messages, and it
// rejects "a" + "b" and a, b -- c, which Graphviz accepts.
type dotReader struct {
	*decoder
	dotScanner
	pos []dotPosition
}

// dotPosition is a pos attribute, which counts only if no node has a real position.
type dotPosition struct {
	node   Node
	value  string
	offset int
}

// dotScope holds the attributes that `node [...]` and `edge [...]` have set.
type dotScope struct{ node, link record }

func readDOT(d *decoder) error {
	d.format = "DOT"
	r := dotReader{decoder: d, dotScanner: dotScanner{text: d.file.Text}}
	r.advance()
	r.acceptKeyword("strict")
	if !r.acceptKeyword("graph") && !r.acceptKeyword("digraph") {
		return r.expected("graph or digraph")
	}
	r.name()
	if _, err := r.block(dotScope{}, 0); err != nil {
		return err
	}
	if r.kind != dotEnd {
		return r.expected("the end of the file")
	}
	if d.placed > 0 {
		return nil
	}
	for _, p := range r.pos {
		d.offset = p.offset
		words := strings.Split(strings.NewReplacer("!", "", " ", "").Replace(p.value), ",")
		at, err := d.point(words[:min(len(words), 3)])
		if err = cmp.Or(err, d.setPosition(p.node, geometry.Drawing, at)); err != nil {
			return err
		}
	}
	return nil
}

func (r *dotReader) expected(what string) error {
	r.offset = r.start
	switch r.kind {
	case dotEnd:
		return r.errorf("the file ends where %s belongs", what)
	case dotBroken:
		return r.errorf("a string or comment opens here and never closes")
	}
	return r.errorf("expected %s, not %s", what, text.Quote(r.value))
}

// block reads statements between braces, and returns the nodes that a subgraph names.
func (r *dotReader) block(scope dotScope, depth int) ([]Node, error) {
	if !r.accept("{") {
		return nil, r.expected("{")
	}
	if depth > maxDepth {
		return nil, r.errorf("subgraphs nest deeper than the limit of %d", maxDepth)
	}
	var all []Node
	for !r.accept("}") {
		r.offset = r.start
		var err error
		switch {
		case r.accept(";"):
		case r.acceptKeyword("node"):
			_, err = r.attributes(&scope.node, false)
		case r.acceptKeyword("edge"):
			_, err = r.attributes(&scope.link, true)
		case r.acceptKeyword("graph"):
			_, err = r.attributes(nil, false)
		default:
			if all, err = r.statement(&scope, depth, all); depth == 0 {
				all = all[:0]
			}
		}
		if err != nil {
			return nil, err
		}
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}

// statement reads nodes or a chain of links, and adds the nodes to all.
func (r *dotReader) statement(scope *dotScope, depth int, all []Node) ([]Node, error) {
	if ahead := r.dotScanner; r.kind == dotName || r.kind == dotQuoted {
		if ahead.advance(); ahead.accept("=") { // an attribute of the graph
			r.dotScanner = ahead
			r.name()
			return all, nil
		}
	}
	offset, arcs := r.start, false
	cuts := append(make([]int, 0, 4), len(all)) // where each end of the chain starts in all
	for more := true; more; {
		var err error
		if all, err = r.end(scope, depth, all); err != nil {
			return nil, err
		}
		cuts = append(cuts, len(all))
		arcs = arcs || r.value == "->"
		more = r.accept("--") || r.accept("->")
	}
	isLink, item := len(cuts) > 2, scope.node
	if isLink {
		item = scope.link
	}
	pos, err := r.attributes(&item, isLink)
	if r.offset = offset; err != nil {
		return nil, err
	}
	if !isLink {
		for _, v := range all[cuts[0]:] {
			if pos != "" {
				r.pos = append(r.pos, dotPosition{v, pos, offset})
			}
			if err := r.setAttributes(v, &item); err != nil {
				return nil, err
			}
		}
	}
	for i := 2; i < len(cuts); i++ {
		if err := r.addEdges(all[cuts[i-2]:cuts[i-1]], all[cuts[i-1]:cuts[i]], &item, arcs); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (r *dotReader) addEdges(tails, heads []Node, link *record, arcs bool) error {
	if len(r.links)+len(tails)*len(heads) > MaxLinks {
		return r.errorf("more links than the limit of %d", MaxLinks)
	}
	if arcs {
		r.directed += len(tails) * len(heads)
	}
	for _, u := range tails {
		for _, v := range heads {
			if err := r.addEdge(u, v, link); err != nil {
				return err
			}
		}
	}
	return nil
}

// end reads one end of a link: a subgraph, or nodes with commas between.
func (r *dotReader) end(scope *dotScope, depth int, all []Node) ([]Node, error) {
	if named := r.acceptKeyword("subgraph"); named || r.kind == dotSymbol && r.value == "{" {
		r.name()
		inside, err := r.block(*scope, depth+1)
		return append(all, inside...), err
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
		if err == nil && !r.nodes[v].declared {
			r.declare(v)
			if scope.node.has(nodeWeight) || scope.node.has(nodeSink) || scope.node.has(nodeRole) {
				err = r.setAttributes(v, &scope.node)
			}
		}
		if err != nil {
			return nil, err
		}
		all = append(all, v)
	}
	return all, nil
}

// attributes reads any lists in brackets into item, and returns the pos among them.
func (r *dotReader) attributes(item *record, ofLink bool) (pos string, err error) {
	for r.accept("[") {
		for !r.accept("]") {
			key, ok := r.name()
			if !ok || !r.accept("=") {
				return "", r.expected("NAME=VALUE or ]")
			}
			value, ok := r.name()
			if !ok {
				return "", r.expected("a value")
			}
			_ = r.accept(",") || r.accept(";")
			switch {
			case key == "pos":
				pos = value
			case item == nil || isStyle(key) || key == "label" && !ofLink:
			default:
				item.set(r.field(key, ofLink), value)
			}
		}
	}
	return pos, nil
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
	dotEnd dotKind = iota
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
			s.take(dotEnd, 0)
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
