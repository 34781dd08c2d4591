package bounds

import (
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

func TestExpandedTreesCostWhatThePointsSay(t *testing.T) {
	rng := seed.Stream(1, "contract")
	for draw := range 60 {
		n := 2 + rng.Int32N(40)
		var links []graph.Link
		for v := int32(1); v < n; v++ {
			for range 2 {
				links = append(links, graph.Link{U: v, V: rng.Int32N(v), Cost: float64(rng.IntN(5))})
			}
		}
		p := Problem{Graph: graph.New(int(n), links)}
		for _, v := range rng.Perm(int(n - 1))[:1+rng.Int32N(n-1)] {
			p.Sources, p.Weight = append(p.Sources, dualcheck.Source{Node: int32(v + 1), Weight: 1}), p.Weight+1
		}
		p.ToSink, p.ShortestPaths = p.Graph.ShortestPaths(p.Sink)
		b, err := New(t.Context(), p, EffortFor(p, 1), 1, func(int, int) {})
		if err != nil {
			t.Fatal(err)
		}
		if b.Points[0].Upper > 0 && slices.Contains(b.Graph.Cost, 0) {
			t.Fatalf("draw %d: a link of cost 0 is left", draw)
		}
		for i, parent := range b.Trees() {
			if got := p.tree(parent).Profile.Cost(atomic(b.Points[i].M)); got != b.Points[i].Upper {
				t.Fatalf("draw %d: the tree for %v costs %v", draw, b.Points[i], got)
			}
		}
	}
}
