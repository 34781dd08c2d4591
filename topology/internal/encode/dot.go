package encode

import (
	"bufio"
	"fmt"
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
)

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
