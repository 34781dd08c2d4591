package experiment

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
)

// Rerun chooses stored rows to run again. The new rows replace them in all tables.
type Rerun string

// The choices, beside "" for none.
const (
	// RerunAffected chooses the rows that this build may compute differently.
	RerunAffected Rerun = "affected"
	// RerunOlder also chooses the other rows of older builds, which fills in the columns that they lack.
	RerunOlder Rerun = "older"
)

// buildDifferences counts the stored rows that differ from what this build would store.
type buildDifferences struct {
	build store.Build
	// rows counts all, outdated those that some correction affects, and newer those of a newer build.
	rows, outdated, newer int
	byCorrection          map[string]int
	// lacking counts the rows without some column; lacked and filled mark those columns, and the ones with a value in other rows.
	lacking        int
	lacked, filled []bool
}

func newBuildDifferences(build store.Build) *buildDifferences {
	return &buildDifferences{build: build, byCorrection: map[string]int{}, lacked: make([]bool, column.Count()), filled: make([]bool, column.Count())}
}

func (d *buildDifferences) add(r trialRow, c *store.StoredCell) {
	d.rows++
	if c.Outdated != nil {
		d.outdated++
	}
	for _, id := range c.Outdated {
		d.byCorrection[id]++
	}
	if c.FromNewerBuild() {
		d.newer++
	}
	for id, x := range r.numbers {
		d.filled[id] = d.filled[id] || !math.IsNaN(x) && !slices.Contains(c.MissingColumns(), id)
	}
	if lacked := lackedColumns(r, c); lacked != nil {
		d.lacking++
		for _, id := range lacked {
			d.lacked[id] = true
		}
	}
}

// lackedColumns returns the columns that were added after a row was stored, and that do not follow from its others.
func lackedColumns(r trialRow, c *store.StoredCell) (ids []int) {
	for _, id := range c.MissingColumns() {
		if math.IsNaN(r.numbers[id]) {
			ids = append(ids, id)
		}
	}
	return ids
}

// partialColumns marks, for each cell at one point, the columns that some repetition lacks.
// They get no mean there, as it would come from other trials than the means beside it.
type partialColumns map[int][]int

// partialColumnsAt reads the point whose first trial has the given number.
func partialColumnsAt(stored *store.Reader, m *store.Manifest, first int) (partialColumns, error) {
	partial := partialColumns{}
	for number := first; number < first+m.Repetitions; number++ {
		o, err := stored.Outcome(number)
		if err != nil {
			return nil, err
		}
		for _, r := range rowsOf(o, m) {
			for _, id := range lackedColumns(r, o.Cells[r.cell(m)]) {
				if !slices.Contains(partial[r.cell(m)], id) {
					partial[r.cell(m)] = append(partial[r.cell(m)], id)
				}
			}
		}
	}
	return partial, nil
}

// withhold removes a row's numbers in the partial columns of its cell.
func (p partialColumns) withhold(r trialRow, cell int) {
	for _, id := range p[cell] {
		r.numbers[id] = math.NaN()
	}
}

func (d *buildDifferences) outdatedRows() string {
	return fmt.Sprintf("An older build of aggsim computed %d of the %d stored rows, and this build may compute them differently", d.outdated, d.rows)
}

func (d *buildDifferences) newerRows() string {
	return fmt.Sprintf("A newer build of aggsim computed %d of the %d stored rows, with corrections that this build lacks. Use that build to add to this folder.", d.newer, d.rows)
}

func (d *buildDifferences) notes() []string {
	var notes, partial []string
	if d.outdated > 0 {
		notes = append(notes, d.outdatedRows()+"; "+outdatedName+" lists them. To run them again, add `--rerun affected` to the `aggsim run` command.")
	}
	for _, c := range d.build.Corrections {
		if n := d.byCorrection[c.ID]; n > 0 {
			notes = append(notes, fmt.Sprintf("Correction %s (%d of %d rows): %s", c.ID, n, d.rows, c.Change))
		}
	}
	if d.newer > 0 {
		notes = append(notes, d.newerRows())
	}
	for id, name := range d.build.Columns {
		if d.lacked[id] && d.filled[id] {
			partial = append(partial, name)
		}
	}
	if partial != nil {
		notes = append(notes, fmt.Sprintf("An older build of aggsim stored %d of the %d rows without %s, so their groups have no mean there. "+
			"To fill them in, add `--rerun older` to the `aggsim run` command.", d.lacking, d.rows, prose.List(partial, "and")))
	}
	return notes
}
