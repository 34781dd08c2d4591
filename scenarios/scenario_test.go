package scenarios_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/aggsim/aggsim/scenarios"
)

func parse(t *testing.T, yaml string, set ...scenarios.Override) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("s.yaml", []byte(yaml), scenarios.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func point(t *testing.T, s *scenarios.Scenario, i int) *scenarios.Point {
	t.Helper()
	p, err := s.Point(i)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFaultsNameLineAndCause(t *testing.T) {
	bomb := "x-0: &a0 [1,1,1,1,1,1,1,1,1]\n"
	for i := '1'; i <= '9'; i++ {
		bomb += "x-" + string(i) + ": &a" + string(i) + " [" + strings.Repeat("*a"+string(i-1)+",", 9) + "]\n"
	}
	for _, c := range []struct{ yaml, line, cause string }{
		{"seed: 1\nrepetitons: 3", "2", `did you mean "repetitions"`},
		{"topology:\n  nodes: many", "2", `topology.nodes: expected a whole number, not "many"`},
		{"topology:\n  nodes: 10.5", "2", "whole number"},
		{"topology:\n  kind: geometrik", "2", `did you mean "geometric"`},
		{"topology:\n  range: 40\n  degree: 8", "3", "not both"},
		{"topology:\n  range: 0", "2", "above 0"},
		{"topology:\n  range: .nan", "2", "a number or unlimited"},
		{"topology:\n  rows: 4", "2", `does not apply to kind "geometric"`},
		{"topology:\n  nodes: 1e12", "2", "at most 10000000"},
		{"topology:\n  nodes: 1e6\n  range: unlimited", "3", "the limit is"},
		{"topology:\n  kind: grid\n  rows: 3\n  columns: 3\n  nodes: 10", "5", "disagrees"},
		{"topology:\n  kind: file\n  path: absent.csv", "3", "cannot read absent.csv"},
		{"topology:\n  sink: {x: 1}", "2", "a node's id or [x, y]"},
		{"topology: {nodes: 10}\nsources: {kind: random, count: 10}", "2", "only 9 nodes"},
		{"sources: []", "1", "there is no source"},
		{"strategies:\n  - spt\n  - {kind: last, strech: 2}", "3", `did you mean "stretch"`},
		{"strategies:\n  - spt\n  - spt", "3", `two are called "spt"`},
		{"strategies:\n  - {stretch: 2}", "2", "a map with a kind"},
		{"strategies:\n  - {kind: exec, command: [ls]}", "2", "--allow-exec"},
		{"strategies: []", "1", "at least one"},
		{"functions:\n  - sqrt\n  - sqr", "3", `did you mean "sqrt"`},
		{"functions:\n  - power(2)", "2", "at most 1"},
		{"simulation:\n  rounds: -1", "2", "until-dead"},
		{"simulation:\n  period: soon", "2", "a duration"},
		{"simulation:\n  mac: {kind: csma, retrys: 1}", "2", `did you mean "retries"`},
		{"simulation:\n  period: 1s\n  jitter: 2s", "3", "simulation.jitter"},
		{"certify: maybe", "1", "true or false"},
		{"\nbaseline: sp", "2", `did you mean "spt"`},
		{"figures:\n  - {x: function, y: enrgy_j}", "2", `did you mean "energy_j"`},
		{"sweep:\n  topology.node: [1, 2]", "2", `did you mean "nodes"`},
		{"sweep:\n  topology.nodes:\n    - 100\n    - 1", "4", "at least 2"},
		{"sweep:\n  topology.nodes: [100, 1e2]", "2", "twice"},
		{"sweep:\n  topology.nodes: []", "2", "no values"},
		{"sweep:\n  repetitions: [1, 2]", "2", "cannot be swept"},
		{"sweep:\n  strategies.last.stretch: [2]", "2", `unknown entry "last"`},
		{"sweep:\n  seed: {from: 1, to: 1e9, step: 1}", "2", "the limit is"},
		{"sweep:\n  seed: {from: 1, to: 999, step: 1}\n  topology.nodes: {from: 2, to: 999, step: 1}", "3", "the limit is"},
		{"sweep:\n  seed: {from: 0, to: 9, factor: 2}", "2", "above 0"},
		{"repetitions: 1e7\nsweep: {seed: [1, 2]}", "1", "the limit is"},
		{"seed: 1\nSeed: 2", "2", "twice"},
		{"seed: 1\n---\nseed: 2", "3", "second YAML document"},
		{"topology:\n\tnodes: 4", "2", "not tabs"},
		{"```yaml\nseed: 1\n```", "1", "Markdown"},
		{"seed: 1\nname: *gone", "2", "unknown anchor"},
		{"just words", "1", "keys with values"},
		{"x-a: &a [*a]", "1", "holds itself"},
		{"seed: " + strings.Repeat("[", 500) + strings.Repeat("]", 500), "1", "nest"},
		{bomb, "", "aliases are expanded"},
	} {
		_, err := scenarios.Parse("s.yaml", []byte(c.yaml), scenarios.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "s.yaml:"+c.line) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.80q\n got %v\nwant line %s and %q", c.yaml, err, c.line, c.cause)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "name: café\nrepetitions: 1000\ntopology: {kind: geometric, field: [50, 50], link_cost: hops}\n" +
		"strategies: [matching-det]\nfunctions: [\"table(1:1, 4:2)\"]\ncertify: true\nsimulation: {period: 500ms, rounds: until-dead}\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	legacy, _ := charmap.Windows1252.NewEncoder().String(clean)
	want := parse(t, clean).YAML()
	for name, text := range map[string]string{
		"mark": "\ufeff" + clean, "UTF-16": utf16, "Windows-1252": legacy,
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"no-break spaces": strings.NewReplacer("certify: ", "certify:\u00a0", " [matching-det]", "\n\u00a0\u00a0-\u00a0matching-det").Replace(clean),
		"document marks":  "---\n" + clean + "---\n",
		"spellings": "Name: café\nREPETITIONS: 1e3\nTopology: {Kind: Geometric, field: 50, Link-Cost: HOPS}\nseed:\n" +
			"strategies: Matching_Det\nfunctions: [Table(1:1, 4:2)]\ncertify: Yes\nsimulation: {period: 0.5, rounds: Until Dead}\n",
		"anchors": "x-side: &side 50\nx-base: &base {link_cost: distance, field: [*side, *side]}\n" +
			strings.Replace(clean, "kind: geometric, field: [50, 50]", "<<: *base", 1),
	} {
		if got := parse(t, text).YAML(); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", name, got, want)
		}
	}
}

func TestResolvedScenarioReadsBackTheSame(t *testing.T) {
	texts := []string{
		"", "topology: {kind: grid, rows: 3, columns: 4, sink: [[0, 5], '7', corner]}\nsources: [2, 3]",
		"strategies: [last, {kind: last, stretch: 3}, {kind: frt, flatten: true}, leach]\nsweep: {simulation.radio.kind: [first-order, two-ray]}",
		"functions: [min(2), 'cables(a:1+x, b:5+0.1x)']\nsweep: {functions.min.m: [2, 4], simulation.mac: [ideal, {kind: csma, retries: 1}]}",
		"sweep: {topology.kind: [geometric, grid], topology.degree: {from: 6, to: 9, count: 3}}",
	}
	for _, b := range scenarios.Builtins() {
		texts = append(texts, b.YAML)
	}
	for _, text := range texts {
		s := parse(t, text)
		asJSON, err := s.MarshalJSON()
		if err != nil {
			t.Fatal(err)
		}
		for _, resolved := range []string{s.YAML(), string(asJSON)} {
			if again := parse(t, resolved); !maps.Equal(again.Settings(), s.Settings()) || !slices.Equal(again.Strategies, s.Strategies) {
				t.Errorf("%s\nreads back as\n%s", resolved, again.YAML())
			}
		}
	}
}

func TestSweepValues(t *testing.T) {
	for sweep, want := range map[string]string{
		"topology.nodes: {from: 100, to: 400, step: 150}":            "100 250 400",
		"topology.nodes: {from: 10, to: 1000, count: 3, scale: log}": "10 100 1000",
		"topology.nodes: {from: 400, to: 100, factor: 2}":            "400 200 100",
		"topology.nodes: {from: 2, to: 4, count: 7}":                 "2 3 4",
		"Topology: {Nodes: [1e2, 2_000]}":                            "100 2000",
		"topology.range: [40.0, Unlimited]":                          "40 unlimited",
		"topology.field: [[10, 20], 30]":                             "[10, 20] 30",
		"simulation.channel.loss: {from: 0, to: 0.3, step: 0.1}":     "0 0.1 0.2 0.3",
		"simulation.period: {from: 500ms, to: 1.5s, step: 500ms}":    "500ms 1s 1.5s",
		"simulation.mac: [CSMA, {kind: csma, retries: 0}]":           "csma {kind: csma, retries: 0}",
		"strategies.frt.flatten: [no, yes]":                          "false true",
		"seed: 7":                                                    "7",
	} {
		if got := strings.Join(parse(t, "sweep:\n  "+sweep).Sweep[0].Values, " "); got != want {
			t.Errorf("%s gives %s, want %s", sweep, got, want)
		}
	}
}

func TestSweepReachesItsKeys(t *testing.T) {
	s := parse(t, `
functions: [power(0.5)]
simulation: {mac: {kind: csma, max_backoffs: 1}}
sweep:
  simulation.mac.kind: [ideal, csma]
  functions.power.a: [0.25, 0.75]`)
	for i, want := range []struct {
		mac      string
		backoffs int
		a        float64
	}{{"ideal", 0, 0.25}, {"ideal", 0, 0.75}, {"csma", 1, 0.25}, {"csma", 1, 0.75}} {
		p := point(t, s, i)
		if mac, f := p.Simulation.MAC, p.Functions[0]; mac.Kind != want.mac || mac.MaxBackoffs != want.backoffs || f.A != want.a || f.Name() != "power" {
			t.Errorf("point %d has %+v and %+v, want %+v", i, mac, f, want)
		}
	}
}

func TestOverrides(t *testing.T) {
	s := parse(t, "topology: {range: 40}\nsweep: {topology.nodes: [50, 60], seed: [1, 2]}",
		scenarios.Override{Key: "topology.nodes", Value: "70"}, scenarios.Override{Key: "topology.degree", Value: "9"},
		scenarios.Override{Key: "strategies", Value: "spt,last"}, scenarios.Override{Key: "strategies.last.stretch", Value: "3"})
	got := s.Settings()
	if s.Points() != 2 || got["topology(geometric).nodes"] != "70" || got["topology(geometric).range"] != "" || got["strategies.last(last).stretch"] != "3" {
		t.Errorf("%d points with %v", s.Points(), got)
	}
}

func TestPathsStartAtTheScenario(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"s.yaml": "topology: {path: net.csv}", "net.csv": "from,to,cost\na,b,2\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	s, err := scenarios.Load(filepath.Join(dir, "s.yaml"), scenarios.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// The digest is that of `sha256sum`.
	if _, err := s.Check(); err != nil || s.Name != "s" || !strings.HasPrefix(s.Inputs()["net.csv"], "sha256:21e38f725940ef38") {
		t.Errorf("name %q, inputs %v, error %v", s.Name, s.Inputs(), err)
	}
}

func FuzzParse(f *testing.F) {
	for _, b := range scenarios.Builtins() {
		f.Add(b.YAML)
	}
	f.Add("x-a: &a {nodes: 9}\ntopology: {<<: *a, kind: grid, sink: [[1, 2], '3']}\nsources: {kind: event, count: 2}\nsweep: {functions.sqrt.kind: [log], topology.spacing: {from: 1, to: 3, count: 2}}")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "path") {
			t.Skip("it would read files")
		}
		s, err := scenarios.Parse("s.yaml", []byte(text), scenarios.Options{})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "s.yaml") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		if _, err := s.MarshalJSON(); err != nil || s.YAML() == "" {
			t.Fatalf("cannot write it: %v", err)
		}
	})
}

func TestASweepDoesNotUndoAnOverride(t *testing.T) {
	for _, c := range []struct{ sweep, key, value, want string }{
		{"{topology: {nodes: [50, 60]}}", "topology.nodes", "70", ""},
		{"{topology: {nodes: [50, 60]}}", "sweep.topology.nodes", "[7, 8]", "7 8"},
		{"{topology.degree: [6, 9]}", "topology.range", "50", ""},
		{"{simulation.mac.kind: [ideal, tdma]}", "simulation.mac", "csma", ""},
		{"{simulation.mac: [ideal, tdma]}", "simulation.mac.kind", "csma", ""},
		{"{simulation.mac.retries: [1, 2]}", "simulation.mac", "csma", "1 2"},
		{"{simulation.mac: [tdma, csma]}", "simulation.mac.max_backoffs", "1", "{kind: tdma, max_backoffs: 1} {kind: csma, max_backoffs: 1}"},
		{"{simulation.mac: [{value: tdma, label: A}, {kind: csma, label: B}]}", "simulation.mac.retries", "1", "{kind: tdma, retries: 1} {kind: csma, retries: 1}"},
		{"{sources: [all, [3, 4]]}", "sources.unreachable", "skip", "{kind: all, unreachable: skip} {nodes: [3, 4], unreachable: skip}"},
	} {
		var values []string
		for _, a := range parse(t, "sweep: "+c.sweep, scenarios.Override{Key: c.key, Value: c.value}).Sweep {
			values = append(values, a.Values...)
		}
		if got := strings.Join(values, " "); got != c.want {
			t.Errorf("%s with %s=%s sweeps %q, want %q", c.sweep, c.key, c.value, got, c.want)
		}
	}
}
