package routing_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// steinerExcess returns by how many percent, on average and at worst, the
// strategy's trees exceed the published optima of a folder's undirected instances.
func steinerExcess(t testing.TB, s routing.Strategy, folder, extension string) (mean, worst float64) {
	t.Helper()
	dir := fixture.Data(t, folder)
	table, err := os.ReadFile(filepath.Join(dir, "optima.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for _, row := range rows[1:] {
		if strings.HasPrefix(row[0], "gene") { // directed
			continue
		}
		optimum, err := strconv.ParseFloat(row[4], 64)
		if err != nil {
			t.Fatal(err)
		}
		file, err := topology.Read(filepath.Join(dir, row[0]+extension), topology.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		p, err := routing.NewProblem(file.Network, file.Sinks, file.Sources)
		if err != nil {
			t.Fatal(err)
		}
		excess := 100 * (searchCost(t, s, p, aggregation.Constant())/optimum - 1)
		if excess < 0 {
			t.Errorf("%s: %.2f%% below the optimum", row[0], -excess)
		}
		mean, worst, count = mean+excess, max(worst, excess), count+1
	}
	return mean / float64(count), worst
}

// searchCost returns the cost under f of the strategy's plan.
func searchCost(t testing.TB, s routing.Strategy, p *routing.Problem, f aggregation.Function) float64 {
	t.Helper()
	plan, err := routing.Build(t.Context(), s, p, routing.Env{Function: f})
	if err != nil {
		t.Fatal(err)
	}
	return p.Profile(plan).Cost(f)
}

func TestSteinerIsWithinTwiceTheOptimum(t *testing.T) {
	rng := seed.Stream(1, "steiner")
	for i := range 500 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 30, Sources: 7, Weight: 3, Sinks: 2})
		cost, optimum := searchCost(t, routing.Steiner{}, p, aggregation.Constant()),
			searchCost(t, routing.Exact{}, p, aggregation.Constant())
		if cost < optimum*(1-1e-9) || cost > 2*optimum {
			t.Fatalf("draw %d: cost %v, optimum %v", i, cost, optimum)
		}
	}
}

func TestSteinerFindsAHubThatNoShortestPathUses(t *testing.T) {
	// Terminals 0, 1 and 2 are 19 apart, and 10 from node 3.
	p := fixture.Problem(t, []topology.Link{
		{U: 0, V: 1, Cost: 19}, {U: 1, V: 2, Cost: 19}, {U: 2, V: 0, Cost: 19},
		{U: 3, V: 0, Cost: 10}, {U: 3, V: 1, Cost: 10}, {U: 3, V: 2, Cost: 10},
	}, topology.Source{Node: 1, Weight: 1}, topology.Source{Node: 2, Weight: 1})
	if cost := searchCost(t, routing.Steiner{}, p, aggregation.Constant()); cost != 30 {
		t.Errorf("cost %v, want 30", cost)
	}
}

func TestSteinerIsNearThePublishedOptima(t *testing.T) {
	mean, worst := steinerExcess(t, routing.Steiner{}, "steinlib", ".stp")
	t.Logf("mean %.2f%%, worst %.2f%%", mean, worst)
	if mean > 1.5 {
		t.Errorf("%.2f%% above the optima on average, want at most 1.5%%", mean)
	}
}

func BenchmarkSteinerQuality(b *testing.B) {
	for _, set := range []struct{ folder, extension string }{{"steinlib", ".stp"}, {"pace", ".gr"}} {
		for _, name := range []string{"steiner", "tuned"} {
			entry, _ := routing.NewRegistry().Lookup(name)
			b.Run(set.folder+"/"+name, func(b *testing.B) {
				for b.Loop() {
					mean, worst := steinerExcess(b, entry.New(), set.folder, set.extension)
					b.ReportMetric(mean, "%mean")
					b.ReportMetric(worst, "%worst")
				}
			})
		}
	}
}
