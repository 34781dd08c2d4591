package scenarios_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/aggsim/aggsim/scenarios"
)

func TestNotesOnTheChannel(t *testing.T) {
	inFolder(t, "p.csv", "sender,receiver,probability\ns,a,0.7\na,s,0.6\n")
	const wide = "topology: {nodes: 30, field: 150, range: 100"
	for yaml, want := range map[string]string{
		"topology: {path: p.csv}":                                                                             "the disk channel ignores it",
		"topology: {path: p.csv}\nsimulation: {channel: log-distance}":                                        "the log-distance channel ignores it",
		"topology: {path: p.csv, link_cost: etx}\nsimulate: false":                                            "the disk channel ignores it",
		"topology: {path: p.csv}\nsimulate: false":                                                            "",
		"topology: {path: p.csv}\nsimulation: {channel: {kind: measured, path: p.csv}}":                       "",
		wide + ", link_cost: etx}":                                                                            "only counts hops",
		wide + "}\nsimulation: {channel: log-distance}":                                                       "sensitivity_dbm=-105",
		wide + "}\nsimulation: {channel: log-distance, radio: {noise_dbm: -98}}":                              "sensitivity_dbm=-103",
		wide + "}\nsimulation: {channel: log-distance, radio: {sensitivity_dbm: -105}}":                       "",
		wide + "}\nsimulation: {channel: log-distance, radio: telosb}":                                        "",
		wide + "}\nsimulation: {channel: log-distance, radio: nrf52840}":                                      "",
		"topology: {nodes: 20, field: 5, link_cost: etx}\nsimulation: {channel: log-distance, radio: telosb}": "a longer topology.range",
		"topology: {nodes: 20, field: 5, link_cost: etx}\nsimulation: {channel: log-distance}":                "a longer topology.range",
		"topology: {nodes: 20, field: 5}\nsimulation: {channel: log-distance}":                                "",
	} {
		notes := instance(t, yaml, 1).Notes
		silent := !hasNote(notes, "ignores it") && !hasNote(notes, "lossy") && !hasNote(notes, "hops")
		if want == "" && !silent || want != "" && !hasNote(notes, want) {
			t.Errorf("%s\n got %q\nwant %q", yaml, notes, want)
		}
	}
}

func TestGuessedEncodingIsNoted(t *testing.T) {
	for _, c := range []struct {
		encoding encoding.Encoding
		word     string
		noted    bool
	}{
		{charmap.Windows1251, "датчик", true}, {simplifiedchinese.GBK, "传感器", true}, {japanese.ShiftJIS, "センサー", true},
		{japanese.ShiftJIS, "温度", true}, {charmap.Windows1252, "café", true},
		{unicode.UTF8, "датчик", false}, {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "传感器", false},
	} {
		// The word stands where it is harmless, where the reader refuses it, and where the network does.
		for _, key := range []string{"name", "baseline", "sources.nodes"} {
			yaml := key + ": " + c.word
			if parent, child, nested := strings.Cut(key, "."); nested {
				yaml = parent + ":\n  " + child + ": " + c.word
			}
			data, err := c.encoding.NewEncoder().String("topology: {nodes: 5}\n" + yaml + "\n")
			if err != nil {
				t.Fatal(err)
			}
			inFolder(t, "s.yaml", data)
			loaded, loadErr := scenarios.Load("s.yaml", scenarios.Options{})
			parsed, parseErr := scenarios.Parse("s.yaml", []byte(data), scenarios.Options{})
			for _, said := range [][]string{messages(loaded, loadErr), messages(parsed, parseErr)} {
				if hasNote(said, "as UTF-8") != c.noted {
					t.Errorf("%s in %v: %q", yaml, c.encoding, said)
				}
			}
		}
	}
}

// messages returns what a user sees of a scenario before it runs.
func messages(s *scenarios.Scenario, err error) (notes []string) {
	if err == nil {
		notes, err = s.Check()
	}
	if err != nil {
		return []string{err.Error()}
	}
	return notes
}

func TestMisspeltKeysBesideASweptKindAreNoted(t *testing.T) {
	for yaml, want := range map[string]string{
		"simulation: {mac: {retrys: 1}}\nsweep: {simulation.mac.kind: [ideal, csma]}":                   `did you mean "retries"`,
		"simulation: {mac: {max_backoffs: 1}}\nsweep: {simulation.mac.kind: [ideal, csma]}":             "",
		"strategies: {kind: last, strech: 3}\nsweep: {strategies.last.kind: [last, spt]}":               `did you mean "stretch"`,
		"strategies: {kind: last, stretch: 3, flatten: on}\nsweep: {strategies.last.kind: [last, spt]}": "",
	} {
		notes, err := parse(t, "topology: {nodes: 5}\n"+yaml).Check()
		if err != nil || want == "" && notes != nil || want != "" && !hasNote(notes, want) {
			t.Errorf("%s\n got %q, %v\nwant %q", yaml, notes, err, want)
		}
	}
}

func TestFunctionsOfOneNameMustAgree(t *testing.T) {
	for functions, clash := range map[string]bool{
		"[{kind: atomic, label: g}, {kind: sqrt, label: g-4}]":     true,
		"[{kind: log, label: min(2)}, atomic]":                     true,
		"[{kind: linear, label: random-2}, random(3)]":             true,
		"[{kind: atomic, label: random}, random(2)]":               true,
		"[{kind: spatial, label: min(32)}, atomic]":                true,
		"[min(2), atomic, random(2), random(4)]":                   false,
		"[{kind: constant, label: g-1}, {kind: atomic, label: g}]": false,
	} {
		_, err := parse(t, "topology: {nodes: 20}\nfunctions: "+functions).Check()
		if (err != nil) != clash || clash && !strings.HasPrefix(err.Error(), "s.yaml:2: functions: two different functions") {
			t.Errorf("%s: %v", functions, err)
		}
	}
}
