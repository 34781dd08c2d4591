package encode

import (
	"bufio"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/topology/internal/content"
)

// csv writes positions, a network or trees as one table. In a network, the rows
// without a target describe nodes.
func (e *encoder) csv(w *bufio.Writer) {
	if len(e.Trees) > 0 {
		e.treeCSV(w)
		return
	}
	first, gap := "id", ""
	if e.Network.Links() > 0 || !e.Network.HasPositions() {
		first, gap = "source,target,cost", ",,"
	}
	put(w, first, csvHeader(e.nodeAttributes), "\n")
	for _, v := range e.nodes {
		put(w, csvfile.StrictText(e.Network.ID(v)), gap)
		csvCells(w, e.nodeAttributes, v)
		put(w, "\n")
	}
	end := strings.Repeat(",", len(e.nodeAttributes)) + "\n"
	for l := range e.links() {
		e.csvLink(w, l)
		put(w, end)
	}
}

// treeCSV writes a row for each hop, with the child's demand. Sinks get rows
// without a parent only if the hops do not show which they are.
func (e *encoder) treeCSV(w *bufio.Writer) {
	put(w, "child,parent", csvHeader(e.linkAttributes), ",demand\n")
	demand := func(v content.Node) string {
		if e.Sources == nil {
			return ""
		}
		return strconv.Itoa(e.weight[v])
	}
	isChild, isParent := make([]bool, e.Network.Len()), make([]bool, e.Network.Len())
	for l := range e.links() {
		isChild[l.Child], isParent[l.Parent] = true, true
		e.csvLink(w, l)
		put(w, ",", demand(l.Child), "\n")
	}
	if slices.ContainsFunc(e.Sinks, func(v content.Node) bool { return isChild[v] || !isParent[v] || e.weight[v] > 0 }) {
		for _, v := range e.Sinks {
			put(w, csvfile.StrictText(e.Network.ID(v)), strings.Repeat(",", len(e.linkAttributes)+2), demand(v), "\n")
		}
	}
}

func (e *encoder) csvLink(w *bufio.Writer, l encodedLink) {
	put(w, csvfile.StrictText(e.Network.ID(l.Child)), ",", csvfile.StrictText(e.Network.ID(l.Parent)))
	csvCells(w, e.linkAttributes, l)
}

func csvHeader[T any](attributes []attribute[T]) string {
	var header strings.Builder
	for _, a := range attributes {
		header.WriteString("," + a.name)
	}
	return header.String()
}

func csvCells[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		if a.isText() {
			put(w, ",", csvfile.StrictText(a.value(item)))
		} else {
			put(w, ",", a.value(item))
		}
	}
}
