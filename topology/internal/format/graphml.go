package format

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
)

// graphMLReader finds attributes by their attr.name, as NetworkX does, and
// takes the labels and the drawing of yEd.
type graphMLReader struct {
	*decoder
	keys          map[string]graphMLKey
	defaults      [2]record // of nodes and of links
	item          record
	id, from, to  *field
	graphs        int
	arcsByDefault bool
	// Of the node at hand:
	label  string
	centre *spatial.Point
}

type graphMLKey struct{ name, scope string }

func readGraphML(d *decoder) error {
	d.format = "GraphML"
	g := graphMLReader{decoder: d, keys: map[string]graphMLKey{}, id: d.builtIn(nodeID), from: d.builtIn(linkFrom), to: d.builtIn(linkTo)}
	g.id.rank, g.from.rank, g.to.rank = -1, -1, -1
	if err := d.walkXML("graphml", g.opened, g.closed); err != nil {
		return err
	}
	err := d.checkDeclared()
	d.useLabels()
	return err
}

func (g *graphMLReader) opened(path []element) error {
	switch e := &path[len(path)-1]; {
	case e.name == "key" && len(path) == 2:
		g.keys[e.attribute("id")] = graphMLKey{cmp.Or(e.attribute("attr.name"), e.attribute("yfiles.type"), e.attribute("id")), e.attribute("for")}
	case e.name == "graph" && path[len(path)-2].name != "data":
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second or nested graph, such as a group in yEd; the file must hold one flat graph")
		}
		g.arcsByDefault = e.attribute("edgedefault") == "directed"
	case len(path) != 3 || path[1].name != "graph":
	case e.name == "hyperedge":
		return g.errorf("a hyperedge; a link joins just two nodes")
	case e.name == "node":
		if g.item, g.label, g.centre = g.defaults[0], "", nil; e.attribute("id") == "" {
			return g.errorf("a node without an id")
		}
	case e.name == "edge":
		g.item = g.defaults[1]
		g.item.set(g.from, e.attribute("source"))
		g.item.set(g.to, e.attribute("target"))
		if directed := e.attribute("directed"); directed == "true" || g.arcsByDefault && directed != "false" {
			g.directed++
		}
	}
	return nil
}

func (g *graphMLReader) closed(path []element) error {
	e := &path[len(path)-1]
	inItem := len(path) >= 3 && path[1].name == "graph" && (path[2].name == "node" || path[2].name == "edge")
	switch {
	case len(path) == 3 && e.name == "default":
		key := g.keys[path[1].attribute("id")]
		for i, scope := range [...]string{"node", "edge"} {
			if key.scope == scope || key.scope == "all" || key.scope == "" {
				g.defaults[i].set(g.field(key.name, scope == "edge"), e.text())
			}
		}
		if key.scope == "graph" && g.schema.find(key.name, false).meaning == nodeCRS {
			return g.setCRS(e.text())
		}
	case !inItem && e.name == "data" && len(path) <= 3:
		name := g.keyName(e)
		if g.schema.find(name, false).meaning == nodeCRS {
			g.schema.seen(name)
			return g.setCRS(e.text())
		}
	case !inItem && len(path) >= 3 && path[1].name == "graph" && path[2].name != "desc" && path[2].name != "data":
		values := []string{e.text()}
		for _, a := range e.attributes {
			values = append(values, a.Value)
		}
		g.ignoreList(path[2].name).sample(strings.Join(values, "\n"))
	case !inItem:
	case len(path) == 4 && e.name == "data":
		if name := g.keyName(e); name != "nodegraphics" && name != "edgegraphics" {
			g.item.set(g.field(name, path[2].name == "edge"), e.text())
		}
	case len(path) > 4:
		return g.readYEd(e)
	case len(path) == 3 && e.name == "node":
		return g.finishNode(e.attribute("id"))
	case len(path) == 3:
		return g.addLink(&g.item)
	}
	return nil
}

func (g *graphMLReader) keyName(data *element) string {
	key := data.attribute("key")
	return cmp.Or(g.keys[key].name, key)
}

// readYEd reads an element inside the data of a node or an edge.
func (g *graphMLReader) readYEd(e *element) error {
	switch e.name {
	case "NodeLabel":
		g.label = cmp.Or(g.label, e.text())
	case "EdgeLabel":
		if e.text() != "" {
			g.item.set(g.field("label", true), e.text())
		}
	case "Geometry":
		corner, errCorner := g.point([]string{cmp.Or(e.attribute("x"), "0"), cmp.Or(e.attribute("y"), "0")})
		size, errSize := g.point([]string{cmp.Or(e.attribute("width"), "0"), cmp.Or(e.attribute("height"), "0")})
		g.centre = &spatial.Point{X: corner.X + size.X/2, Y: corner.Y + size.Y/2}
		return cmp.Or(errCorner, errSize)
	}
	return nil
}

func (g *graphMLReader) finishNode(id string) error {
	if g.schema.overridden[nodeID] {
		if g.label = ""; g.item.has(nodeID) {
			g.label = g.item.take(nodeID)
		}
	}
	g.item.set(g.id, id)
	if err := g.addNode(&g.item); err != nil {
		return err
	}
	v := g.lastDeclared()
	if g.setLabel(v, g.label); g.centre != nil {
		g.drawn, g.onScreen = append(g.drawn, drawnNode{v, *g.centre, g.offset}), true
	}
	return nil
}

func (e *encoder) graphML(w *bufio.Writer) {
	put(w, xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	graphMLKeys(w, "node", e.nodeAttributes)
	graphMLKeys(w, "edge", e.linkAttributes)
	put(w, `  <graph edgedefault="undirected">`, "\n")
	for _, v := range e.nodes {
		put(w, `    <node id="`, xmlText(e.Network.ID(v)), `">`)
		graphMLData(w, e.nodeAttributes, v)
		put(w, "</node>\n")
	}
	for l := range e.links() {
		put(w, `    <edge source="`, xmlText(e.Network.ID(l.Child)), `" target="`, xmlText(e.Network.ID(l.Parent)), `">`)
		graphMLData(w, e.linkAttributes, l)
		put(w, "</edge>\n")
	}
	put(w, "  </graph>\n</graphml>\n")
}

func graphMLKeys[T any](w *bufio.Writer, scope string, attributes []attribute[T]) {
	for _, a := range attributes {
		put(w, fmt.Sprintf("  <key id=%q for=%q attr.name=%[1]q attr.type=%[3]q/>\n", a.name, scope, a.kind))
		if a.word != "" { // a key has one type, so the word gets a second key of the same name, as in NetworkX
			put(w, fmt.Sprintf("  <key id=%q for=%q attr.name=%q attr.type=\"string\"/>\n", a.word, scope, a.name))
		}
	}
}

func graphMLData[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		if value := a.value(item); value != "" {
			key := a.name
			if value == a.word {
				key = a.word
			}
			put(w, `<data key="`, key, `">`, xmlText(value), "</data>")
		}
	}
}

func xmlText(s string) string {
	if !strings.ContainsAny(s, "<>&\"'\t\n") {
		return s
	}
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder never fails
	return b.String()
}
