package folder

import (
	"os"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/sample"
)

// SampledTrial is the number of the trial that is kept in detail.
const SampledTrial = 1

// RepairAdvice ends the note on a damaged file.
const RepairAdvice = "The `aggsim run` command makes it again; add `--rerun affected` if its rows are outdated."

// HasDamagedDetails reports whether a file that was saved with a stored cell can no longer be read.
func (f Folder) HasDamagedDetails(number int, c *store.StoredCell) bool {
	if number != SampledTrial && !f.hasNodes() {
		return false
	}
	key := f.Manifest.Key(f.Manifest.Trial(number))
	name := key.FileName(c.Strategy, c.Entry)
	return number == SampledTrial && (sample.Damaged(f.Dir, key.FileName()) || sample.Damaged(f.Dir, name)) ||
		f.hasNodes() && len(c.Rows) > 0 && !endsWithNewline(f.NodesPath(name))
}

// IndexSample lists the stored pieces that belong to the manifest. The sweep
// may have changed since they were made, so any point's first repetition will do.
// Damaged pieces are left out, with a note.
func (f Folder) IndexSample() (notes []string, err error) {
	m := f.Manifest
	var index sample.Index
	damaged := false
	keep := func(name string) bool {
		if _, err := os.Stat(sample.PiecePath(f.Dir, name)); err != nil {
			return false
		}
		if sample.Damaged(f.Dir, name) {
			damaged = true
			return false
		}
		index.Pieces = append(index.Pieces, name)
		return true
	}
	for number := 1; number <= m.Trials() && index.Pieces == nil; number += m.Repetitions {
		trial := m.Trial(number)
		if key := m.Key(trial); keep(key.FileName()) {
			index.Label = m.Describe(trial)
			for _, strategy := range m.Strategies {
				for _, entry := range m.Functions {
					keep(key.FileName(strategy, entry))
				}
			}
		}
	}
	if err := sample.SaveIndex(f.Dir, index); err != nil {
		return nil, err
	}
	if _, misfit := sample.Load(f.Dir); misfit != nil { // pieces that decode, but not as parts of one network
		damaged, err = true, sample.SaveIndex(f.Dir, sample.Index{})
	}
	if damaged {
		notes = []string{"A file in " + sample.Folder +
			" is damaged, so the figures of the first trial's network are incomplete or missing. No table is affected. " + RepairAdvice}
	}
	return notes, err
}
