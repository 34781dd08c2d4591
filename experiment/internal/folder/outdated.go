package folder

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
)

// Differences counts the stored rows that differ from what this build would store.
type Differences struct {
	build store.Build
	// rows counts all, outdated those that some correction affects, and newer those of a newer build.
	rows, outdated, newer int
	byCorrection          map[string]int
	// lacking counts the rows without some column; lacked and filled mark those columns, and the ones with a value in other rows.
	lacking        int
	lacked, filled []bool
}

// NewDifferences starts a count.
func NewDifferences(build store.Build) *Differences {
	return &Differences{build: build, byCorrection: map[string]int{}, lacked: make([]bool, column.Count()),
		filled: make([]bool, column.Count())}
}

// Add counts a row of a cell.
func (d *Differences) Add(r Row, c *store.StoredCell) {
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
	for id, x := range r.Numbers[:column.Count()] {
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
func lackedColumns(r Row, c *store.StoredCell) (ids []int) {
	for _, id := range c.MissingColumns() {
		if math.IsNaN(r.Numbers[id]) {
			ids = append(ids, id)
		}
	}
	return ids
}

// partialColumns marks, for each cell at one point, the columns that some repetition lacks.
// They get no mean there, as it would come from other trials than the means beside it.
type partialColumns map[int][]int

// partialColumnsAt reads the point whose first trial has the given number.
func (f *reader) partialColumnsAt(first int) (partialColumns, error) {
	partial := partialColumns{}
	for number := first; number < first+f.Manifest.Repetitions; number++ {
		o, rows, err := f.trial(number)
		if err != nil {
			return nil, err
		}
		for _, r := range rows {
			for _, id := range lackedColumns(r, o.Cells[r.Cell]) {
				if !slices.Contains(partial[r.Cell], id) {
					partial[r.Cell] = append(partial[r.Cell], id)
				}
			}
		}
	}
	return partial, nil
}

// withhold removes a row's numbers in the partial columns of its cell.
func (p partialColumns) withhold(r Row) {
	for _, id := range p[r.Cell] {
		r.Numbers[id], r.Numbers[column.ID(id).Rate()] = math.NaN(), math.NaN()
	}
}

// Warnings tell of the rows that this build may compute differently. The advice says what to do about the outdated ones.
func (d *Differences) Warnings(advice string) []string {
	return append(d.outdatedWarning(". They stay as they are. "+advice), d.newerWarning()...)
}

func (d *Differences) outdatedWarning(ending string) []string {
	if d.outdated == 0 {
		return nil
	}
	return []string{fmt.Sprintf("An older build of aggsim computed %d of the %d stored rows, and this build may compute them differently%s",
		d.outdated, d.rows, ending)}
}

func (d *Differences) newerWarning() []string {
	if d.newer == 0 {
		return nil
	}
	return []string{fmt.Sprintf("A newer build of aggsim computed %d of the %d stored rows, with corrections that this build lacks. "+
		"Use that build to add to this folder.", d.newer, d.rows)}
}

func (d *Differences) notes() []string {
	notes := d.outdatedWarning("; outdated.csv lists them. To run them again, add `--rerun affected` to the `aggsim run` command.")
	for _, c := range d.build.Corrections {
		if n := d.byCorrection[c.ID]; n > 0 {
			notes = append(notes, fmt.Sprintf("Correction %s (%d of %d rows): %s", c.ID, n, d.rows, c.Change))
		}
	}
	notes = append(notes, d.newerWarning()...)
	var partial []string
	for id, name := range d.build.Columns {
		if d.lacked[id] && d.filled[id] {
			partial = append(partial, name)
		}
	}
	if partial != nil {
		notes = append(notes, fmt.Sprintf("An older build of aggsim stored %d of the %d rows without %s, "+
			"so their groups have no mean there. To fill them in, add `--rerun older` to the `aggsim run` command.",
			d.lacking, d.rows, prose.List(partial, "and")))
	}
	return notes
}
