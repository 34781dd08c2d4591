package store

import (
	"slices"
	"strings"
)

// Outcome is all that is stored of one trial.
type Outcome struct {
	// Cells come by the manifest's strategies, then its functions; a missing one is nil.
	Cells []*StoredCell
	Notes []string
	// Failure is that of the latest attempt that failed.
	Failure *Failure
}

// StoredCell is a cell, and how it differs from what this build would store.
type StoredCell struct {
	Cell
	// Outdated has the ids of the corrections that the cell lacks and that affect it.
	Outdated []string

	journal *storedJournal
	// record is the place of the cell's record among those of its trial.
	record int
	// superseding marks a cell that an older build has stored too.
	superseding bool
	// retry marks a cell that a rerun failed to replace.
	retry bool
}

// MissingColumns returns the places of the columns that were added after the cell was stored.
func (c *StoredCell) MissingColumns() []int { return c.journal.missingColumns }

// FromNewerBuild reports whether the cell has corrections that this build lacks.
func (c *StoredCell) FromNewerBuild() bool { return c.journal.unknownCorrections > 0 }

// Due reports whether the cell has to run: it is missing (nil), rerun chooses it, or an earlier rerun of it failed.
func (c *StoredCell) Due(rerun Rerun) bool {
	switch {
	case c == nil || c.retry:
		return true
	case rerun == RerunOlder:
		return len(c.journal.missingCorrections)+len(c.journal.missingColumns) > 0
	}
	return rerun == RerunAffected && c.Outdated != nil
}

// Complete reports whether every cell is stored, and none is left over from a rerun that failed.
func (o Outcome) Complete() bool {
	return !slices.ContainsFunc(o.Cells, func(c *StoredCell) bool { return c.Due("") })
}

// Failed reports whether the trial was tried and is still not complete.
func (o Outcome) Failed() bool { return o.Failure != nil && !o.Complete() }

// Outcome returns what is stored of a trial. Of a cell that is stored several times, it takes the newest build's.
func (r *Reader) Outcome(number int) (Outcome, error) {
	o := Outcome{Cells: make([]*StoredCell, len(r.manifest.Strategies)*len(r.manifest.Functions))}
	locations, err := r.index.locations(number)
	if err != nil {
		return o, err
	}
	records := make([]Record, len(locations))
	var failedIn *storedJournal
	for i, at := range locations {
		if records[i], err = r.read(at); err != nil {
			return o, err
		}
		for _, c := range records[i].Cells {
			o.offer(r.manifest, &StoredCell{Cell: c, journal: r.journals[at.Journal], record: i})
		}
		if f := records[i].Failure; f != nil && (o.Failure == nil || f.At > o.Failure.At) {
			o.Failure, failedIn = f, r.journals[at.Journal]
		}
	}
	for i, record := range records {
		// The notes of a record go with its rows.
		if record.Cells == nil || slices.ContainsFunc(o.Cells, func(c *StoredCell) bool { return c != nil && c.record == i }) {
			o.Notes = append(o.Notes, record.Notes...)
		}
	}
	for _, c := range o.Cells {
		if c != nil && len(c.journal.missingCorrections) > 0 {
			c.Outdated = r.correctionsAffecting(c, number)
		}
		if c != nil && failedIn != nil && failedIn.newerThan(c.journal) {
			c.retry = c.Due(o.Failure.Rerun)
		}
	}
	return o, nil
}

// offer adds a cell if the manifest plans it and no newer build has stored it.
func (o Outcome) offer(m *Manifest, c *StoredCell) {
	strategy, entry := slices.Index(m.Strategies, c.Strategy), slices.Index(m.Functions, c.Entry)
	if strategy < 0 || entry < 0 {
		return
	}
	place := &o.Cells[strategy*len(m.Functions)+entry]
	if other := *place; other != nil && other.journal.newerThan(c.journal) {
		other.superseding = true
	} else {
		c.superseding = other != nil && (other.superseding || c.journal.newerThan(other.journal))
		*place = c
	}
}

// OldRow returns a row of a trial's cell with the settings that it ran under.
func (r *Reader) OldRow(number int, c *StoredCell, row Row) OldRow {
	if point := r.manifest.PointOf(number); r.settings == nil || r.point != point {
		r.settings, r.point = newPointSettings(r.manifest, r.manifest.Trial(number).Point), point
	}
	return OldRow{r.settings, c.Strategy, c.Entry, r.build.Columns, strings.Split(row.Values, ",")}
}

func (r *Reader) correctionsAffecting(c *StoredCell, number int) []string {
	rows := make([]OldRow, len(c.Rows))
	for i, row := range c.Rows {
		rows[i] = r.OldRow(number, c, row)
	}
	var ids []string
	for _, correction := range c.journal.missingCorrections {
		if slices.ContainsFunc(rows, correction.Affects) {
			ids = append(ids, correction.ID)
		}
	}
	return ids
}
