package experiment

import (
	"maps"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/scenarios"
)

// cells are the columns of one row that have a value.
type cells map[column.ID]float64

// summarised returns the results of made-up trials, each with a row for the strategies a, b, c and so on.
func summarised(trials ...[]cells) *Results {
	m := &store.Manifest{Repetitions: len(trials), Baseline: "a", Functions: []string{"f"}}
	for i := range trials[0] {
		m.Strategies = append(m.Strategies, string(rune('a'+i)))
	}
	s := newSummariser("", m)
	for i, trial := range trials {
		var rows []folder.Row
		for strategy, row := range trial {
			r := folder.Row{Strategy: strategy, Numbers: column.NoValues()}
			for id, x := range row {
				r.Numbers[id] = x
			}
			r.Function = "f"
			r.Numbers.Derive()
			rows = append(rows, r)
		}
		s.add(m.Trial(i+1), store.Outcome{}, rows)
	}
	return s.finish()
}

// oneColumn makes trials from each strategy's values in turn; NaN is an empty cell.
func oneColumn(id column.ID, others cells, byStrategy ...[]float64) *Results {
	trials := make([][]cells, len(byStrategy[0]))
	for _, values := range byStrategy {
		for i, x := range values {
			row := cells{id: x}
			maps.Copy(row, others)
			trials[i] = append(trials[i], row)
		}
	}
	return summarised(trials...)
}

// printed returns the tables with single spaces, and then the notes.
func printed(t *testing.T, r *Results, o TableOptions) string {
	t.Helper()
	var out strings.Builder
	if err := r.WriteTables(&out, o); err != nil {
		t.Fatal(err)
	}
	return strings.Join(append(strings.Fields(out.String()), r.Notes...), " ")
}

func wantParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

func TestCensoredDeathsGiveOnlyABound(t *testing.T) {
	for _, id := range column.StagesOfLife.Parts() {
		r := oneColumn(id, cells{column.Rounds: 99}, []float64{80, math.NaN(), 90, math.NaN()}, []float64{40, 50, 45, 55})
		a, b := r.Groups[0], r.Groups[1]
		if e := a.Means[id.Name()]; !e.withheld() || e.N != 2 || a.AtLeast[id.Name()] != (80+100+90+100)/4.0 {
			t.Errorf("%s: %+v, at least %v", id.Name(), e, a.AtLeast)
		}
		if change, ok := b.Changes[id.Name()]; ok || r.Rank(id.Name())[0].Obstacle != MissingValues {
			t.Errorf("%s is compared: %+v", id.Name(), change)
		}
		for format, part := range map[string]string{"text": "≥ 92 (2 of 4)", "latex": `$\ge$ 92`, "csv": id.Name() + ",2,,,,,,,,,4,92.5"} {
			wantParts(t, printed(t, r, TableOptions{Format: format, Metrics: []string{id.Name()}}), part, "only a lower bound")
		}
	}
}

func TestAnyColumnThatSomeTrialsLackIsWithheld(t *testing.T) {
	for _, id := range []column.ID{column.Latency, column.RatioAtMost, column.Cost} {
		r := oneColumn(id, cells{column.Readings: 5}, []float64{3, 4, 5}, []float64{1, math.NaN(), 2})
		if _, compared := r.Groups[1].Changes[id.Name()]; compared || !r.Groups[1].Means[id.Name()].withheld() {
			t.Errorf("%s: %+v", id.Name(), r.Groups[1])
		}
		wantParts(t, printed(t, r, TableOptions{Metrics: []string{id.Name()}}), "b – (2 of 3)", "no mean or change is given")
	}
}

func TestTrialsWithoutReadingsAreLeftOut(t *testing.T) {
	row := func(latency float64) cells {
		return cells{column.Readings: 4, column.Delivery: 1, column.Latency: latency}
	}
	r := summarised([]cells{row(2), row(1)}, []cells{{column.Readings: 0}, {column.Readings: 0}}, []cells{row(2.02), row(1.01)})
	wantParts(t, printed(t, r, TableOptions{Metrics: []string{"latency_s"}}), "b 1.005 ±0.064 (2 of 3) -50.0%", "no source had a reading")
}

func TestNothingRandom(t *testing.T) {
	text := printed(t, oneColumn(column.Cost, nil, []float64{4, 4, 4}, []float64{3, 3, 3}), TableOptions{})
	if wantParts(t, text, "b 3.000 -25.0%", "Nothing random affects these results"); strings.ContainsAny(text, "±[") || strings.Contains(text, "too few") {
		t.Errorf("speaks of noise: %s", text)
	}
	text = printed(t, oneColumn(column.Cost, nil, []float64{4, 4, 4}, []float64{3, 2, 1}), TableOptions{})
	wantParts(t, text, "a 4.000 b 2.000 ±2.484", "Nothing random affects 1 of the 2 results (of a)")
}

func TestIdleEnergyIsSetApartFromTraffic(t *testing.T) {
	row := func(send, listen float64) cells {
		return cells{
			column.Readings: 8, column.Delivery: 0.5, column.Energy: send + 1 + listen + 10,
			column.SendEnergy: send, column.ReceiveEnergy: 1, column.ListenEnergy: listen, column.SleepEnergy: 10,
		}
	}
	r := summarised([]cells{row(3, 86), row(1, 88)})
	wantParts(t, printed(t, r, TableOptions{}), "Energy of traffic", "b 2.000 ? -50.0%", "use 96% to 98% of the energy")
	if means := r.Groups[0].Means; means["delivered"].Mean != 4 || means["energy_per_delivered_j"].Mean != 25 {
		t.Errorf("4 readings for 100 J give %+v", means)
	}
	if text := printed(t, summarised([]cells{row(30, 1), row(20, 1)}), TableOptions{}); strings.Contains(text, "traffic") {
		t.Errorf("traffic takes most of the energy, but: %s", text)
	}
}

func TestSeveralMetricsShareOneTable(t *testing.T) {
	r := summarised([]cells{{column.Cost: 2, column.Frames: 10}, {column.Cost: 3, column.Frames: 5}})
	wantParts(t, printed(t, r, TableOptions{Metrics: []string{"frames", "cost", "frames"}}),
		"strategy frames vs a 95% interval cost vs a 95% interval f a 10.00 2.000 b 5.000 ? -50.0% 3.000 ? +50.0% ?")
}

func TestRank(t *testing.T) {
	networks := []float64{100, 300, 200, 500, 400}
	plus := func(offsets ...float64) []float64 { return floats.AddTo(make([]float64, 5), networks, offsets) }
	for name, c := range map[string]struct {
		b, c []float64
		want string
	}{
		// The intervals of all three means overlap widely, and so do those of their changes from a.
		"only pairing tells":  {plus(-50, -10, -90, -30, -70), plus(-55, -16, -95, -34, -75), "c"},
		"within the noise":    {plus(-50, -10, -90, -30, -70), plus(-60, -5, -99, -25, -70), "c b"},
		"too small to matter": {plus(-50, -50, -50, -50, -50), plus(-50.1, -50.1, -50.1, -50.1, -50.1), "c b"},
		"equal":               {networks, networks, "a b c"},
	} {
		var leaders []string
		for _, p := range oneColumn(column.Cost, nil, networks, c.b, c.c).Rank("cost")[0].Places {
			if p.Tied {
				leaders = append(leaders, p.Group.Strategy)
			}
		}
		if got := strings.Join(leaders, " "); got != c.want {
			t.Errorf("%s: %s lead, want %s", name, got, c.want)
		}
	}
}

func TestEnergyHasNoWinnerThatDoesLess(t *testing.T) {
	for want, rows := range map[Obstacle][]cells{
		NoObstacle:       {{column.Energy: 2, column.Delivery: 0.5}, {column.Energy: 1, column.Delivery: 0.9}},
		LowerDelivery:    {{column.Energy: 2, column.Delivery: 0.9}, {column.Energy: 1, column.Delivery: 0.5}},
		UnequalLifetimes: {{column.Energy: 2, column.Rounds: 9}, {column.Energy: 1, column.Rounds: 9, column.FirstDeath: 3}},
	} {
		if got := summarised(rows, rows).Rank("energy_j")[0].Obstacle; got != want {
			t.Errorf("%v: obstacle %d, want %d", rows, got, want)
		}
	}
}

func TestUnitRadioHasNoJoulesInTables(t *testing.T) {
	for _, radio := range []string{"simulation: {radio: unit}", "sweep: {simulation.radio: [first-order, unit]}"} {
		s, err := scenarios.Parse("test.yaml", []byte("{repetitions: 1, topology: {kind: grid, rows: 2, columns: 2}, strategies: spt, "+radio+"}"), scenarios.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r, err := Run(t.Context(), s, Options{Dir: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		if text := printed(t, r, TableOptions{}); strings.Contains(text, "energy_j") || !strings.Contains(text, "strategy energy") {
			t.Errorf("%s: %s", radio, text)
		}
	}
}

func TestRecoveryAndJoiningSayWhatTheyLeaveOut(t *testing.T) {
	r := oneColumn(column.RecoveryTime, cells{column.Unjoined: 1}, []float64{3, math.NaN(), 3})
	wantParts(t, printed(t, r, TableOptions{Metrics: []string{"recovery_time_s"}}), "3.000 (2 of 3)", "a death broke a route", "never joined")
}
