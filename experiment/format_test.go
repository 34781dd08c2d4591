package experiment_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots"
	"github.com/aggsim/aggsim/scenarios"
)

// keeps checks that a table still has each row of the stored one. It may have more rows and columns.
func keeps(t *testing.T, stored, dir, table string) {
	t.Helper()
	rows := readRows(t, dir, table)
	for _, old := range readRows(t, stored, table) {
		// The stored summary takes some means and changes from the one trial of two that reached a death. Those are withheld.
		if strings.HasSuffix(old["metric"], "_death") && old["n"] == "1" {
			old["mean"] = ""
		}
		if strings.HasSuffix(old["metric"], "_death") && (old["n"] == "1" || baselineIsCensored(rows, old)) {
			old["baseline"], old["change_percent"] = "", ""
		}
		if !slices.ContainsFunc(rows, func(row map[string]string) bool {
			for column, value := range old {
				if now, ok := row[column]; !ok || now != value && !nearlyEqual(number(now), number(value)) {
					return false
				}
			}
			return true
		}) {
			t.Fatalf("%s has lost the row %v", table, old)
		}
	}
}

func baselineIsCensored(rows []map[string]string, of map[string]string) bool {
	const key = "simulation.reading_bytes"
	return slices.ContainsFunc(rows, func(row map[string]string) bool {
		return row["strategy"] == of["baseline"] && row[key] == of[key] && row["function"] == of["function"] && row["metric"] == of["metric"] && row["n"] == "1"
	})
}

// nearlyEqual allows for processors that round a mean differently.
func nearlyEqual(a, b float64) bool { return max(a-b, b-a) <= 1e-9*max(b, -b, 1e-6) }

func TestStoredFoldersOpenAndGrow(t *testing.T) {
	formats, _ := filepath.Glob("testdata/format*")
	if len(formats) == 0 {
		t.Fatal("there is no stored folder")
	}
	for _, format := range formats {
		t.Run(filepath.Base(format), func(t *testing.T) {
			home := t.TempDir()
			if err := os.CopyFS(home, os.DirFS(format)); err != nil {
				t.Fatal(err)
			}
			stored, dir := filepath.Join(format, "results"), filepath.Join(home, "results")
			results, err := experiment.Report(dir, experiment.ReportOptions{})
			if err != nil {
				t.Fatal(err)
			}
			for _, table := range []string{"runs.csv", "summary.csv", "timings.csv", "nodes.csv", "rounds.csv"} {
				if _, err := os.Stat(filepath.Join(stored, table)); err == nil {
					keeps(t, stored, dir, table)
				}
			}
			drawn, err := plots.Report(results)
			for _, figure := range []string{"trees.png", "ratio.png", "alive.png", "own.png"} {
				if !slices.ContainsFunc(drawn, func(path string) bool { return filepath.Base(path) == figure }) {
					t.Errorf("%s is not among %v (%v)", figure, drawn, err)
				}
			}

			s, err := scenarios.Load(filepath.Join(home, "stored.yaml"), scenarios.Options{Set: []scenarios.Override{{Key: "repetitions", Value: "3"}}})
			if err != nil {
				t.Fatal(err)
			}
			ran := 0
			if results, err = experiment.Run(t.Context(), s, experiment.Options{Dir: dir, Progress: func(done, _ int) { ran = done }}); err != nil {
				t.Fatal(err)
			}
			if ran != s.Points() || results.Done != 3*s.Points() {
				t.Errorf("one more repetition of %d points ran %d trials, and left %d", s.Points(), ran, results.Done)
			}
			keeps(t, stored, dir, "runs.csv")
		})
	}
}
