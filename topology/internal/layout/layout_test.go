package layout

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
)

func TestGridUnfolds(t *testing.T) {
	const rows, columns = 12, 30
	var links []graph.Link
	for v := range int32(rows * columns) {
		if v%columns > 0 {
			links = append(links, graph.Link{U: v, V: v - 1})
		}
		if v >= columns {
			links = append(links, graph.Link{U: v, V: v - columns})
		}
	}
	at := Place(graph.New(rows*columns, links))
	var drawn, actual []float64
	for u := range at {
		for v := range u {
			drawn = append(drawn, spatial.Distance(at[u], at[v]))
			actual = append(actual, math.Hypot(float64(u/columns-v/columns), float64(u%columns-v%columns)))
		}
	}
	if r := stat.Correlation(drawn, actual, nil); !(r > 0.99) {
		t.Errorf("drawn and true distances correlate by %v", r)
	}
}

func TestNoTwoNodesCoincide(t *testing.T) {
	links := []graph.Link{{U: 30, V: 31}, {U: 32, V: 33}, {U: 33, V: 34}, {U: 34, V: 32}, {U: 35, V: 36}, {U: 36, V: 37}}
	for leaf := range int32(20) {
		links = append(links, graph.Link{U: 20, V: leaf})
	}
	g := graph.New(40, links)
	at := Place(g)
	for u := range at {
		for v := range u {
			if d := spatial.Distance(at[u], at[v]); !(d > 0.1) {
				t.Errorf("nodes %d and %d are %v apart", u, v, d)
			}
		}
	}
	if !slices.Equal(at, Place(g)) {
		t.Error("a second layout differs")
	}
}
