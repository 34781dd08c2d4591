// Package studytest makes results for the tests of figures, findings and the report.
package studytest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/scenarios"
)

// Design describes made-up results, whose right reading a test knows.
type Design struct {
	Strategies, Functions string // separated by spaces
	Sweep                 []Swept
	Trials                int
	// Noise is half of each interval, as a share of the mean.
	Noise float64
	// Means returns a group's values by column.
	Means func(g experiment.Group) map[string]float64
}

// Swept is a key, and its values separated by spaces.
type Swept [2]string

// New returns a design.
func New(strategies, functions string, sweep []Swept, trials int, noise float64, means func(experiment.Group) map[string]float64) Design {
	return Design{strategies, functions, sweep, trials, noise, means}
}

// Results makes the results up.
func (d Design) Results(t testing.TB) *experiment.Results {
	r := &experiment.Results{Dir: t.TempDir(), Name: "test",
		Strategies: strings.Fields(d.Strategies), Functions: strings.Fields(d.Functions)}
	r.Baseline = r.Strategies[0]
	points := [][]string{nil}
	for _, s := range d.Sweep {
		r.Keys = append(r.Keys, s[0])
		var longer [][]string
		for _, p := range points {
			for value := range strings.FieldsSeq(s[1]) {
				longer = append(longer, append(slices.Clone(p), value))
			}
		}
		points = longer
	}
	r.Planned, r.Done = len(points)*d.Trials, len(points)*d.Trials
	estimate := func(mean, half float64) experiment.Estimate {
		if d.Trials == 1 {
			half = math.NaN()
		}
		return experiment.Estimate{N: d.Trials, Mean: mean, Low: mean - half, High: mean + half}
	}
	columns := map[string]bool{}
	for _, point := range points {
		for _, strategy := range r.Strategies {
			for _, function := range r.Functions {
				base := d.Means(experiment.Group{Point: point, Strategy: r.Baseline, Function: function})
				g := experiment.Group{Point: point, Strategy: strategy, Function: function, Means: map[string]experiment.Estimate{},
					Changes: map[string]experiment.Estimate{}}
				for column, mean := range d.Means(g) {
					columns[column], g.Means[column] = true, estimate(mean, d.Noise*mean)
					if base[column] != 0 && strategy != r.Baseline {
						g.Changes[column] = estimate(100*(mean/base[column]-1), 100*d.Noise)
					}
				}
				r.Groups = append(r.Groups, g)
			}
		}
	}
	for _, column := range slices.Sorted(maps.Keys(columns)) {
		m := experiment.Metric{Column: column, Label: column, HigherIsBetter: column == "delivery_ratio" ||
			strings.HasSuffix(column, "_death")}
		if strings.HasSuffix(column, "_j") {
			m.Unit = "J"
		}
		r.Metrics = append(r.Metrics, m)
	}
	return r
}

// Study indexes them.
func (d Design) Study(t testing.TB) *study.Study { return study.New(d.Results(t), nil) }

// Energies gives each "strategy" or "strategy function" its energy.
func Energies(table map[string]float64) func(experiment.Group) map[string]float64 {
	return func(g experiment.Group) map[string]float64 {
		return map[string]float64{"energy_j": table[g.Strategy] + table[g.Strategy+" "+g.Function]}
	}
}

// Numbered returns n words: the prefix with 1, with 2 and so on.
func Numbered(prefix string, n int) string {
	var words []string
	for i := range n {
		words = append(words, fmt.Sprint(prefix, i+1))
	}
	return strings.Join(words, " ")
}

// LineTrial has nodes in a row, the sink first, and every other node a source.
// Even strategies relay along the row and odd ones send straight to the sink.
// Node v spends (v+1)·(function's number) mJ.
func LineTrial(r *experiment.Results, nodes int) *sample.Trial {
	t := &sample.Trial{Label: "repetition 1",
		Nodes: nodes, Links: nodes - 1, Metres: true, Sinks: []int32{0}, Plans: make([]sample.Plan, 2)}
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
					run.Frames = append(run.Frames, sample.Frame{From: int32(v), To: t.Plans[run.Plan].Parent[v], StartS: start,
						EndS: start + 0.01, Readings: 1, Lost: v == 2})
				}
			}
			t.Runs = append(t.Runs, run)
		}
	}
	return t
}

// WantText checks that a text holds some parts.
func WantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.ReplaceAll(text, "\u00a0", " "), part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

// Spelled gives each group an energy whose digits spell the last digit of each of its values.
func Spelled(g experiment.Group) map[string]float64 {
	digits := ""
	for _, value := range study.AddressOf(&g) {
		digits += value[len(value)-1:]
	}
	v, _ := strconv.ParseFloat(digits, 64)
	return map[string]float64{"energy_j": v}
}

// ByStrategy gives each strategy its values.
func ByStrategy(table map[string]map[string]float64) func(experiment.Group) map[string]float64 {
	return func(g experiment.Group) map[string]float64 { return table[g.Strategy] }
}

// Run runs a scenario.
func Run(t testing.TB, scenario string) *experiment.Results {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte(scenario), scenarios.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := experiment.Run(t.Context(), s, experiment.Options{Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
