package regression

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/scenarios"
)

var (
	update  = flag.Bool("update", false, "store the results of the cases that -run selects")
	program = flag.String("program", "", "take the results from this aggsim binary instead of this build")
)

const (
	wantFolder  = "want/"
	traceDigest = "traces.csv"
	maxReported = 8
)

func TestStoredResults(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the results were stored on amd64; other processors round differently, and so break ties differently")
	}
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			t.Parallel()
			checkCase(t, path)
		})
	}
}

func checkCase(t *testing.T, path string) {
	archive, err := txtar.ParseFile(path)
	check(t, err)
	dir, want := t.TempDir(), map[string]table{}
	var inputs []txtar.File
	for _, f := range archive.Files {
		if name, ok := strings.CutPrefix(f.Name, wantFolder); ok {
			want[name] = parseTable(t, f.Data)
			continue
		}
		inputs = append(inputs, f)
		check(t, os.WriteFile(filepath.Join(dir, f.Name), f.Data, 0o600))
	}
	got := run(t, dir)
	for name, stored := range want {
		if got[name] == nil {
			t.Fatalf("the run wrote no %s", name)
		}
		got[name] = got[name].project(t, stored[0])
	}
	if *update {
		archive.Files = inputs
		for _, name := range slices.Sorted(maps.Keys(got)) {
			var data bytes.Buffer
			check(t, csv.NewWriter(&data).WriteAll(got[name]))
			archive.Files = append(archive.Files, txtar.File{Name: wantFolder + name, Data: data.Bytes()})
		}
		check(t, os.WriteFile(path, txtar.Format(archive), 0o600))
		return
	}
	if len(want) == 0 {
		t.Fatal("the case has no stored results; run it with -update")
	}
	for name, stored := range want {
		compare(t, name, got[name], stored)
	}
}

// run runs dir/scenario.yaml and returns its tables by file name.
func run(t *testing.T, dir string) map[string]table {
	scenario, out := filepath.Join(dir, "scenario.yaml"), filepath.Join(dir, "out")
	if *program != "" {
		if output, err := exec.CommandContext(t.Context(), *program, "run", scenario, "--out", out).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	} else {
		s, err := scenarios.Load(scenario, scenarios.Options{})
		check(t, err)
		results, err := experiment.Run(t.Context(), s, experiment.Options{Dir: out, Workers: 1})
		check(t, err)
		if results.Failed > 0 {
			t.Fatal(results.Failures[0].Error)
		}
	}
	tables := map[string]table{}
	for _, name := range []string{"runs.csv", "nodes.csv"} {
		if data, err := os.ReadFile(filepath.Join(out, name)); err == nil {
			tables[name] = parseTable(t, data)
		}
	}
	if traces, _ := filepath.Glob(filepath.Join(out, "traces", "*.jsonl")); traces != nil {
		tables[traceDigest] = digestTraces(t, traces)
	}
	return tables
}

// table is a CSV file with its header.
type table [][]string

func parseTable(t *testing.T, data []byte) table {
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	check(t, err)
	return rows
}

// project keeps the named columns, which must come in that order.
func (rows table) project(t *testing.T, header []string) table {
	kept, previous := make(table, len(rows)), -1
	for _, name := range header {
		column := slices.Index(rows[0], name)
		if column <= previous {
			t.Fatalf("the column %s is missing or has moved", name)
		}
		previous = column
		for i, row := range rows {
			kept[i] = append(kept[i], row[column])
		}
	}
	return kept
}

func compare(t *testing.T, name string, got, want table) {
	if len(got) != len(want) {
		t.Errorf("%s has %d rows, stored %d", name, len(got)-1, len(want)-1)
		return
	}
	differences := 0
	for i, row := range want {
		for j, stored := range row {
			if got[i][j] == stored {
				continue
			}
			if differences++; differences <= maxReported {
				t.Errorf("%s row %d (%s): %s is %q, stored %q", name, i, strings.Join(row[:3], " "), want[0][j], got[i][j], stored)
			}
		}
	}
	if differences > maxReported {
		t.Errorf("%s differs in %d more cells", name, differences-maxReported)
	}
}

// traceLine has the keys of the traces of release 193dd0b.
type traceLine struct {
	TimeS    float64 `json:"time_s"`
	AirS     float64 `json:"air_s"`
	Round    int64   `json:"round"`
	Event    string  `json:"event"`
	Node     string  `json:"node"`
	To       string  `json:"to"`
	Outcome  string  `json:"outcome"`
	Cause    string  `json:"cause"`
	Stops    int64   `json:"stops"`
	Readings int64   `json:"readings"`
	Bytes    int64   `json:"bytes"`
	Fragment int64   `json:"fragment"`
	Attempt  int64   `json:"attempt"`
	Rounds   int64   `json:"rounds"`
	Cycle    int64   `json:"cycle"`
}

// controlLine has the keys of the events that release 454dae2 added.
type controlLine struct {
	traceLine
	Kind    string `json:"kind"`
	Channel int64  `json:"channel"`
	Heard   int64  `json:"heard"`
}

// digestTraces gives a row to each kind of event in each trace, so that a
// difference shows which kind has changed.
func digestTraces(t *testing.T, paths []string) table {
	rows := table{{"trace", "event", "lines", "sha256"}}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		check(t, err)
		name := filepath.Base(path)
		name = name[:strings.LastIndexByte(name, '_')]
		rows = append(rows, digestEvents[traceLine](t, name, data, "plan", "sense", "frame", "ack", "deliver", "lose", "death", "repeat")...)
		rows = append(rows, digestEvents[controlLine](t, name, data, "control", "parent")...)
	}
	return rows
}

func digestEvents[Line traceLine | controlLine](t *testing.T, name string, trace []byte, events ...string) (rows table) {
	for _, event := range events {
		var lines []Line
		key := []byte(`"event":"` + event + `"`)
		for text := range bytes.Lines(trace) {
			if bytes.Contains(text, key) {
				var line Line
				check(t, json.Unmarshal(text, &line))
				lines = append(lines, line)
			}
		}
		if lines != nil {
			sum := sha256.Sum256(fmt.Append(nil, lines))
			rows = append(rows, []string{name, event, strconv.Itoa(len(lines)), fmt.Sprintf("%x", sum[:6])})
		}
	}
	return rows
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
