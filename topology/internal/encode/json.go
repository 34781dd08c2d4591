package encode

import (
	"bufio"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// json writes NetworkX's node-link form. Versions up to 3.5 look for the links
// under "links" and later ones under "edges", so they stand under both.
func (e *encoder) json(w *bufio.Writer) {
	put(w, `{"directed": false, "multigraph": `, strconv.FormatBool(e.hasParallelLinks()), `, "graph": {},`, "\n", ` "nodes": [`)
	gap := "\n  "
	for _, v := range e.nodes {
		put(w, gap, `{"id": `, jsonText(e.Network.ID(v)))
		jsonMembers(w, e.nodeAttributes, v)
		gap = ",\n  "
	}
	for _, key := range [...]string{"links", "edges"} {
		put(w, "],\n \"", key, `": [`)
		gap = "\n  "
		for l := range e.links() {
			put(w, gap)
			e.jsonLink(w, l)
			gap = ",\n  "
		}
	}
	put(w, "]}\n")
}

func (e *encoder) jsonLink(w *bufio.Writer, l encodedLink) {
	put(w, `{"source": `, jsonText(e.Network.ID(l.Child)), `, "target": `, jsonText(e.Network.ID(l.Parent)))
	jsonMembers(w, e.linkAttributes, l)
}

func jsonMembers[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		value := a.value(item)
		if a.isText() || value != "" && value == a.word {
			value = jsonText(value)
		} else if value == "" {
			continue
		}
		put(w, `, "`, a.name, `": `, value)
	}
	put(w, "}")
}

func jsonText(s string) string {
	quoted, _ := jsontext.AppendQuote(nil, s) // newEncoder has checked that s is UTF-8
	return string(quoted)
}
