package format

import (
	"cmp"
	"html"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
)

// gmlReader reads the Graph Modelling Language (Himsolt, 1996): nested lists of
// keys and values, as NetworkX, igraph, yEd and the Topology Zoo write them.
type gmlReader struct {
	*decoder
	start, next  int // of the last token, and after it
	id, from, to *field
	axes         [3]*field
	graphs       int
	isDirected   bool
}

func readGML(d *decoder) error {
	d.format = "GML"
	d.numbers.UseTypes()
	g := gmlReader{decoder: d, id: d.builtIn(nodeID), from: d.builtIn(linkFrom), to: d.builtIn(linkTo), axes: [3]*field{d.builtIn(nodeX), d.builtIn(nodeY), d.builtIn(nodeZ)}}
	g.id.rank, g.from.rank, g.to.rank = -1, -1, -1
	err := g.list(0, func(key, _ string, isList bool) error {
		switch {
		case !isList:
			return nil
		case !strings.EqualFold(key, "graph"):
			return g.skipList(1)
		case g.graphs > 0:
			return g.errorf("a second graph; the file must hold one")
		}
		g.graphs++
		return g.list(1, g.readMember)
	})
	if err != nil {
		return err
	}
	if g.isDirected {
		d.directed = len(d.links)
	}
	err = d.checkDeclared()
	d.useLabels()
	return err
}

// token returns the next bracket, word or quoted string, or "" at the end.
func (g *gmlReader) token() (string, error) {
	s := g.file.Text
	for g.next < len(s) && (s[g.next] <= ' ' || s[g.next] == '#') {
		if s[g.next] == '#' {
			comment, _, _ := strings.Cut(s[g.next:], "\n")
			g.next += len(comment) - 1
		}
		g.next++
	}
	switch g.start = g.next; {
	case g.next == len(s):
	case s[g.next] == '[' || s[g.next] == ']':
		g.next++
	case s[g.next] == '"':
		length := strings.IndexByte(s[g.next+1:], '"')
		if length < 0 {
			g.offset = g.start
			return "", g.errorf("a string opens here and never closes")
		}
		g.next += length + 2
	default:
		for g.next < len(s) && s[g.next] > ' ' && s[g.next] != '[' && s[g.next] != ']' && s[g.next] != '"' {
			g.next++
		}
	}
	return s[g.start:g.next], nil
}

// list calls read for each key up to the closing bracket, or at depth 0 up to
// the end. Where the value is a list, read must consume it.
func (g *gmlReader) list(depth int, read func(key, value string, isList bool) error) error {
	if depth > maxDepth {
		return g.errorf("lists nest deeper than the limit of %d", maxDepth)
	}
	for opened := g.offset; ; {
		key, err := g.token()
		switch g.offset = g.start; {
		case err != nil:
			return err
		case key == "" && depth > 0:
			g.offset = opened
			return g.errorf("a list opens here and never closes; is the file cut short?")
		case key == "" || key == "]" && depth > 0:
			g.offset = opened
			return nil
		case key[0] != '_' && (key[0]|0x20 < 'a' || key[0]|0x20 > 'z'):
			return g.errorf("expected a key, not %s", text.Quote(key))
		}
		value, err := g.token()
		isList := value == "["
		g.numbers.SetType(strings.Trim(value, `"`), strings.HasPrefix(value, `"`))
		switch {
		case err != nil:
			return err
		case value == "" || value == "]":
			return g.errorf("%s has no value", text.Quote(key))
		case value[0] == '"':
			value = html.UnescapeString(value[1 : len(value)-1])
		}
		if err := read(key, value, isList); err != nil {
			return err
		}
	}
}

func (g *gmlReader) skipList(depth int) error {
	return g.list(depth, func(_, _ string, isList bool) error {
		if isList {
			return g.skipList(depth + 1)
		}
		return nil
	})
}

// sampleList skips a list, and keeps its text as a sample of f.
func (g *gmlReader) sampleList(depth int, f *field) error {
	start := g.next
	err := g.skipList(depth)
	f.sample(g.file.Text[start:g.next])
	return err
}

func (g *gmlReader) readMember(key, value string, isList bool) error {
	switch {
	case isList && strings.EqualFold(key, "node"):
		return g.readNode()
	case isList && strings.EqualFold(key, "edge"):
		return g.readEdge()
	case isList && strings.EqualFold(key, "graph"):
		return g.errorf("a nested graph; the file must hold one flat graph")
	case isList:
		return g.sampleList(2, g.ignoreList(key))
	case strings.EqualFold(key, "directed"):
		g.isDirected = value == "1"
	case g.schema.find(key, false).meaning == nodeCRS:
		g.schema.seen(key)
		return g.setCRS(value)
	}
	return nil
}

func (g *gmlReader) readNode() error {
	var r record
	var id, label string
	var drawn [2]string
	axis := 0
	err := g.list(2, func(key, value string, isList bool) error {
		switch {
		case isList && key == "graphics":
			return g.list(3, func(key, value string, isList bool) error {
				if isList {
					return g.skipList(4)
				}
				if key == "x" || key == "y" {
					drawn[key[0]-'x'] = value
				}
				return nil
			})
		case isList:
			return g.sampleList(3, g.field(key, false))
		case key == "id":
			id = value
		case key == "label" && !g.schema.overridden[nodeID]:
			label = value
		case key == "pos" && axis < len(g.axes) && text.IsNumber(value): // NetworkX repeats the key of a list
			r.set(g.axes[axis], value)
			axis++
		default:
			r.set(g.field(key, false), value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if id = cmp.Or(id, label); id == "" {
		return g.errorf("a node without an id")
	}
	if g.schema.overridden[nodeID] && r.has(nodeID) {
		label = r.take(nodeID)
	}
	r.set(g.id, id)
	if err := g.addNode(&r); err != nil {
		return err
	}
	if g.setLabel(g.lastDeclared(), label); drawn[0] == "" || drawn[1] == "" {
		return nil
	}
	g.onScreen = true
	return g.draw(g.lastDeclared(), drawn[:]...)
}

func (g *gmlReader) readEdge() error {
	var r record
	err := g.list(2, func(key, value string, isList bool) error {
		switch {
		case isList:
			return g.skipList(3)
		case key == "source":
			r.set(g.from, value)
		case key == "target":
			r.set(g.to, value)
		default:
			r.set(g.field(key, true), value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.addLink(&r)
}
