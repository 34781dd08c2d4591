package store

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// manifestOf returns the manifest of a small scenario with some keys set.
func manifestOf(t *testing.T, set ...string) *Manifest {
	t.Helper()
	m, err := tryManifest(set...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tryManifest(set ...string) (*Manifest, error) {
	o := scenarios.Options{AllowExec: true}
	for _, pair := range set {
		key, value, _ := strings.Cut(pair, "=")
		o.Set = append(o.Set, scenarios.Override{Key: key, Value: value})
	}
	s, err := scenarios.Parse("s.yaml", []byte("{strategies: [spt, last], functions: [sqrt, power(0.3)]}"), o)
	if err != nil {
		return nil, err
	}
	return NewManifest(s)
}

// without returns the manifest that the first release would have written, had it not known a key or section.
func without(t *testing.T, m *Manifest, key string) *Manifest {
	t.Helper()
	old := *m
	old.Settings, old.Defaults = maps.Clone(m.Settings), nil
	maps.DeleteFunc(old.Settings, func(name, _ string) bool {
		return name == key || strings.HasPrefix(name, key+".") || strings.HasPrefix(name, key+"(")
	})
	if len(old.Settings) == len(m.Settings) {
		t.Fatalf("there is no setting %s", key)
	}
	return &old
}

func TestAMissingSettingHasItsDefault(t *testing.T) {
	for _, c := range []struct{ given, key, set, want string }{
		{"seed=1", "simulation.header_bytes", "simulation.header_bytes=9", "simulation.header_bytes: 0, against 9"},
		{"seed=1", "simulation.reading_bytes", "simulation.reading_bytes=8", "32, against 8"},
		{"seed=1", "topology(geometric).degree", "topology.degree=9", "not set, against 9"},
		{"seed=1", "simulation.mac.kind", "simulation.mac=tdma", "ideal, against tdma"},
		{"seed=1", "simulation.reporting", "simulation.reporting=event", "periodic, against event"},
		{"seed=1", "simulation.channel", "simulation.channel.loss=0.5", "0, against 0.5"},
		{"seed=1", "strategies.spt(spt).flatten", "strategies.spt.flatten=true", "strategies.spt.flatten"},
		{"seed=1", "strategies.last(last).stretch", "strategies.last.stretch=7", "against 7"},
		{"simulation.mac=csma", "simulation.mac(csma).retries", "simulation.mac.retries=0", "simulation.mac.retries: 3, against 0"},
		{"sweep.simulation.mac.kind=[ideal, csma]", "simulation.mac(csma).max_backoffs", "simulation.mac.max_backoffs=1", "4, against 1"},
		// These kinds have no other key by which to tell that they have run.
		{"seed=1", "simulation.rebuild(on-death).weigh_energy", "simulation.rebuild.weigh_energy=true", "false, against true"},
		{"sweep.simulation.rebuild.kind=[on-death]", "simulation.rebuild(on-death).weigh_energy", "simulation.rebuild.weigh_energy=true", "false, against true"},
	} {
		same, other := manifestOf(t, c.given), manifestOf(t, c.given, c.set)
		old := without(t, same, c.key)
		if lines := slices.Concat(old.conflicts(same), same.conflicts(old)); lines != nil {
			t.Errorf("without %s, the same scenario is refused: %v", c.key, lines)
		}
		if lines := old.conflicts(other); !strings.Contains(strings.Join(lines, "\n"), c.want) || other.conflicts(old) == nil {
			t.Errorf("without %s, %s gives %q, want %q in either order", c.key, c.set, lines, c.want)
		}
	}
}

func TestSettingsOfWhatHasNotRunAreFree(t *testing.T) {
	for _, c := range [][2][]string{
		{{"strategies=spt"}, {"strategies.last.stretch=7"}},
		{{"functions=sqrt"}, {"functions=[min(3), {kind: power, a: 0.2, label: a.b}]"}},
		{{"sweep.simulation.mac.kind=[ideal]"}, {"sweep.simulation.mac.kind=[ideal, csma]", "simulation.mac.max_backoffs=1"}},
	} {
		a, b := manifestOf(t, c[0]...), manifestOf(t, c[1]...)
		if lines := slices.Concat(a.conflicts(b), b.conflicts(a)); lines != nil {
			t.Errorf("%v and %v: %v", c[0], c[1], lines)
		}
	}
}

func TestAKindThatIsNoLongerSweptStillCounts(t *testing.T) {
	const both, key = "sweep.simulation.rebuild.kind=[never, on-death]", "simulation.rebuild(on-death).weigh_energy"
	stored := manifestOf(t, "sweep.simulation.rebuild.kind=[never]")
	stored.inherit(without(t, manifestOf(t, both), key))
	if stored.conflicts(manifestOf(t, both, "simulation.rebuild.weigh_energy=true")) == nil {
		t.Error("the stored rows of on-death would be taken for those with weigh_energy")
	}
}

// A key whose default the fingerprint gets wrong would make every older folder another experiment.
func TestNamingAKindLeavesItsKeysAtTheirDefaults(t *testing.T) {
	var sets []string
	for _, key := range scenarios.Keys() {
		for _, kind := range key.Values {
			if strings.HasSuffix(key.Name, ".kind") && key.Name != "functions.kind" {
				sets = append(sets, key.Name+"="+kind)
			}
		}
	}
	for _, e := range routing.NewRegistry().Entries() {
		sets = append(sets, "strategies="+e.Name)
	}
	for _, e := range sim.Protocols() {
		sets = append(sets, "strategies="+e.Name)
	}
	checked := 0
	for _, set := range sets {
		m, err := tryManifest("functions=sqrt", set)
		if err != nil {
			continue // the kind needs another key, such as a path
		}
		checked++
		for key, value := range m.Defaults {
			if !strings.HasSuffix(key, ".kind") {
				t.Errorf("with %s, %s is %q, but its default is said to be %q", set, key, m.Settings[key], value)
			}
		}
	}
	if checked < len(sets)*3/4 {
		t.Errorf("only %d of %d kinds were checked", checked, len(sets))
	}
}

func TestEntriesOfAListMayGainKeys(t *testing.T) {
	const old = "[{node: a, round: 2}, {node: b, round: 0}]"
	for now, want := range map[string]bool{
		"[{node: a, round: 2, time: 0s}, {node: b, round: 0, time: 0s}]": true,
		"[{node: a, round: 2, time: 0s}, {node: b, round: 0, time: 1s}]": false,
		"[{node: a, round: 3}, {node: b, round: 0}]":                     false,
		"[{node: a, round: 2}]":                                          false,
		"":                                                               false,
	} {
		if sameValue(old, now) != want || sameValue(now, old) != want {
			t.Errorf("%q: want %v", now, want)
		}
	}
}

func TestAChangedProgramIsAnotherExperiment(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	for command, counts := range map[string]bool{
		"[DIR/tree.exe]": true, "[tree.exe]": true, "[python3, DIR/tree.exe]": true, "[sh, --init=DIR/tree.exe]": true,
		"[DIR/python3.12.exe, -c, pass]": false,
	} {
		var versions []*Manifest
		for _, contents := range []string{"one", "two"} {
			for _, name := range []string{"tree.exe", "python3.12.exe"} {
				if err := os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o777); err != nil {
					t.Fatal(err)
				}
			}
			versions = append(versions, manifestOf(t, "strategies={kind: exec, command: "+strings.ReplaceAll(command, "DIR", filepath.ToSlash(dir))+"}"))
		}
		if lines := versions[0].conflicts(versions[1]); (lines != nil) != counts {
			t.Errorf("%s: %v", command, lines)
		}
	}
}
