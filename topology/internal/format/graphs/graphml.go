// Package graphs reads the languages that describe graphs: GraphML, GML and DOT, and the placemarks of KML.
package graphs

import (
	"cmp"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// graphMLReader finds attributes by their attr.name, as NetworkX does, and
// takes the labels and the drawing of yEd.
type graphMLReader struct {
	*decode.Decoder
	keys          map[string]graphMLKey
	defaults      [2]schema.Record // of nodes and of links
	item          schema.Record
	id, from, to  *schema.Field
	graphs        int
	arcsByDefault bool
	// Of the node at hand:
	label  string
	centre *spatial.Point
}

type graphMLKey struct{ name, scope string }

// ReadGraphML reads one flat graph in GraphML.
func ReadGraphML(d *decode.Decoder) error {
	d.Format = "GraphML"
	g := graphMLReader{Decoder: d, keys: map[string]graphMLKey{}, id: d.BuiltIn(schema.NodeID), from: d.BuiltIn(schema.LinkFrom),
		to: d.BuiltIn(schema.LinkTo)}
	g.id.Rank, g.from.Rank, g.to.Rank = -1, -1, -1
	if err := d.WalkXML("graphml", g.opened, g.closed); err != nil {
		return err
	}
	err := d.CheckDeclared()
	d.Nodes.UseLabels()
	return err
}

func (g *graphMLReader) opened(path []input.Element) error {
	switch e := &path[len(path)-1]; {
	case e.Name == "key" && len(path) == 2:
		g.keys[e.Attribute("id")] = graphMLKey{cmp.Or(e.Attribute("attr.name"), e.Attribute("yfiles.type"), e.Attribute("id")),
			e.Attribute("for")}
	case e.Name == "graph" && path[len(path)-2].Name != "data":
		if g.graphs++; g.graphs > 1 {
			return g.Errorf("a second or nested graph, such as a group in yEd; the file must hold one flat graph")
		}
		g.arcsByDefault = e.Attribute("edgedefault") == "directed"
	case len(path) != 3 || path[1].Name != "graph":
	case e.Name == "hyperedge":
		return g.Errorf("a hyperedge; a link joins just two nodes")
	case e.Name == "node":
		if g.item, g.label, g.centre = g.defaults[0], "", nil; e.Attribute("id") == "" {
			return g.Errorf("a node without an id")
		}
	case e.Name == "edge":
		g.item = g.defaults[1]
		g.item.Set(g.from, e.Attribute("source"))
		g.item.Set(g.to, e.Attribute("target"))
		if directed := e.Attribute("directed"); directed == "true" || g.arcsByDefault && directed != "false" {
			g.Links.Directed++
		}
	}
	return nil
}

func (g *graphMLReader) closed(path []input.Element) error {
	e := &path[len(path)-1]
	inItem := len(path) >= 3 && path[1].Name == "graph" && (path[2].Name == "node" || path[2].Name == "edge")
	switch {
	case len(path) == 3 && e.Name == "default":
		key := g.keys[path[1].Attribute("id")]
		for i, scope := range [...]string{"node", "edge"} {
			if key.scope == scope || key.scope == "all" || key.scope == "" {
				g.defaults[i].Set(g.Field(key.name, scope == "edge"), e.Text())
			}
		}
		if key.scope == "graph" && g.Schema.Find(key.name, false).Meaning == schema.NodeCRS {
			return g.Positions.SetCRS(e.Text())
		}
	case !inItem && e.Name == "data" && len(path) <= 3:
		name := g.keyName(e)
		if g.Schema.Find(name, false).Meaning == schema.NodeCRS {
			g.Schema.Seen(name)
			return g.Positions.SetCRS(e.Text())
		}
	case !inItem && len(path) >= 3 && path[1].Name == "graph" && path[2].Name != "desc" && path[2].Name != "data":
		values := []string{e.Text()}
		for _, a := range e.Attributes {
			values = append(values, a.Value)
		}
		g.IgnoreList(path[2].Name).Sample(strings.Join(values, "\n"))
	case !inItem:
	case len(path) == 4 && e.Name == "data":
		if name := g.keyName(e); name != "nodegraphics" && name != "edgegraphics" {
			g.item.Set(g.Field(name, path[2].Name == "edge"), e.Text())
		}
	case len(path) > 4:
		return g.readYEd(e)
	case len(path) == 3 && e.Name == "node":
		return g.finishNode(e.Attribute("id"))
	case len(path) == 3:
		return g.AddLink(&g.item)
	}
	return nil
}

func (g *graphMLReader) keyName(data *input.Element) string {
	key := data.Attribute("key")
	return cmp.Or(g.keys[key].name, key)
}

// readYEd reads an element inside the data of a node or an edge.
func (g *graphMLReader) readYEd(e *input.Element) error {
	switch e.Name {
	case "NodeLabel":
		g.label = cmp.Or(g.label, e.Text())
	case "EdgeLabel":
		if e.Text() != "" {
			g.item.Set(g.Field("label", true), e.Text())
		}
	case "Geometry":
		corner, errCorner := g.Point([]string{cmp.Or(e.Attribute("x"), "0"), cmp.Or(e.Attribute("y"), "0")})
		size, errSize := g.Point([]string{cmp.Or(e.Attribute("width"), "0"), cmp.Or(e.Attribute("height"), "0")})
		g.centre = &spatial.Point{X: corner.X + size.X/2, Y: corner.Y + size.Y/2}
		return cmp.Or(errCorner, errSize)
	}
	return nil
}

func (g *graphMLReader) finishNode(id string) error {
	if g.Schema.Overridden[schema.NodeID] {
		if g.label = ""; g.item.Has(schema.NodeID) {
			g.label = g.item.Take(schema.NodeID)
		}
	}
	g.item.Set(g.id, id)
	if err := g.AddNode(&g.item); err != nil {
		return err
	}
	v := g.Nodes.LastDeclared()
	if g.Nodes.SetLabel(v, g.label); g.centre != nil {
		g.Positions.OnScreen = true
		g.Positions.DrawAt(v, *g.centre)
	}
	return nil
}
