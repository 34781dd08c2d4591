package experiment_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
)

const base = `
repetitions: 6
topology: {nodes: 40, range: 70}
sources: {count: 10}
strategies: [counted, frt]
functions: [sqrt, linear]
sweep: {topology.nodes: [30, 40]}
`

// probe is the shortest-path tree, with a hook before each plan.
type probe struct {
	before func() error
	// improved makes it the Steiner tree on 40 nodes.
	improved bool
}

func (p probe) Plan(ctx context.Context, problem *routing.Problem, env routing.Env) (*routing.Plan, error) {
	if err := p.before(); err != nil {
		return nil, err
	}
	if p.improved && problem.Network().Len() == 40 {
		return routing.Steiner{}.Plan(ctx, problem, env)
	}
	return routing.SPT{}.Plan(ctx, problem, env)
}

// lab runs variants of the base scenario, and counts the plans of "counted".
type lab struct {
	*testing.T
	plans atomic.Int64
	// fault, if set, is the strategy "faulty".
	fault    func() error
	improved bool
}

func (l *lab) scenario(set ...string) *scenarios.Scenario {
	l.Helper()
	o := scenarios.Options{Registry: routing.NewRegistry()}
	for name, before := range map[string]func() error{"counted": func() error { l.plans.Add(1); return nil }, "faulty": l.fault} {
		if err := o.Registry.Register(routing.Entry{Name: name, New: func() routing.Strategy { return probe{before, l.improved} }}); err != nil {
			l.Fatal(err)
		}
	}
	for _, pair := range set {
		key, value, _ := strings.Cut(pair, "=")
		o.Set = append(o.Set, scenarios.Override{Key: key, Value: value})
	}
	s, err := scenarios.Parse("s.yaml", []byte(base), o)
	if err != nil {
		l.Fatal(err)
	}
	return s
}

func (l *lab) run(o experiment.Options, set ...string) *experiment.Results {
	l.Helper()
	if o.Dir == "" {
		o.Dir = l.TempDir()
	}
	l.plans.Store(0)
	results, err := experiment.Run(l.Context(), l.scenario(set...), o)
	if err != nil {
		l.Fatal(err)
	}
	return results
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// readRows returns the rows of a CSV file by column name.
func readRows(t *testing.T, path ...string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(read(t, path...))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func TestAdditionsRunOnlyWhatIsMissing(t *testing.T) {
	l := &lab{T: t}
	dir := l.run(experiment.Options{}).Dir
	if l.plans.Load() != 12 {
		t.Errorf("%d plans for 12 trials: one plan serves all functions", l.plans.Load())
	}
	var set []string
	for _, step := range []struct {
		set   string
		plans int64
	}{{"name=renamed", 0}, {"repetitions=7", 2}, {"sweep.topology.nodes=[20, 40, 30]", 7}, {"strategies=matching,frt,counted", 0}, {"repetitions=2", 0}, {"repetitions=7", 0}} {
		set = append(set, step.set)
		if l.run(experiment.Options{Dir: dir, Workers: 3}, set...); l.plans.Load() != step.plans {
			t.Errorf("%s made %d plans, want %d", step.set, l.plans.Load(), step.plans)
		}
		if fresh := l.run(experiment.Options{Workers: 1}, set...); read(t, dir, "runs.csv") != read(t, fresh.Dir, "runs.csv") {
			t.Errorf("after %s, runs.csv differs from a fresh run's", step.set)
		}
	}
}

func TestTornJournalsLoseOnlyTheirOwnTrials(t *testing.T) {
	l := &lab{T: t}
	dir := l.run(experiment.Options{}).Dir
	want := read(t, dir, "runs.csv")
	journals, _ := filepath.Glob(filepath.Join(dir, "store/trials/*.log"))
	torn := []byte(read(t, journals[0]))
	torn[len(torn)/2+bytes.Index(torn[len(torn)/2:], []byte(`"values":"0.`))+13] ^= 1 // another digit
	if err := os.WriteFile(journals[0], torn[:len(torn)-20], 0o666); err != nil {
		t.Fatal(err)
	}
	if l.run(experiment.Options{Dir: dir}); l.plans.Load() != 2 || read(t, dir, "runs.csv") != want {
		t.Errorf("%d trials ran again, want 2 and the same runs.csv", l.plans.Load())
	}
}

func TestAnotherExperimentIsRefused(t *testing.T) {
	l := &lab{T: t}
	dir := l.run(experiment.Options{}, "strategies=last", "functions={kind: power, a: 0.5, label: f}").Dir
	l.run(experiment.Options{Dir: dir}) // those two stay stored, though no longer shown
	before := read(t, dir, "manifest.json") + read(t, dir, "runs.csv")
	for set, want := range map[string]string{
		"seed=2":                                     "seed: 1, against 2",
		"topology.degree=9":                          "topology.degree: not set, against 9",
		"simulation.mac=csma":                        "simulation.mac.kind: ideal, against csma",
		"sweep.seed=[1]":                             "swept keys",
		"strategies={kind: last, stretch: 5}":        "strategies.last.stretch",
		"strategies={kind: spt, label: frt}":         "strategies.frt.kind: frt, against spt",
		"strategies.frt.flatten=true":                "strategies.frt.flatten",
		"functions={kind: power, a: 0.25, label: f}": "functions.f.a: 0.5, against 0.25",
	} {
		_, err := experiment.Run(t.Context(), l.scenario(set), experiment.Options{Dir: dir})
		if !errors.As(err, new(*experiment.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", set, err, want)
		}
	}
	if read(t, dir, "manifest.json")+read(t, dir, "runs.csv") != before {
		t.Error("a refused run changed the folder")
	}
	foreign := t.TempDir()
	if err := os.WriteFile(filepath.Join(foreign, "runs.csv"), []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := experiment.Run(t.Context(), l.scenario(), experiment.Options{Dir: foreign}); err == nil || read(t, foreign, "runs.csv") != "mine" {
		t.Errorf("a stranger's runs.csv was overwritten; error %v", err)
	}
}

func TestFailuresStopNothingElse(t *testing.T) {
	calls := 0
	l := &lab{T: t, fault: func() error {
		if calls++; calls == 2 {
			panic("oh no")
		}
		return nil
	}}
	results := l.run(experiment.Options{Workers: 1, Command: []string{"aggsim", "run", "my file.yaml"}}, "strategies=faulty,counted")
	if f := results.Failures; results.Done != 11 || results.Failed != 1 || f[0].Error != "faulty: panic: oh no" ||
		!strings.HasPrefix(f[0].Command, "aggsim run 'my file.yaml' --out ") || !strings.HasSuffix(f[0].Command, " --trial 2") {
		t.Errorf("%d done, failures %+v", results.Done, f)
	}
	if rows := len(readRows(t, results.Dir, "runs.csv")); rows != 46 {
		t.Errorf("%d rows, want all but the 2 that failed", rows)
	}
	results = l.run(experiment.Options{Dir: results.Dir}, "strategies=faulty,counted")
	if _, err := os.Stat(filepath.Join(results.Dir, "failures.csv")); err == nil || results.Done != 12 || results.Failed != 0 || l.plans.Load() != 0 {
		t.Errorf("the second try left %d done and %d failed, and made %d other plans", results.Done, results.Failed, l.plans.Load())
	}
}

func TestSummaryFollowsFromTheRuns(t *testing.T) {
	l := &lab{T: t}
	dir := l.run(experiment.Options{}, "strategies=[spt, counted, {kind: frt, label: '=cmd|x, \"y\"'}]").Dir
	runs := readRows(t, dir, "runs.csv")
	sample := func(like map[string]string, strategy string) (xs []float64) {
		for _, r := range runs {
			if r["topology.nodes"] == like["topology.nodes"] && r["function"] == like["function"] && r["strategy"] == strategy {
				xs = append(xs, number(r[like["metric"]]))
			}
		}
		return xs
	}
	summary := slices.DeleteFunc(readRows(t, dir, "summary.csv"), func(r map[string]string) bool { return r["metric"] != "energy_j" })
	if len(summary) != 12 || summary[4]["strategy"] != `'=cmd|x, "y"` {
		t.Fatalf("%d groups: %v", len(summary), summary)
	}
	for _, g := range summary {
		mean, deviation := stat.MeanStdDev(sample(g, g["strategy"]), nil)
		high, change := mean+2.570581836*deviation/math.Sqrt(6), 100*(mean/stat.Mean(sample(g, "spt"), nil)-1)
		if !(math.Abs(number(g["mean"])/mean-1) < 1e-12 && math.Abs(number(g["ci_high"])/high-1) < 1e-9) || g["n"] != "6" {
			t.Errorf("%v, want mean %v up to %v", g, mean, high)
		}
		if g["strategy"] != "spt" && !(math.Abs(number(g["change_percent"])-change) < 1e-9) || g["strategy"] == "counted" && g["significant"] != "false" {
			t.Errorf("%v, want a change of %v", g, change)
		}
	}
	if text := read(t, dir, "summary.md"); !strings.Contains(text, `=cmd\|x`) || !strings.Contains(text, `| \~ | \[+0.0, +0.0\] |`) {
		t.Errorf("summary.md lacks the escaped label, or the ~ between equal strategies:\n%s", text)
	}
}

func TestEveryStrategyKeepsThePromises(t *testing.T) {
	l := &lab{T: t}
	var all []string
	for _, e := range routing.NewRegistry().Entries() {
		if e.Name != "file" && e.Name != "exec" {
			all = append(all, e.Name)
		}
	}
	results := l.run(experiment.Options{}, "strategies="+strings.Join(all, ",")+",direct,leach,pegasis,pedap,mte", "certify=true", "repetitions=1",
		"topology={nodes: 30, range: unlimited}", "sources.count=7", "sweep={topology.sink: [corner, [corner, center]]}",
		"functions=min(2),atomic,spatial(20)", "simulation={radio: unit, rounds: 1}")
	rows := readRows(t, results.Dir, "runs.csv")
	if results.Failed > 0 || len(rows) < 2*4*len(all) || !strings.Contains(strings.Join(results.Notes, " "), "spatial(20) is not certified") {
		t.Fatalf("%d rows, failures %v, notes %v", len(rows), results.Failures, results.Notes)
	}
	for _, r := range rows {
		cost := number(r["cost"])
		if !(math.Abs(number(r["energy_j"])-cost) <= 1e-9*cost) || r["delivery_ratio"] != "1" {
			t.Errorf("under the unit radio, energy must equal cost and all must arrive: %v", r)
		}
		switch {
		case r["function"] == "spatial(20)":
			if r["ratio_at_most"]+r["worst_ratio_at_most"] != "" {
				t.Errorf("certified: %v", r)
			}
		case !(number(r["lower_bound"]) <= cost*(1+1e-12) && number(r["ratio_at_most"]) <= number(r["worst_ratio_at_most"])):
			t.Errorf("bounds out of order: %v", r)
		case r["strategy"] == "exact" && number(r["ratio_at_most"]) > 1+1e-6:
			t.Errorf("the optimum is not proven optimal: %v", r)
		}
	}
}
