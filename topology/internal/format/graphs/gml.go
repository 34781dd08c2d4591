package graphs

import (
	"cmp"
	"html"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// gmlReader reads the Graph Modelling Language (Himsolt, 1996): nested lists of
// keys and values, as NetworkX, igraph, yEd and the Topology Zoo write them.
type gmlReader struct {
	*decode.Decoder
	start, next  int // of the last token, and after it
	id, from, to *schema.Field
	axes         [3]*schema.Field
	graphs       int
	isDirected   bool
}

// ReadGML reads one flat graph in GML.
func ReadGML(d *decode.Decoder) error {
	d.Format = "GML"
	d.Numbers.UseTypes()
	g := gmlReader{Decoder: d, id: d.BuiltIn(schema.NodeID), from: d.BuiltIn(schema.LinkFrom), to: d.BuiltIn(schema.LinkTo),
		axes: [3]*schema.Field{d.BuiltIn(schema.NodeX), d.BuiltIn(schema.NodeY), d.BuiltIn(schema.NodeZ)}}
	g.id.Rank, g.from.Rank, g.to.Rank = -1, -1, -1
	err := g.list(0, func(key, _ string, isList bool) error {
		switch {
		case !isList:
			return nil
		case !strings.EqualFold(key, "graph"):
			return g.skipList(1)
		case g.graphs > 0:
			return g.Errorf("a second graph; the file must hold one")
		}
		g.graphs++
		return g.list(1, g.readMember)
	})
	if err != nil {
		return err
	}
	if g.isDirected {
		d.Links.Directed = len(d.Links.List)
	}
	err = d.CheckDeclared()
	d.Nodes.UseLabels()
	return err
}

// token returns the next bracket, word or quoted string, or "" at the end.
func (g *gmlReader) token() (string, error) {
	s := g.File.Text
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
			g.Offset = g.start
			return "", g.Errorf("a string opens here and never closes")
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
	if depth > input.MaxDepth {
		return g.Errorf("lists nest deeper than the limit of %d", input.MaxDepth)
	}
	for opened := g.Offset; ; {
		key, err := g.token()
		switch g.Offset = g.start; {
		case err != nil:
			return err
		case key == "" && depth > 0:
			g.Offset = opened
			return g.Errorf("a list opens here and never closes; is the file cut short?")
		case key == "" || key == "]" && depth > 0:
			g.Offset = opened
			return nil
		case key[0] != '_' && (key[0]|0x20 < 'a' || key[0]|0x20 > 'z'):
			return g.Errorf("expected a key, not %s", text.Quote(key))
		}
		value, err := g.token()
		isList := value == "["
		g.Numbers.SetType(strings.Trim(value, `"`), strings.HasPrefix(value, `"`))
		switch {
		case err != nil:
			return err
		case value == "" || value == "]":
			return g.Errorf("%s has no value", text.Quote(key))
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
func (g *gmlReader) sampleList(depth int, f *schema.Field) error {
	start := g.next
	err := g.skipList(depth)
	f.Sample(g.File.Text[start:g.next])
	return err
}

func (g *gmlReader) readMember(key, value string, isList bool) error {
	switch {
	case isList && strings.EqualFold(key, "node"):
		return g.readNode()
	case isList && strings.EqualFold(key, "edge"):
		return g.readEdge()
	case isList && strings.EqualFold(key, "graph"):
		return g.Errorf("a nested graph; the file must hold one flat graph")
	case isList:
		return g.sampleList(2, g.IgnoreList(key))
	case strings.EqualFold(key, "directed"):
		g.isDirected = value == "1"
	case g.Schema.Find(key, false).Meaning == schema.NodeCRS:
		g.Schema.Seen(key)
		return g.Positions.SetCRS(value)
	}
	return nil
}

func (g *gmlReader) readNode() error {
	var r schema.Record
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
			return g.sampleList(3, g.Field(key, false))
		case key == "id":
			id = value
		case key == "label" && !g.Schema.Overridden[schema.NodeID]:
			label = value
		case key == "pos" && axis < len(g.axes) && text.IsNumber(value): // NetworkX repeats the key of a list
			r.Set(g.axes[axis], value)
			axis++
		default:
			r.Set(g.Field(key, false), value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if id = cmp.Or(id, label); id == "" {
		return g.Errorf("a node without an id")
	}
	if g.Schema.Overridden[schema.NodeID] && r.Has(schema.NodeID) {
		label = r.Take(schema.NodeID)
	}
	r.Set(g.id, id)
	if err := g.AddNode(&r); err != nil {
		return err
	}
	if g.Nodes.SetLabel(g.Nodes.LastDeclared(), label); drawn[0] == "" || drawn[1] == "" {
		return nil
	}
	g.Positions.OnScreen = true
	return g.Positions.Draw(g.Nodes.LastDeclared(), drawn[:]...)
}

func (g *gmlReader) readEdge() error {
	var r schema.Record
	err := g.list(2, func(key, value string, isList bool) error {
		switch {
		case isList:
			return g.skipList(3)
		case key == "source":
			r.Set(g.from, value)
		case key == "target":
			r.Set(g.to, value)
		default:
			r.Set(g.Field(key, true), value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.AddLink(&r)
}
