package experiment_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

func TestCorrectionsAreWellFormed(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range experiment.ThisBuild().Corrections {
		if seen[c.ID] || !regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+)*$`).MatchString(c.ID) || !strings.HasSuffix(c.Change, ".") || c.Affects == nil {
			t.Errorf("%q needs an id of its own such as sink-height, a sentence, and a test of rows", c.ID)
		}
		seen[c.ID] = true
	}
	// A misspelt name would silently match no row.
	values := map[string][]string{}
	for _, key := range scenarios.Keys() {
		values[key.Name] = key.Values
	}
	var strategies []string
	for _, e := range routing.NewRegistry().Entries() {
		strategies = append(strategies, e.Name)
	}
	for _, e := range sim.Protocols() {
		strategies = append(strategies, e.Name)
	}
	for _, call := range regexp.MustCompile(`\br\.(\w+)\(\s*"([^)]*)",?\s*\)`).FindAllStringSubmatch(read(t, "corrections.go"), -1) {
		names, valid := regexp.MustCompile(`",\s*"`).Split(call[2], -1), []string(nil)
		switch call[1] {
		case "Is", "IsNot":
			enum, known := values[names[0]]
			if !known {
				t.Errorf("%s: there is no such key", call[0])
			}
			if len(enum) > 0 {
				names, valid = names[1:], slices.Concat(enum, []string{""})
			}
		case "StrategyIs":
			valid = strategies
		case "FunctionIs":
			valid = values["functions.kind"]
		case "Has", "Value":
			valid = column.Names()
		}
		for _, name := range names {
			if valid != nil && !slices.Contains(valid, name) {
				t.Errorf("%s: %q is not one of %v", call[0], name, valid)
			}
		}
	}
}

// corrected is a later build, in which the strategy "counted" builds another tree on 40 nodes.
func corrected() store.Build {
	build := experiment.ThisBuild()
	build.Corrections = append(build.Corrections, store.Correction{
		ID: "better-tree", Change: "The tree is better.",
		Affects: func(r store.OldRow) bool { return r.StrategyIs("counted") && r.Is("topology.nodes", "40") },
	})
	return build
}

// runAs runs the base scenario as the given build, with per-node results and traces, and returns what it told the user too.
func (l *lab) runAs(build store.Build, o experiment.Options, set ...string) (*experiment.Results, string) {
	l.Helper()
	var said strings.Builder
	o.Notify, o.Command = func(message string) { said.WriteString(message + "\n") }, []string{"aggsim", "run", "s.yaml"}
	l.improved = len(build.Corrections) > len(experiment.ThisBuild().Corrections)
	l.plans.Store(0)
	set = append([]string{"repetitions=2", "functions=sqrt", "simulation.rounds=1", "output={nodes: true, trace: true}"}, set...)
	results, err := experiment.RunAs(l.Context(), l.scenario(set...), o, build)
	if err != nil {
		l.Fatal(err)
	}
	return results, said.String() + strings.Join(results.Notes, "\n")
}

// sameFiles compares what two folders show: rows, nodes, traces and the sample.
func sameFiles(t *testing.T, got, want string) {
	t.Helper()
	for _, pattern := range []string{"runs.csv", "summary.csv", "nodes.csv", "traces/*", "store/sample/*"} {
		paths, _ := filepath.Glob(filepath.Join(want, pattern))
		for _, path := range paths {
			if name := strings.TrimPrefix(path, want); read(t, got, name) != read(t, path) {
				t.Errorf("%s differs from a fresh run's", name)
			}
		}
	}
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func TestOutdatedRowsAreNamedAndRunAgain(t *testing.T) {
	l, dir, fresh := &lab{T: t}, t.TempDir(), t.TempDir()
	l.runAs(corrected(), experiment.Options{Dir: fresh}, "repetitions=3")
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir})

	_, said := l.runAs(corrected(), experiment.Options{Dir: dir}, "repetitions=3")
	wantText(t, said, "2 of the 8 stored rows", "aggsim run s.yaml --out "+dir+" --rerun affected", "2 of the 12 stored rows", "better-tree (2 of 12 rows): The tree is better.")
	if got, want := read(t, dir, "outdated.csv"), "topology.nodes,repetition,strategy,function,corrections\n40,1,counted,sqrt,better-tree\n40,2,counted,sqrt,better-tree\n"; got != want {
		t.Errorf("outdated.csv is\n%s", got)
	}
	if l.plans.Load() != 2 || read(t, dir, "runs.csv") == read(t, fresh, "runs.csv") {
		t.Fatalf("%d plans were made; the stored rows must stay until the user asks", l.plans.Load())
	}

	for _, plans := range []int64{2, 0} {
		_, said = l.runAs(corrected(), experiment.Options{Dir: dir, Rerun: experiment.RerunAffected}, "repetitions=3")
		if _, err := os.Stat(filepath.Join(dir, "outdated.csv")); err == nil || l.plans.Load() != plans || strings.Contains(said, "older build") {
			t.Errorf("%d plans, want %d and nothing outdated:\n%s", l.plans.Load(), plans, said)
		}
		sameFiles(t, dir, fresh)
	}

	_, said = l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}, "repetitions=3")
	wantText(t, said, "A newer build of aggsim computed 6 of the 12")
	sameFiles(t, dir, fresh)
}

func TestAFailedRerunKeepsItsRowsAndIsTriedAgain(t *testing.T) {
	var fault error
	l, dir := &lab{T: t, fault: func() error { return fault }}, t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}, "strategies=faulty")
	before := read(t, dir, "runs.csv")
	fault = errors.New("no longer works")
	for _, rerun := range []experiment.Rerun{experiment.RerunOlder, ""} {
		if r, _ := l.runAs(corrected(), experiment.Options{Dir: dir, Rerun: rerun}, "strategies=faulty"); r.Failed != 4 || r.Done != 0 || read(t, dir, "runs.csv") != before {
			t.Errorf("%d trials failed and %d are done, want 4 failures and the old rows", r.Failed, r.Done)
		}
	}
	fault = nil
	l.runAs(corrected(), experiment.Options{Dir: dir}, "strategies=faulty")
	later := corrected()
	later.Corrections = append(later.Corrections, store.Correction{ID: "later", Affects: func(store.OldRow) bool { return false }})
	if r, _ := l.runAs(later, experiment.Options{Dir: dir}, "strategies=faulty"); r.Failed != 0 || r.Done != 4 {
		t.Errorf("an old failure came back: %v", r.Failures)
	}
}

func TestMergeTakesTheNewestBuild(t *testing.T) {
	l, old, part, fresh := &lab{T: t}, t.TempDir(), t.TempDir(), t.TempDir()
	const order = "sweep.topology.nodes=[40, 30]" // so that the sample is affected
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: old}, order)
	l.runAs(corrected(), experiment.Options{Dir: part, Shard: experiment.Shard{Index: 1, Count: 2}}, order)
	l.runAs(corrected(), experiment.Options{Dir: fresh}, order)
	merge := func(target string, dirs ...string) string {
		results, err := experiment.MergeAs(dirs, experiment.MergeOptions{Dir: target}, corrected())
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(results.Notes, "\n")
	}
	wantText(t, merge(t.TempDir(), old, part), "1 of the 8 stored rows", "--rerun affected")
	for _, dirs := range [][]string{{t.TempDir(), fresh, old}, {t.TempDir(), old, fresh}, {part, old, fresh}, {old, fresh}} {
		if notes := merge(dirs[0], dirs[1:]...); strings.Contains(notes, "older build") {
			t.Error(notes)
		}
		sameFiles(t, dirs[0], fresh)
	}
}

func TestAColumnThatOldRowsLackHasNoPartialMean(t *testing.T) {
	l, dir, fresh := &lab{T: t}, t.TempDir(), t.TempDir()
	older := experiment.ThisBuild()
	older.Columns[column.Frames] = "another"
	l.runAs(older, experiment.Options{Dir: dir}, "sweep.topology.nodes=[30]")
	if r, said := l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}, "sweep.topology.nodes=[30]"); strings.Contains(said, "older build") || r.Done != 2 {
		t.Errorf("nothing is mixed yet:\n%s", said)
	}
	results, said := l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir, Rerun: experiment.RerunAffected}, "repetitions=3")
	wantText(t, said, "4 of the 12 rows without frames", "--rerun older")
	for _, g := range results.Groups {
		if want := map[string]int{"30": 0, "40": 3}[g.Point[0]]; g.Means["frames"].N != want || g.Changes["frames"].N > want || g.Means["energy_j"].N != 3 {
			t.Errorf("%v %s: frames %+v, energy %+v", g.Point, g.Strategy, g.Means["frames"], g.Means["energy_j"])
		}
	}
	if rows := readRows(t, dir, "runs.csv"); rows[0]["frames"] != "" || rows[4]["frames"] == "" {
		t.Errorf("runs.csv must keep the values that there are: %v", rows[:5])
	}
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: fresh}, "repetitions=3")
	if l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir, Rerun: experiment.RerunOlder}, "repetitions=3"); l.plans.Load() != 2 {
		t.Errorf("%d trials ran again, want 2", l.plans.Load())
	}
	sameFiles(t, dir, fresh)
}
