// Package folder reads a results folder as this build sees it: the rows of its trials, their other files, and what is missing or outdated.
package folder

import (
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
)

// Folder is a results folder as one build sees it.
type Folder struct {
	Dir      string
	Manifest *store.Manifest
	Build    store.Build
}

// Open indexes the stored trials.
func (f Folder) Open() (*store.Reader, error) { return store.Open(f.Manifest, f.Build, f.Dir) }

// Row is a row of runs.csv within its trial.
type Row struct {
	store.Row
	// Strategy and Entry are places in the manifest's strategies and functions, and Cell in a [store.Outcome].
	Strategy, Entry, Cell int
	Numbers               column.Values
}

// Rows lists a trial's rows as they are stored. A function that two entries both give, such as min(8) and atomic, comes once.
func (f Folder) Rows(o store.Outcome) []Row {
	var rows []Row
	seen, entries := map[string]bool{}, len(f.Manifest.Functions)
	for i, c := range o.Cells {
		if i%entries == 0 {
			clear(seen)
		}
		for n := 0; c != nil && n < len(c.Rows); n++ {
			if r := c.Rows[n]; !seen[r.Function] {
				seen[r.Function] = true
				rows = append(rows, Row{r, i / entries, i % entries, i, column.Parse(r.Values)})
			}
		}
	}
	return rows
}

// Read shows each planned trial to visit, in order, and returns notes on what is missing or outdated.
// The rows' Numbers lack the columns that only some repetitions were stored with.
func (f Folder) Read(visit func(store.Trial, store.Outcome, []Row) error) (notes []string, err error) {
	stored, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	differences, missing := NewDifferences(f.Build), missingTrials{manifest: f.Manifest}
	reader := newReader(f, stored)
	var partial partialColumns
	for number := 1; number <= f.Manifest.Trials(); number++ {
		o, rows, err := reader.trial(number)
		t := f.Manifest.Trial(number)
		if err == nil && t.Repetition == 1 && stored.LacksColumns() {
			partial, err = reader.partialColumnsAt(number)
		}
		if err != nil {
			return nil, err
		}
		missing.add(number, o)
		for _, r := range rows {
			differences.Add(r, o.Cells[r.Cell])
			partial.withhold(r)
		}
		if err := visit(t, o, rows); err != nil {
			return nil, err
		}
	}
	return append(missing.notes(), differences.notes()...), nil
}
