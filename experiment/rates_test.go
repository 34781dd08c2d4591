package experiment_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
)

func printedTables(t *testing.T, r *experiment.Results, metrics ...string) string {
	t.Helper()
	var out strings.Builder
	if err := r.WriteTables(&out, experiment.TableOptions{Metrics: metrics}); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ") + " " + strings.Join(r.Notes, " ")
}

// Three sensors send one frame each straight to a sink in every round, so that all rates have a closed form.
func TestRatesWhereRunsDifferInLength(t *testing.T) {
	l := &lab{T: t}
	set := []string{
		"repetitions=1", "topology={kind: grid, rows: 1, columns: 5, spacing: 10, range: 50, sink: [corner, center]}", "sources={}",
		"strategies=direct", "functions=linear", "output.nodes=true", "simulation.rounds=4",
	}
	if r := l.run(experiment.Options{}, append(set, "sweep={simulation.reading_bytes: [8, 16]}")...); r.ComparesRates() {
		t.Error("runs of one length are compared by rates")
	} else {
		wantText(t, printedTables(t, r), "strategy energy_j power_w")
	}
	r := l.run(experiment.Options{}, append(set, "sweep={simulation.period: [2s, 1m]}")...)
	runs, summary := readRows(t, r.Dir, "runs.csv"), readRows(t, r.Dir, "summary.csv")
	for i, period := range []float64{2, 60} {
		row := runs[i]
		for name, want := range map[string]float64{
			"sinks": 2, "duration_s": 4 * period,
			"power_w": number(row["energy_j"]) / (4 * period) / 3, "max_node_power_w": number(row["max_node_energy_j"]) / (4 * period),
		} {
			if !nearlyEqual(number(row[name])/want, 1) {
				t.Errorf("every %v s: %s is %s, want %v", period, name, row[name], want)
			}
		}
		frames := summary[slices.IndexFunc(summary, func(s map[string]string) bool {
			return s["metric"] == "frames" && s["simulation.period"] == row["simulation.period"]
		})]
		if want := 3 * 3600 / period; number(frames["rate"]) != want || r.Groups[i].Means["frames_per_hour"].Mean != want {
			t.Errorf("every %v s: %v, want %v frames per hour", period, frames, want)
		}
		var watts []float64
		for _, node := range readRows(t, r.Dir, "nodes.csv") {
			if node["role"] != "sink" && node["simulation.period"] == row["simulation.period"] {
				watts = append(watts, number(node["power_w"]))
			}
		}
		if !nearlyEqual(stat.Mean(watts, nil)/number(row["power_w"]), 1) {
			t.Errorf("the nodes draw %v, and on average %s", watts, row["power_w"])
		}
	}
	text := printedTables(t, r)
	if wantText(t, text, "strategy power_w", "totals are shown as rates"); strings.Contains(text, "energy_j") {
		t.Errorf("a total is compared: %s", text)
	}
	wantText(t, printedTables(t, r, "frames"), "compare frames_per_hour in place of frames")
	wantText(t, printedTables(t, r, "frames_per_hour"), "direct 5400", "direct 180")
}

func TestPowerIsRankedOnlyWhileAllNodesLive(t *testing.T) {
	l := &lab{T: t}
	for until, want := range map[string]experiment.Obstacle{"until-first-death": experiment.NoObstacle,
		"until-dead": experiment.UnequalLifetimes} {
		r := l.run(experiment.Options{}, "repetitions=3", "sweep={}", "topology={nodes: 12, field: [100, 100], range: unlimited}",
			"sources={}",
			"strategies=[direct, steiner]", "functions=constant", "simulation={battery_j: 0.05, rounds: "+until+"}")
		if got := r.Rank("power_w")[0].Obstacle; got != want || !r.ComparesRates() {
			t.Errorf("%s: obstacle %d, want %d", until, got, want)
		}
	}
}

// A short run must tell what a run to the first death finds.
func TestBatteryLifeIsReported(t *testing.T) {
	l := &lab{T: t}
	run := func(rounds string) *experiment.Results {
		return l.run(experiment.Options{}, "repetitions=1", "sweep={}", "strategies=spt", "functions=linear", "output.nodes=true",
			"simulation={period: 1h, battery_j: 10, rounds: "+rounds+"}")
	}
	short, full := run("5"), run("until-first-death")
	days := number(readRows(t, full.Dir, "runs.csv")[0]["first_death_days"])
	nodes := readRows(t, full.Dir, "nodes.csv")
	first := slices.IndexFunc(nodes, func(node map[string]string) bool { return node["death"] != "" })
	projected := short.Groups[0].Means["projected_first_death_days"].Mean
	if !(math.Abs(projected-days) <= 1.0/24) || short.Groups[0].FirstToDie != nodes[first]["node"] {
		t.Errorf("node %s dies after %v days, and by the projection %s after %v",
			nodes[first]["node"], days, short.Groups[0].FirstToDie, projected)
	}
	if got := number(readRows(t, short.Dir, "nodes.csv")[first]["projected_days"]); got != projected {
		t.Errorf("nodes.csv gives it %v days, and runs.csv %v", got, projected)
	}
	unit, _ := column.TimeUnit(days)
	for _, r := range []*experiment.Results{short, full} {
		wantText(t, printedTables(t, r), "Battery life", "strategy "+unit+" first to die", " "+nodes[first]["node"]+" ")
	}
}

func TestOlderRowsGetTheColumnsThatFollowForCertain(t *testing.T) {
	later := []column.ID{column.Sinks, column.Duration, column.Power, column.MaxNodePower, column.BatteryLife}
	older := experiment.ThisBuild()
	for _, id := range later {
		older.Columns[id] += "_of_old"
	}
	const all = "sinks duration_s power_w max_node_power_w"
	for _, c := range []struct{ set, filled string }{
		{"simulation.rounds=2", all},
		{"simulation={rounds: until-first-death, battery_j: 0.001}", all + " projected_first_death_days"},
		{"simulation={rounds: 2, battery_j: 1}", all},
		{"topology.sink=[corner, center]", "duration_s max_node_power_w"},
		{"simulation={mac: tdma}", "sinks"},
		{"simulation={mac: csma, radio: cc2420, rounds: 2}", "sinks"},
	} {
		l, dir, fresh := &lab{T: t}, t.TempDir(), t.TempDir()
		set := []string{"repetitions=1", "strategies=spt", "topology={nodes: 12, range: 200}", "sweep={simulation.period: [1s, 90s]}",
			c.set}
		l.runAs(older, experiment.Options{Dir: dir}, set...)
		l.runAs(experiment.ThisBuild(), experiment.Options{Dir: fresh}, set...)
		r, said := l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}, set...)
		got, want := readRows(t, dir, "runs.csv")[1], readRows(t, fresh, "runs.csv")[1]
		for _, id := range later {
			if !slices.Contains(strings.Fields(c.filled), id.Name()) {
				want[id.Name()] = ""
			}
			if got[id.Name()] != want[id.Name()] {
				t.Errorf("%s: %s is %q, want %q", c.set, id.Name(), got[id.Name()], want[id.Name()])
			}
		}
		if rates := strings.HasPrefix(c.filled, all); r.ComparesRates() != rates || strings.Contains(said, "not comparable") == rates {
			t.Errorf("%s: rates %t, with the notes %s", c.set, r.ComparesRates(), said)
		}
	}
}
