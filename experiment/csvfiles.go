package experiment

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/internal/text"
)

// The tables of a results folder.
const (
	runsName     = "runs.csv"
	summaryName  = "summary.csv"
	timingsName  = "timings.csv"
	failuresName = "failures.csv"
	nodesName    = "nodes.csv"
)

// Open summarises the trials that a results folder holds, and changes nothing in it.
func Open(dir string) (*Results, error) {
	m, err := mustReadManifest(dir)
	if err != nil {
		return nil, err
	}
	return summarise(dir, m, Shard{}, nil)
}

// ReportOptions say how [Report] presents a folder.
type ReportOptions struct {
	// Baseline replaces the scenario's, for this report only.
	Baseline string
	// Report, if set, draws the results while the folder is locked.
	Report func(*Results) error
}

// Report writes a folder's tables again from its stored trials, and runs none.
func Report(dir string, o ReportOptions) (*Results, error) {
	m, err := mustReadManifest(dir)
	if err != nil {
		return nil, err
	}
	if o.Baseline != "" {
		if m.Baseline = o.Baseline; !slices.Contains(m.Strategies, o.Baseline) {
			return nil, refuse("baseline: %s", option.Unknown("strategy", o.Baseline, m.Strategies))
		}
	}
	return tabulate(dir, m, Shard{}, o.Report)
}

// summarise reads every planned trial once, and shows each to visit. It counts the failures of the shard own.
func summarise(dir string, m *manifest, own Shard, visit func(Trial, outcome, []trialRow) error) (*Results, error) {
	stored, err := openStore(m, dir)
	if err != nil {
		return nil, err
	}
	defer stored.close()
	s := newSummariser(dir, m)
	for number := 1; number <= m.trials(); number++ {
		o, err := stored.outcome(number)
		if err != nil {
			return nil, err
		}
		t, rows := m.trial(number), o.rows(m)
		if o.failed() && own.has(number) {
			s.addFailure(t, o.failure)
		}
		if s.add(t, o, rows); visit != nil {
			if err := visit(t, o, rows); err != nil {
				return nil, err
			}
		}
	}
	return s.finish(), nil
}

// tabulate writes all tables of a folder.
func tabulate(dir string, m *manifest, own Shard, report func(*Results) error) (*Results, error) {
	unlock, err := lockTables(dir)
	if err != nil {
		return nil, err
	}
	defer unlock()
	w := &tableWriter{dir: dir, manifest: m, files: map[string]*atomicfile.File{}}
	defer w.discard()
	results, err := summarise(dir, m, own, w.addTrial)
	if err != nil {
		return nil, err
	}
	if results.Done == 0 && results.Failed == 0 && w.hasStaleRuns() {
		return nil, refuse("%s has %s but no stored trials to make it from; its folder store/ is missing", dir, runsName)
	}
	if err := w.commit(); err != nil {
		return nil, err
	}
	if err := errors.Join(writeSummaries(results), indexSample(dir, m)); err != nil {
		return nil, err
	}
	if report != nil {
		err = report(results)
	}
	return results, err
}

// tableWriter writes the tables that have rows for each trial.
type tableWriter struct {
	dir      string
	manifest *manifest
	files    map[string]*atomicfile.File
}

func (w *tableWriter) header(name string) []string {
	return slices.Concat(w.manifest.keys(), []string{"repetition"}, map[string][]string{
		runsName:     append([]string{"strategy", "function"}, column.Names()...),
		timingsName:  {"strategy", "function", "network_s", "bounds_s", "plan_s", "simulation_s"},
		failuresName: {"error", "command"},
		nodesName:    append([]string{"strategy"}, nodeColumns()...),
	}[name])
}

// write adds a line to a table, which it starts with its header if need be.
func (w *tableWriter) write(name string, parts ...string) (err error) {
	file := w.files[name]
	if file == nil {
		if file, err = atomicfile.Create(filepath.Join(w.dir, name)); err != nil {
			return err
		}
		w.files[name] = file
		parts = append([]string{csvCells(w.header(name)...), "\n"}, parts...)
	}
	for _, part := range parts {
		_, err = file.WriteString(part) // an error stays, so the last one tells
	}
	return err
}

// csvCells writes cells of text, with no line end. Numbers stay as they are.
func csvCells(cells ...string) string {
	guarded := slices.Clone(cells)
	plain := true
	for i, c := range guarded {
		if _, err := strconv.ParseFloat(c, 64); err != nil {
			guarded[i] = text.Cell(c)
		}
		plain = plain && !strings.ContainsAny(guarded[i], "\",\r\n \t")
	}
	if plain {
		return strings.Join(guarded, ",")
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll([][]string{guarded}) // to memory, which cannot fail
	return strings.TrimSuffix(out.String(), "\n")
}

func (w *tableWriter) addTrial(t Trial, o outcome, rows []trialRow) error {
	m := w.manifest
	trial := csvCells(append(slices.Clone(t.Point), strconv.Itoa(t.Repetition))...) + ","
	for _, r := range rows {
		which := csvCells(m.Strategies[r.strategy], r.Function) + ","
		var seconds [len(r.Seconds)]string
		for i, s := range r.Seconds {
			seconds[i] = strconv.FormatFloat(float64(s), 'f', -1, 32)
		}
		if err := errors.Join(w.write(runsName, trial, which, r.Values, "\n"), w.write(timingsName, trial, which, strings.Join(seconds[:], ","), "\n")); err != nil {
			return err
		}
	}
	if o.failed() {
		if err := w.write(failuresName, trial, csvCells(o.failure.Error, o.failure.Command), "\n"); err != nil {
			return err
		}
	}
	for _, c := range o.cells {
		if c != nil && m.Settings["output.nodes"] == "true" {
			if err := w.addNodes(trial+csvCells(c.Strategy)+",", nodesPath(w.dir, m.key(t).fileName(c.Strategy, c.Entry))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *tableWriter) addNodes(prefix, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, quotes := bufio.NewReader(file), 0
	for {
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if quotes%2 == 0 { // else the line goes on with a quoted id
			line = prefix + line
		}
		quotes += strings.Count(line, `"`)
		if err := w.write(nodesName, line); err != nil {
			return err
		}
	}
}

// hasStaleRuns reports whether the folder has rows that an empty table would replace.
func (w *tableWriter) hasStaleRuns() bool {
	info, err := os.Stat(filepath.Join(w.dir, runsName))
	journals, _ := journalPaths(w.dir)
	return err == nil && len(journals) == 0 && info.Size() > int64(len(csvCells(w.header(runsName)...))+1)
}

func (w *tableWriter) commit() error {
	if err := errors.Join(w.write(runsName), w.write(timingsName)); err != nil {
		return err
	}
	for _, name := range []string{runsName, timingsName, failuresName, nodesName} {
		if file := w.files[name]; file != nil {
			if err := file.Commit(); err != nil {
				return err
			}
		}
	}
	if w.files[failuresName] == nil {
		if err := os.Remove(filepath.Join(w.dir, failuresName)); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (w *tableWriter) discard() {
	for _, file := range w.files {
		file.Discard()
	}
}

func writeSummaries(r *Results) error {
	for _, out := range [][2]string{{"summary.md", "markdown"}, {"summary.tex", "latex"}} {
		if err := atomicfile.Write(filepath.Join(r.Dir, out[0]), func(w io.Writer) error { return r.WriteTables(w, TableOptions{Format: out[1]}) }); err != nil {
			return err
		}
	}
	return atomicfile.Write(filepath.Join(r.Dir, summaryName), func(w io.Writer) error { return r.writeCSV(w, nil) })
}

// writeCSV writes summary.csv: a row for each group and metric, or for the given metrics only.
func (r *Results) writeCSV(w io.Writer, only []string) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	line := func(cells ...string) { _, _ = out.WriteString(strings.Join(cells, ",") + "\n") }
	line(csvCells(append(slices.Clone(r.Keys), "strategy", "function", "metric")...), "n,mean,ci_low,ci_high,baseline,change_percent,change_low_percent,change_high_percent,significant")
	for _, g := range r.Groups {
		group := csvCells(append(slices.Clone(g.Point), g.Strategy, g.Function)...)
		for _, metric := range r.Metrics {
			e, ok := g.Means[metric.Column]
			if !ok || only != nil && !slices.Contains(only, metric.Column) {
				continue
			}
			change := ",,,,"
			if c, ok := g.Changes[metric.Column]; ok {
				change = strings.Join([]string{csvCells(r.Baseline), table.Number(c.Mean), table.Number(c.Low), table.Number(c.High), ""}, ",")
				if c.hasInterval() {
					change += strconv.FormatBool(c.Significant())
				}
			}
			line(group, metric.Column, strconv.Itoa(e.N), table.Number(e.Mean), table.Number(e.Low), table.Number(e.High), change)
		}
	}
	return out.Flush()
}
