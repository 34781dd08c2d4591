package routing

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
)

func treeFile(t *testing.T, rows string) FromFile {
	t.Helper()
	path := filepath.Join(t.TempDir(), "tree.csv")
	if err := os.WriteFile(path, []byte("child,parent\n"+strings.ReplaceAll(rows, "B", `"""b"`)), 0o600); err != nil {
		t.Fatal(err)
	}
	return FromFile{Path: path}
}

func TestFileIsFollowedAsWritten(t *testing.T) {
	for _, c := range []struct {
		name, rows string
		problem    *Problem
		want       float64
	}{
		{"a chain", "7,B\nB,a\na,hub\n", kite(t), 4 + 3*2 + 3*1},
		{"a relay that carries nothing", "7,hub\nB,hub\na,7\n", kite(t), 6 + 2*5},
		{"the second sink", "7,hub\nB,a\n", kite(t, 1), 6 + 2*2},
		{"the costlier of two sinks", "7,hub\nB,hub\n", kite(t, 1), 6 + 2*5},
	} {
		plan, err := Build(t.Context(), treeFile(t, c.rows), c.problem, Env{})
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := c.problem.Profile(plan).Cost(aggregation.Linear()); got != c.want {
			t.Errorf("%s costs %v, want %v", c.name, got, c.want)
		}
	}
}

func TestFileFaultsNameTheFile(t *testing.T) {
	for rows, want := range map[string]string{
		"B,hub\n":           `source "7"`,
		"7,B\nB,7\n":        "cycle",
		"7,a\nB,a\na,hub\n": `no link joins node "7"`,
		"7,nowhere\n":       "nowhere",
	} {
		_, err := Build(t.Context(), treeFile(t, rows), kite(t), Env{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "tree.csv") {
			t.Errorf("%q: got %v, want %q", rows, err, want)
		}
	}
}
