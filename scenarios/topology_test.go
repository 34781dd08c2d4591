package scenarios_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/scenarios"
)

// inFolder writes files, given as name and content in turn, to a new working folder.
func inFolder(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.FromSlash(files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestColumnsServeBothGridAndFile(t *testing.T) {
	inFolder(t, "net.csv", "0,0,p\n6,8,q\n")
	for _, columns := range []string{"'x,y,id'", "[x, y, id]"} {
		n := instance(t, "topology: {path: net.csv, columns: "+columns+"}", 1).Problem.Network()
		if n.ID(1) != "q" || n.Distance(0, 1) != 10 {
			t.Errorf("%s: node %q stands %v m from the first", columns, n.ID(1), n.Distance(0, 1))
		}
	}
	for yaml, want := range map[string]int{
		"topology: {kind: grid, rows: 2, columns: 3}\nsweep: {topology.kind: [grid, fan]}":             6,
		"topology: {path: net.csv, columns: 'x,y,id', nodes: 4}\nsweep: {topology.kind: [grid, file]}": 4,
	} {
		s := parse(t, yaml)
		in, err := point(t, s, 0).Instance(1)
		if _, checked := s.Check(); err != nil || checked != nil || in.Problem.Network().Len() != want {
			t.Errorf("%s: %v, %v", yaml, err, checked)
		}
	}
	s := parse(t, "topology: {kind: grid, rows: 2, columns: 3}",
		scenarios.Override{Key: "topology.kind", Value: "file"}, scenarios.Override{Key: "topology.path", Value: "net.csv"})
	if got := s.Settings()["topology(file).columns"]; got != "" {
		t.Errorf("the file inherits the grid's columns: %q", got)
	}
	_, err := scenarios.Parse("s.yaml", []byte("topology: {columns: 3}"), scenarios.Options{})
	if err == nil || !strings.Contains(err.Error(), "it is for grid, file") {
		t.Errorf("on a random field: %v", err)
	}
}
