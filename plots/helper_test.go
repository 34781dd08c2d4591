package plots

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
)

const (
	roundsColumn, costColumn, energyColumn = "rounds", "cost", "energy_j"
	perDeliveredColumn, trafficColumn      = "energy_per_delivered_j", "traffic_energy_j"
	deliveryColumn, latencyColumn          = "delivery_ratio", "latency_s"
	firstDeath, lastDeath                  = "first_death", "last_death"
	dutyCycleColumn, joinTimeColumn        = "duty_cycle", "join_time_s"
	ratioAtLeast, ratioAtMost              = "worst_ratio_at_least", "worst_ratio_at_most"
	ceilingColumn, ceilingShareColumn      = "first_death_at_most", "first_death_share"
)

// design describes made-up results, whose right reading a test knows.
type design struct {
	strategies, functions string // separated by spaces
	sweep                 []swept
	trials                int
	// noise is half of each interval, as a share of the mean.
	noise float64
	// means returns a group's values by column.
	means func(g experiment.Group) map[string]float64
}

type swept struct{ key, values string }

func (d design) results(t testing.TB) *experiment.Results {
	r := &experiment.Results{Dir: t.TempDir(), Name: "test", Strategies: strings.Fields(d.strategies), Functions: strings.Fields(d.functions)}
	r.Baseline = r.Strategies[0]
	points := [][]string{nil}
	for _, s := range d.sweep {
		r.Keys = append(r.Keys, s.key)
		var longer [][]string
		for _, p := range points {
			for value := range strings.FieldsSeq(s.values) {
				longer = append(longer, append(slices.Clone(p), value))
			}
		}
		points = longer
	}
	r.Planned, r.Done = len(points)*d.trials, len(points)*d.trials
	estimate := func(mean, half float64) experiment.Estimate {
		if d.trials == 1 {
			half = math.NaN()
		}
		return experiment.Estimate{N: d.trials, Mean: mean, Low: mean - half, High: mean + half}
	}
	columns := map[string]bool{}
	for _, point := range points {
		for _, strategy := range r.Strategies {
			for _, function := range r.Functions {
				base := d.means(experiment.Group{Point: point, Strategy: r.Baseline, Function: function})
				g := experiment.Group{Point: point, Strategy: strategy, Function: function, Means: map[string]experiment.Estimate{}, Changes: map[string]experiment.Estimate{}}
				for column, mean := range d.means(g) {
					columns[column], g.Means[column] = true, estimate(mean, d.noise*mean)
					if base[column] != 0 && strategy != r.Baseline {
						g.Changes[column] = estimate(100*(mean/base[column]-1), 100*d.noise)
					}
				}
				r.Groups = append(r.Groups, g)
			}
		}
	}
	for _, column := range slices.Sorted(maps.Keys(columns)) {
		m := experiment.Metric{Column: column, Label: column, HigherIsBetter: column == deliveryColumn || strings.HasSuffix(column, "_death")}
		if strings.HasSuffix(column, "_j") {
			m.Unit = "J"
		}
		r.Metrics = append(r.Metrics, m)
	}
	return r
}

func (d design) resultSet(t testing.TB) *resultSet { return newResultSet(d.results(t), nil) }

// energies gives each "strategy" or "strategy function" its energy.
func energies(table map[string]float64) func(experiment.Group) map[string]float64 {
	return func(g experiment.Group) map[string]float64 {
		return map[string]float64{energyColumn: table[g.Strategy] + table[g.Strategy+" "+g.Function]}
	}
}

func numbered(prefix string, n int) string {
	var words []string
	for i := range n {
		words = append(words, fmt.Sprint(prefix, i+1))
	}
	return strings.Join(words, " ")
}

// lineTrial has nodes in a row, the sink first, and every other node a source.
// Even strategies relay along the row and odd ones send straight to the sink.
// Node v spends (v+1)·(function's number) mJ.
func lineTrial(r *experiment.Results, nodes int) *sample.Trial {
	t := &sample.Trial{Label: "repetition 1", Nodes: nodes, Links: nodes - 1, Metres: true, Sinks: []int32{0}, Plans: make([]sample.Plan, 2)}
	for v := range int32(nodes) {
		t.IDs, t.X, t.Y = append(t.IDs, fmt.Sprint("n", v)), append(t.X, float32(10*v)), append(t.Y, 0)
		for i, parent := range []int32{v - 1, min(v-1, 0)} {
			p, load := &t.Plans[i], 1
			if i == 0 || v == 0 {
				load = nodes - max(int(v), 1)
			}
			p.Node, p.Parent, p.Load = append(p.Node, v), append(p.Parent, parent), append(p.Load, load)
		}
		if v > 0 {
			t.Sources = append(t.Sources, v)
		}
	}
	for i, strategy := range r.Strategies {
		for j, function := range r.Functions {
			run := sample.Run{Strategy: strategy, Function: function, Plan: i % 2, Rounds: 10, EnergyJ: make([]float32, nodes)}
			for v := nodes - 1; v > 0; v-- {
				run.EnergyJ[v] = float32((v+1)*(j+1)) / 1000
				if start := float64(nodes - v); nodes < 1000 {
					run.Frames = append(run.Frames, sample.Frame{From: int32(v), To: t.Plans[run.Plan].Parent[v], StartS: start, EndS: start + 0.01, Readings: 1, Lost: v == 2})
				}
			}
			t.Runs = append(t.Runs, run)
		}
	}
	return t
}

func figuresOf(t *testing.T, s *resultSet) map[string]chart.Figure {
	t.Helper()
	figures, err := s.figures()
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]chart.Figure{}
	for _, f := range figures {
		byName[f.name] = f.Figure
	}
	return byName
}

func chartOf(t *testing.T, s *resultSet, name string) chart.Chart {
	t.Helper()
	figures := figuresOf(t, s)
	c, ok := figures[name].(chart.Chart)
	if !ok {
		t.Fatalf("no chart %s among %v", name, slices.Sorted(maps.Keys(figures)))
	}
	return c
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.ReplaceAll(text, "\u00a0", " "), part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}
