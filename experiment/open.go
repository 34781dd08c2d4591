package experiment

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/option"
)

// Open summarises the trials that a results folder holds, and changes nothing in it.
func Open(dir string) (*Results, error) {
	m, err := store.ReadManifest(dir)
	if err != nil {
		return nil, exported(err)
	}
	return summarise(folder.Folder{Dir: dir, Manifest: m, Build: thisBuild()}, Shard{}, nil)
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
	f := folder.Folder{Dir: dir, Manifest: m, Build: thisBuild()}
	results, cause := writeTables(f, Shard{}, o.Report)
	if !store.ReadOnly(cause) {
		return results, cause
	}
	if results, err = summarise(f, Shard{}, nil); err == nil {
		results.Notes = append(results.Notes,
			fmt.Sprintf("The files in %s were not written again, as it is read-only (%v).", dir, systemError(cause)))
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
