package encode

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
)

// stp writes SteinLib's format, which numbers the nodes from 1.
func (e *encoder) stp(w *bufio.Writer) {
	n := e.Network
	numbers := make([]int, n.Len())
	for i, v := range e.nodes {
		numbers[v] = i + 1
	}
	number := func(v content.Node) string { return strconv.Itoa(numbers[v]) }
	links := 0
	for range e.links() {
		links++
	}
	put(w, "33D32945 STP File, STP Format Version 1.0\n\nSECTION Comment\nCreator \"aggsim\"\nEND\n\n")
	put(w, fmt.Sprintf("SECTION Graph\nNodes %d\nEdges %d\n", len(e.nodes), links))
	for l := range e.links() {
		put(w, "E ", number(l.Child), " ", number(l.Parent), " ", text.Decimal(l.Cost), "\n")
	}
	terminals := slices.Clone(e.Sinks)
	for _, v := range e.nodes {
		if e.weight[v] > 0 && !e.isSink[v] {
			terminals = append(terminals, v)
		}
	}
	put(w, fmt.Sprintf("END\n\nSECTION Terminals\nTerminals %d\n", len(terminals)))
	for _, v := range terminals {
		put(w, "T ", number(v), "\n")
	}
	put(w, "END\n\n")
	if n.Raw != nil {
		put(w, "SECTION Coordinates\n")
		heights := e.hasHeights()
		for _, v := range e.nodes {
			if at := n.Raw[v]; heights {
				put(w, "DDD ", number(v), " ", text.Decimal(at.X), " ", text.Decimal(at.Y), " ", text.Decimal(at.Z), "\n")
			} else {
				put(w, "DD ", number(v), " ", text.Decimal(at.X), " ", text.Decimal(at.Y), "\n")
			}
		}
		put(w, "END\n\n")
	}
	if lines := e.stpExtension(number); lines != nil {
		put(w, "SECTION Aggsim\n", strings.Join(lines, "\n"), "\nEND\n\n")
	}
	put(w, "EOF\n")
}

// stpExtension returns the lines that say what STP has no place for.
func (e *encoder) stpExtension(number func(content.Node) string) []string {
	var lines []string
	if e.Network.HasPositions() {
		lines = append(lines, "Metric "+e.Network.Metric.String())
	}
	if len(e.Trees) > 1 {
		for _, tree := range e.Trees {
			lines = append(lines, "Tree "+strconv.Quote(tree.Name))
		}
	}
	if len(e.Sinks) == 0 && len(e.Sources) > 0 {
		lines = append(lines, "Sink none")
	}
	if len(e.Sinks) > 1 {
		for _, v := range e.Sinks {
			lines = append(lines, "Sink "+number(v))
		}
	}
	for _, v := range e.nodes {
		if id := e.Network.ID(v); id != number(v) {
			lines = append(lines, "Id "+number(v)+" "+strconv.Quote(id))
		}
		if joules := e.battery(v); joules != "" {
			lines = append(lines, "Battery "+number(v)+" "+joules)
		}
		if w := e.weight[v]; w > 1 || w == 1 && e.isSink[v] {
			lines = append(lines, "Weight "+number(v)+" "+strconv.Itoa(w))
		}
	}
	return lines
}
