package experiment_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/sample"
)

func replaceIn(t *testing.T, path, old, with string) {
	t.Helper()
	text := read(t, path)
	if err := os.WriteFile(path, []byte(strings.Replace(text, old, with, 1)), 0o666); err != nil || !strings.Contains(text, old) {
		t.Fatalf("cannot replace %q in %s: %v", old, path, err)
	}
}

func TestAJournalWithADamagedHeaderRunsAgain(t *testing.T) {
	l, dir := &lab{T: t}, t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir})
	want := read(t, dir, "runs.csv")
	journals, _ := filepath.Glob(filepath.Join(dir, "store/trials/*.log"))
	replaceIn(t, journals[0], `"cost"`, `"cast"`)
	if l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}); l.plans.Load() != 4 || read(t, dir, "runs.csv") != want {
		t.Errorf("%d trials ran again, want 4 and the same runs.csv", l.plans.Load())
	}
}

func TestAFolderThatCannotBeReadKeepsItsTables(t *testing.T) {
	l, dir := &lab{T: t}, t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir})
	before := read(t, dir, "runs.csv")
	refused := func(want string) {
		t.Helper()
		_, err := experiment.Report(dir, experiment.ReportOptions{})
		if !errors.As(err, new(*experiment.InputError)) || !strings.Contains(err.Error(), want) || read(t, dir, "runs.csv") != before {
			t.Errorf("got %v, want %q and runs.csv as it was", err, want)
		}
	}
	if err := os.RemoveAll(filepath.Join(dir, "store")); err != nil {
		t.Fatal(err)
	}
	refused("store/ is missing")
	replaceIn(t, filepath.Join(dir, "manifest.json"), `"format_version": 1`, `"format_version": 2`)
	refused("use a newer one")
}

func TestDamageAloneDoesNotReplaceAnOutdatedRow(t *testing.T) {
	l, dir := &lab{T: t}, t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir})
	before := read(t, dir, "runs.csv")
	if err := os.RemoveAll(filepath.Join(dir, "store/nodes")); err != nil {
		t.Fatal(err)
	}
	if _, said := l.runAs(corrected(), experiment.Options{Dir: dir}); read(t, dir, "runs.csv") != before || !strings.Contains(said, "(2 in all)") {
		t.Errorf("the two outdated rows must stay, without their nodes:\n%s", said)
	}
}

func TestEachShardShowsItsLatestFailures(t *testing.T) {
	attempt := 0
	l, dir := &lab{T: t, fault: func() error { return fmt.Errorf("attempt %d", attempt) }}, t.TempDir()
	for attempt = range 3 {
		r, _ := l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir, Shard: experiment.Shard{Index: attempt%2 + 1, Count: 2}}, "strategies=faulty")
		if want := fmt.Sprint("faulty: attempt ", attempt); r.Failed != 2 || r.Failures[0].Error != want || r.Failures[0].Number != attempt%2+1 {
			t.Errorf("got %v, want two with %q", r.Failures, want)
		}
	}
}

func TestMergeFollowsAGrowingJournalAndRefusesOtherSettings(t *testing.T) {
	l, part, other, whole := &lab{T: t}, t.TempDir(), t.TempDir(), t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: part})
	journals, _ := filepath.Glob(filepath.Join(part, "store/trials/*.log"))
	lines := strings.SplitAfter(read(t, journals[0]), "\n")
	for _, trials := range []int{1, 4} {
		if err := os.WriteFile(journals[0], []byte(strings.Join(lines[:2+trials], "")), 0o666); err != nil {
			t.Fatal(err)
		}
		if r, err := experiment.Merge([]string{part}, experiment.MergeOptions{Dir: whole, Partial: true}); err != nil || r.Done != trials {
			t.Fatalf("want %d trials, got %+v (%v)", trials, r, err)
		}
	}
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: other, Trial: 1}, "seed=2")
	if _, err := experiment.Merge([]string{part, other}, experiment.MergeOptions{Dir: t.TempDir()}); !errors.As(err, new(*experiment.InputError)) || !strings.Contains(err.Error(), "seed: 1, against 2") {
		t.Errorf("got %v", err)
	}
}

func TestDamagedDetailsAreLeftOutAndMadeAgain(t *testing.T) {
	l, fresh := &lab{T: t}, t.TempDir()
	l.runAs(experiment.ThisBuild(), experiment.Options{Dir: fresh})
	samples, _ := filepath.Glob(filepath.Join(fresh, "store/sample/*.gob"))
	nodes, _ := filepath.Glob(filepath.Join(fresh, "store/nodes/*"))
	for i, path := range append(samples, nodes[:3]...) {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(fresh)); err != nil {
			t.Fatal(err)
		}
		name := strings.TrimPrefix(path, fresh)
		err := os.Truncate(dir+name, int64(i%2*25))
		if path == nodes[2] {
			err = os.Remove(dir + name)
		}
		if err != nil {
			t.Fatal(err)
		}
		results, err := experiment.Report(dir, experiment.ReportOptions{Report: func(r *experiment.Results) error { _, err := sample.Load(r.Dir); return err }})
		if err != nil || read(t, dir, "runs.csv") != read(t, fresh, "runs.csv") {
			t.Fatalf("%s: %v", name, err)
		}
		wantText(t, strings.Join(results.Notes, "\n"), "damaged")
		if _, said := l.runAs(experiment.ThisBuild(), experiment.Options{Dir: dir}); strings.Contains(said, "damaged") || !strings.Contains(said, "0 to run, and 1 to run again") {
			t.Error(said)
		}
		sameFiles(t, dir, fresh)
	}
}
