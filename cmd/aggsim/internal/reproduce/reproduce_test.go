package reproduce

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/scenarios"
)

// small shrinks every study's samples and fields, and changes nothing else.
func small() map[string][]scenarios.Override {
	settings := map[string][]string{
		"theorems":       {"topology.nodes=60", "sweep.sources.count=[2, 8, 16]"},
		"appendix":       {"repetitions=1", "sweep.sources.count=[3, 4, 5, 13]"},
		"lemmas":         {"repetitions=2"},
		"derandomized":   {"repetitions=2", "topology.nodes=60", "sources.count=16"},
		"worst-case":     {"repetitions=2", "sweep.topology.nodes=[33, 65]"},
		"random-fields":  {"repetitions=2", "topology.nodes=60", "sources.count=16"},
		"floor":          {"repetitions=2", "topology.nodes=49", "sweep.sources.count=[2, 4]"},
		"leach":          {"repetitions=3"},
		"leach-clusters": {"repetitions=2", "simulation.rounds=10", "sweep.strategies.leach.head_probability=[0.02, 0.05]"},
		"sep":            {"repetitions=2", "topology.nodes=20", "simulation.battery_j=0.05"},
		"pegasis":        {"repetitions=2", "topology.nodes=40"},
		"pedap":          {"repetitions=2", "topology.nodes=40"},
		"krishnamachari": {"repetitions=3"},
		"intanagonwiwat": {"repetitions=4"},
		"khuller":        {"repetitions=2", "topology.nodes=80"},
	}
	overrides := map[string][]scenarios.Override{}
	for name, pairs := range settings {
		for _, pair := range pairs {
			key, value, _ := strings.Cut(pair, "=")
			overrides[name] = append(overrides[name], scenarios.Override{Key: key, Value: value})
		}
	}
	return overrides
}

func runSmall(t *testing.T, o Options, names ...string) []Claim {
	t.Helper()
	studies, err := Select(names...)
	if err != nil {
		t.Fatal(err)
	}
	o.shrink = small()
	claims, err := Run(t.Context(), studies, o)
	if err != nil {
		t.Fatal(err)
	}
	return claims
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAllStudies(t *testing.T) {
	dir := t.TempDir()
	claims := runSmall(t, Options{Dir: dir}, "all")
	written, err := readRows(filepath.Join(dir, claimsFile))
	if err != nil || len(written) != len(claims) {
		t.Fatalf("claims.csv has %d rows for %d claims (%v)", len(written), len(claims), err)
	}
	if got := written.distinct("study"); !slices.Equal(got, pluck(Studies(), func(s Study) string { return s.Name })) {
		t.Errorf("only these studies make claims: %v", got)
	}
	for i, c := range claims {
		// A theorem holds on any field, and Direct's lifetime follows from the radio alone.
		if certain := c.Basis == proven || c.Basis == provenHere || c.Study == "atomic" ||
			strings.HasPrefix(c.Quantity, "Direct"); certain && !c.Holds() {
			t.Errorf("%s: %s, expected %s", c.Quantity, c.Result(), c.Expected)
		}
		r := written[i]
		measured := number(r.text("measured"))
		outside := measured < number(r.text("expected_min"))-1e-6 || measured > number(r.text("expected_max"))+1e-6
		if r.text("measured") == "" || r.text("source") == "" || r.text("holds") != strconv.FormatBool(!outside) {
			t.Errorf("the row %q does not bear out its verdict", r.cells)
		}
	}
	report := string(read(t, dir, reportFile))
	failing := written.where("holds", "false")
	// Each failing claim stands among the findings, and again in its study.
	if shown := strings.Count(report, ">FAILS"); len(failing) == 0 || shown != 2*len(failing) {
		t.Errorf("the report shows FAILS %d times, for %d failing claims", shown, len(failing))
	}
	pictures, _ := filepath.Glob(filepath.Join(dir, "figures", "*.png"))
	if len(pictures) < len(Studies()) {
		t.Errorf("%d figures for %d studies", len(pictures), len(Studies()))
	}
	for _, picture := range pictures {
		data := "data/" + strings.TrimSuffix(filepath.Base(picture), ".png") + ".csv"
		if _, err := readRows(filepath.Join(dir, data)); err != nil || !strings.Contains(report, data) {
			t.Errorf("%s is missing, or the report has no link to it: %v", data, err)
		}
	}
}

func TestWorkersAndReruns(t *testing.T) {
	one, three := t.TempDir(), t.TempDir()
	runSmall(t, Options{Dir: one, Workers: 1}, "derandomized", "intanagonwiwat")
	runSmall(t, Options{Dir: three, Workers: 3, Full: true}, "intanagonwiwat")
	if full, _ := readRows(filepath.Join(three, claimsFile)); full[0].text("samples") != "20" {
		t.Errorf("a full run took %s samples, not five times 4", full[0].text("samples"))
	}
	runSmall(t, Options{Dir: three, Workers: 3}, "Intanagonwiwat", "derandomized")
	for _, name := range []string{claimsFile, reportFile, "data/derandomized.csv"} {
		if !bytes.Equal(read(t, one, name), read(t, three, name)) {
			t.Errorf("%s depends on the workers, or on what the folder held", name)
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, err := Select("leech"); err == nil || !strings.Contains(err.Error(), `did you mean "leach"`) {
		t.Errorf("a misspelt study: %v", err)
	}
	dir := t.TempDir()
	if _, err := Run(t.Context(), []Study{{Name: "mine"}}, Options{Dir: dir}); err == nil {
		t.Error("a study that was not from Studies ran")
	}
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(stopped, Studies(), Options{Dir: dir}); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interruption: %v", err)
	}
	if err := os.WriteFile(filepath.Join(dir, "manifest.json"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Run(t.Context(), Studies()[:1], Options{Dir: dir}); err == nil || !strings.Contains(err.Error(), "another folder") {
		t.Errorf("in an experiment's folder: %v", err)
	}
}
