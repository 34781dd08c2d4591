package experiment_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/scenarios"
)

// Batteries differ so much that the trials' curves have different strides.
const lifetimes = `
repetitions: 5
topology: {nodes: 8, field: [60, 60], range: 30}
strategies: [spt]
functions: [linear]
certify: true
output: {nodes: true}
simulation: {rounds: until-dead, period: 6h, batteries: {range_j: [0.001, 0.1]}}
`

func runLifetimes(t *testing.T, o experiment.Options, set ...string) *experiment.Results {
	t.Helper()
	var overrides []scenarios.Override
	for _, pair := range set {
		key, value, _ := strings.Cut(pair, "=")
		overrides = append(overrides, scenarios.Override{Key: key, Value: value})
	}
	s, err := scenarios.Parse("s.yaml", []byte(lifetimes), scenarios.Options{Set: overrides})
	if err != nil {
		t.Fatal(err)
	}
	o.Dir = t.TempDir()
	results, err := experiment.Run(t.Context(), s, o)
	if err != nil || results.Failed > 0 {
		t.Fatal(err, results)
	}
	return results
}

func cellNumber(text string) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return math.NaN()
}

func TestRoundsCSVFollowsFromTheNodesDeaths(t *testing.T) {
	for _, until := range []string{"until-dead", "until-partition", "777"} {
		dir := runLifetimes(t, experiment.Options{}, "simulation.rounds="+until).Dir
		nodes, rounds := readRows(t, dir, "nodes.csv"), readRows(t, dir, "rounds.csv")
		var ends, delivered []float64
		for _, run := range readRows(t, dir, "runs.csv") {
			ends, delivered = append(ends, cellNumber(run["rounds"])), append(delivered, cellNumber(run["delivered"]))
		}
		for _, row := range rounds {
			alive := make([]float64, 5)
			for _, n := range nodes {
				if n["role"] != "sink" && !(cellNumber(n["death"]) <= cellNumber(row["round"])) {
					alive[int(cellNumber(n["repetition"]))-1]++
				}
			}
			mean, deviation := stat.MeanStdDev(alive, nil)
			high := mean + distuv.StudentsT{Sigma: 1, Nu: 4}.Quantile(0.975)*deviation/math.Sqrt(5)
			if !(math.Abs(cellNumber(row["alive"])-mean)+math.Abs(cellNumber(row["alive_ci_high"])-high) < 1e-9) || row["n"] != "5" {
				t.Fatalf("%s: the trials have %v alive, and rounds.csv %v", until, alive, row)
			}
		}
		switch last := rounds[len(rounds)-1]; {
		case len(rounds) > 129:
			t.Errorf("%s: %d rows", until, len(rounds))
		case until == "until-partition":
			if cellNumber(last["round"]) > slices.Min(ends) {
				t.Errorf("the curve goes on to %v, past the end of a run: %v", last["round"], ends)
			}
		case cellNumber(last["round"]) != slices.Max(ends) || math.Abs(cellNumber(last["delivered"])-stat.Mean(delivered, nil)) > 1e-6:
			t.Errorf("%s: the runs end in rounds %v with %v delivered, and rounds.csv with %v", until, ends, delivered, last)
		}
	}
}

func TestColumnsOfLifetime(t *testing.T) {
	results, cutOff := runLifetimes(t, experiment.Options{}), 0.0
	for _, run := range readRows(t, results.Dir, "runs.csv") {
		value := func(name string) float64 { return cellNumber(run[name]) }
		first, days := value("first_death"), value("first_death_days")
		if !(first <= value("first_death_at_most")) || value("first_death_share") != first/value("first_death_at_most") || !(days >= (first-1)/4 && days < first/4) ||
			value("connected_delivery_ratio") != value("delivered")/(value("readings")-value("readings_cut_off")) ||
			value("readings_cut_off") != value("lost_no_route") || (run["partition"] == "") != (run["sources_cut_off"] == "0") || value("all_disconnected") > value("rounds") {
			t.Errorf("%v", run)
		}
		cutOff += value("sources_cut_off")
	}
	if cutOff == 0 || !strings.Contains(strings.Join(results.Notes, " "), "cut off from every sink") || !strings.Contains(read(t, results.Dir, "summary.md"), "without a path") {
		t.Errorf("%v sources were cut off, with the notes %q", cutOff, results.Notes)
	}
}

func TestANoteSaysWhyThereIsNoCeiling(t *testing.T) {
	for setting, want := range map[string]string{
		"simulation.mac=tdma": "ideal MAC only", "simulation.channel.loss=0.2": "had not delivered every reading", "functions=[spatial(5)]": "canonical functions only",
	} {
		results := runLifetimes(t, experiment.Options{}, setting, "repetitions=1", "simulation.rounds=until-first-death")
		if run := readRows(t, results.Dir, "runs.csv")[0]; run["first_death_at_most"]+run["first_death_share"] != "" || !strings.Contains(strings.Join(results.Notes, " "), want) {
			t.Errorf("%s: the ceiling is %q, with the notes %q", setting, run["first_death_at_most"], results.Notes)
		}
	}
	dir := runLifetimes(t, experiment.Options{}, "repetitions=1", "simulation={rounds: 3}").Dir
	if _, err := os.Stat(filepath.Join(dir, "rounds.csv")); err == nil {
		t.Error("there is a rounds.csv where no node can die")
	}
}

func TestBatteriesComeFromTheNetworksFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net.csv")
	if err := os.WriteFile(path, []byte("id,x,y,battery_j\ns,0,0,\na,10,0,10\nb,0,10,\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	results := runLifetimes(t, experiment.Options{}, "repetitions=1", "topology={range: 10}", "topology.kind=file", "topology.path="+path,
		"topology.link_cost=hops", "simulation={rounds: until-dead, radio: unit, battery_j: 30}")
	if run := readRows(t, results.Dir, "runs.csv")[0]; run["first_death"] != "11" || run["first_death_at_most"] != "11" || run["last_death"] != "31" {
		t.Errorf("%v", run)
	}
	if nodes := readRows(t, results.Dir, "nodes.csv"); nodes[0]["battery_j"] != "" || nodes[1]["battery_j"] != "10" || nodes[2]["battery_j"] != "30" {
		t.Errorf("%v", nodes)
	}
}

func TestProgressMovesWithinATrial(t *testing.T) {
	var shares []float64
	runLifetimes(t, experiment.Options{Advance: func(share float64) { shares = append(shares, share) }},
		"repetitions=1", "certify=false", "topology={nodes: 50, range: unlimited}", "strategies=[leach]", "simulation={rounds: 3000}")
	if len(shares) < 5 || !slices.IsSorted(shares) || shares[0] > 0.2 || math.Abs(shares[len(shares)-1]-1) > 1e-9 {
		t.Errorf("%.2f", shares)
	}
}

func TestProgressMovesWithinTheBounds(t *testing.T) {
	var shares []float64
	runLifetimes(t, experiment.Options{Advance: func(share float64) { shares = append(shares, share) }},
		"repetitions=1", "simulate=false", "output={nodes: false}", "topology={nodes: 30, range: unlimited}")
	if len(shares) < 5 || !slices.IsSorted(shares) || shares[0] > 0.3 || math.Abs(shares[len(shares)-1]-1) > 1e-9 {
		t.Errorf("%.2f", shares)
	}
}
