package store

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Build says what a build of aggsim computes.
type Build struct {
	// Columns are the numeric columns of runs.csv.
	Columns     []string
	Corrections []Correction
}

func (b Build) correctionIDs() []string {
	ids := []string{}
	for _, c := range b.Corrections {
		ids = append(ids, c.ID)
	}
	return ids
}

// Correction is a change to what an existing scenario computes.
type Correction struct {
	// ID is stored in journals, so it never changes.
	ID string
	// Change tells users what was wrong or has changed, in a sentence.
	Change string
	// Affects reports whether a row that was stored without the correction
	// could differ with it. In doubt it must say true.
	Affects func(OldRow) bool
}

// Rerun chooses the stored cells that run again.
type Rerun string

// The choices, beside "" for none.
const (
	// RerunAffected chooses the cells that a correction affects.
	RerunAffected Rerun = "affected"
	// RerunOlder chooses all cells that were stored without some correction or column.
	RerunOlder Rerun = "older"
)

// OldRow is a row that was stored without some correction, with the settings that it ran under.
type OldRow struct {
	settings        *pointSettings
	strategy, entry string
	columns, values []string
}

// Is reports whether a scenario key, such as simulation.mac.kind, may have had
// one of the values; "" stands for a key that is not set. A key that a swept
// map leaves out may have had any value.
func (r OldRow) Is(key string, values ...string) bool {
	return r.settings.may(true, strings.Split(key, "."), values)
}

// IsNot reports whether a scenario key may have had none of the values.
func (r OldRow) IsNot(key string, values ...string) bool {
	return r.settings.may(false, strings.Split(key, "."), values)
}

// Seconds returns the value of a key that is a duration, or +Inf if it is not known.
func (r OldRow) Seconds(key string) float64 {
	d, err := time.ParseDuration(r.Setting(key))
	if err != nil {
		return math.Inf(1)
	}
	return d.Seconds()
}

// Setting returns the value of a scenario key, or "" if it was not set or is not known.
func (r OldRow) Setting(key string) string { return r.settings.lookup(strings.Split(key, ".")).value }

// StrategyIs reports whether the row's strategy or protocol is of one of the kinds.
func (r OldRow) StrategyIs(kinds ...string) bool {
	return r.settings.may(true, []string{"strategies", r.strategy, "kind"}, kinds)
}

// OptionIsNot is [OldRow.IsNot] for an option of the row's strategy.
func (r OldRow) OptionIsNot(option string, values ...string) bool {
	return r.settings.may(false, []string{"strategies", r.strategy, option}, values)
}

// FunctionIs reports whether the row's function is of one of the kinds.
func (r OldRow) FunctionIs(kinds ...string) bool {
	return r.settings.may(true, []string{"functions", r.entry, "kind"}, kinds)
}

// Reads reports whether the experiment has an input file with one of the extensions, compressed or not.
func (r OldRow) Reads(extensions ...string) bool {
	for path := range r.settings.manifest.Inputs {
		if slices.Contains(extensions, filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))) {
			return true
		}
	}
	return false
}

// Has reports whether the row has a value in a column of runs.csv.
func (r OldRow) Has(column string) bool { return r.cell(column) != "" }

// Value returns the row's value in a column of runs.csv, or 0 if it has none.
func (r OldRow) Value(column string) float64 {
	x, _ := strconv.ParseFloat(r.cell(column), 64)
	return x
}

func (r OldRow) cell(column string) string {
	if i := slices.Index(r.columns, column); i >= 0 && i < len(r.values) {
		return r.values[i]
	}
	return ""
}
