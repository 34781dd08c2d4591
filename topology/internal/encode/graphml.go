package encode

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strings"
)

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
