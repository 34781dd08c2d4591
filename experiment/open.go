package experiment

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/option"
)

// Open summarises the trials that a results folder holds, and changes nothing in it.
func Open(dir string) (*Results, error) {
	m, err := store.ReadManifest(dir)
	if err != nil {
		return nil, exported(err)
	}
	return folder{dir, m, thisBuild()}.summarise(Shard{}, nil)
}

// ReportOptions say how [Report] presents a folder.
type ReportOptions struct {
	// Baseline replaces the scenario's, for this report only.
	Baseline string
	// Report, if set, draws the results while the folder is locked.
	Report func(*Results) error
}

// Report writes a folder's tables again from its stored trials, and runs none.
// If the folder is read-only, it returns the results with a note that says so.
func Report(dir string, o ReportOptions) (*Results, error) {
	m, err := store.ReadManifest(dir)
	if err != nil {
		return nil, exported(err)
	}
	if o.Baseline != "" {
		if m.Baseline = o.Baseline; !slices.Contains(m.Strategies, o.Baseline) {
			return nil, refuse("baseline: %s", option.Unknown("strategy", o.Baseline, m.Strategies))
		}
	}
	f := folder{dir, m, thisBuild()}
	results, cause := f.writeTables(Shard{}, o.Report)
	if !store.ReadOnly(cause) {
		return results, cause
	}
	if results, err = f.summarise(Shard{}, nil); err == nil {
		results.Notes = append(results.Notes, fmt.Sprintf("The files in %s were not written again, as it is read-only (%v).", dir, systemError(cause)))
	}
	return results, err
}

// systemError returns the innermost cause, without the name of a temporary file.
func systemError(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

// folder is a results folder as one build sees it.
type folder struct {
	dir      string
	manifest *store.Manifest
	build    store.Build
}

func (f folder) open() (*store.Reader, error) { return store.Open(f.manifest, f.build, f.dir) }

// cell returns the place of the row's cell in a [store.Outcome].
func (r trialRow) cell(m *store.Manifest) int { return r.strategy*len(m.Functions) + r.entry }

// summarise reads the planned trials in order, and shows each to visit. It counts the failures of the shard own.
func (f folder) summarise(own Shard, visit func(store.Trial, store.Outcome, []trialRow) error) (*Results, error) {
	stored, err := f.open()
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	m := f.manifest
	s, differences, missing := newSummariser(f.dir, m), newBuildDifferences(f.build), missingTrials{manifest: m}
	var partial partialColumns
	for number := 1; number <= m.Trials(); number++ {
		o, err := stored.Outcome(number)
		t := m.Trial(number)
		if err == nil && t.Repetition == 1 && stored.LacksColumns() {
			partial, err = partialColumnsAt(stored, m, number)
		}
		if err != nil {
			return nil, err
		}
		rows := rowsOf(o, m)
		if visit != nil {
			if err := visit(t, o, rows); err != nil {
				return nil, err
			}
		}
		if o.Failed() && own.has(number) {
			s.addFailure(t, o.Failure)
		}
		missing.add(number, o)
		for _, r := range rows {
			differences.add(r, o.Cells[r.cell(m)])
			partial.withhold(r, r.cell(m))
		}
		s.add(t, o, rows)
	}
	results := s.finish()
	results.Notes = slices.Concat(missing.notes(), differences.notes(), results.Notes)
	return results, nil
}
