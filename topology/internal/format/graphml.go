package format

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"
)

// graphMLReader finds attributes by their attr.name, as NetworkX does.
type graphMLReader struct {
	*decoder
	keys          map[string]graphMLKey
	defaults      [2]record // of nodes and of links
	item          record
	id, from, to  *field
	graphs        int
	arcsByDefault bool
}

type graphMLKey struct{ name, scope string }

func readGraphML(d *decoder) error {
	d.format = "GraphML"
	g := graphMLReader{decoder: d, keys: map[string]graphMLKey{}, id: d.builtIn(nodeID), from: d.builtIn(linkFrom), to: d.builtIn(linkTo)}
	g.id.rank = -1 // edges name nodes by it
	if err := d.walkXML("graphml", g.opened, g.closed); err != nil {
		return err
	}
	return d.checkDeclared()
}

func (g *graphMLReader) opened(path []element) error {
	switch e := &path[len(path)-1]; {
	case e.name == "key" && len(path) == 2:
		g.keys[e.attribute("id")] = graphMLKey{cmp.Or(e.attribute("attr.name"), e.attribute("id")), e.attribute("for")}
	case e.name == "graph" && path[len(path)-2].name != "data":
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second or nested graph; the file must hold one flat graph")
		}
		g.arcsByDefault = e.attribute("edgedefault") == "directed"
	case len(path) != 3 || path[1].name != "graph":
	case e.name == "hyperedge":
		return g.errorf("a hyperedge; a link joins just two nodes")
	case e.name == "node":
		if g.item = g.defaults[0]; e.attribute("id") == "" {
			return g.errorf("a node without an id")
		}
		g.item.set(g.id, e.attribute("id"))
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
	switch e := &path[len(path)-1]; {
	case len(path) == 3 && e.name == "default":
		key := g.keys[path[1].attribute("id")]
		for i, scope := range [...]string{"node", "edge"} {
			if key.scope == scope || key.scope == "all" || key.scope == "" {
				g.defaults[i].set(g.field(key.name, scope == "edge"), e.text())
			}
		}
	case len(path) < 3 || path[1].name != "graph" || path[2].name != "node" && path[2].name != "edge":
	case len(path) == 4 && e.name == "data":
		name := e.attribute("key")
		g.item.set(g.field(cmp.Or(g.keys[name].name, name), path[2].name == "edge"), e.text())
	case len(path) == 3 && e.name == "node":
		return g.addNode(&g.item)
	case len(path) == 3:
		return g.addLink(&g.item)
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
	}
}

func graphMLData[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		if value := a.value(item); value != "" {
			put(w, `<data key="`, a.name, `">`, xmlText(value), "</data>")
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
