package column

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/table"
)

// Values are the numbers of one row of runs.csv, by [ID], and then its rates. NaN is a value that does not apply.
type Values []float64

// NoValues returns an empty row.
func NoValues() Values { return slices.Repeat(Values{math.NaN()}, len(columns)) }

// Has reports whether the row has a value in a column.
func (v Values) Has(id ID) bool { return !math.IsNaN(v[id]) }

func (v Values) set(id int, x float64) {
	if !math.IsInf(x, 0) {
		v[id] = x
	}
}

// Derive fills in the empty columns that follow from others, and the rates.
func (v Values) Derive() {
	for id := range columns {
		if from := columns[id].From; from != nil && !v.Has(ID(id)) {
			v.set(id, from(v))
		}
	}
}

// String returns the row's cells, as runs.csv and the store hold them.
func (v Values) String() string {
	cells := make([]string, Count())
	for id := range cells {
		cells[id] = table.Number(v[id])
	}
	return strings.Join(cells, ",")
}

// Parse reads what [Values.String] wrote.
func Parse(text string) Values {
	v, id := NoValues(), 0
	for cell := range strings.SplitSeq(text, ",") {
		if cell != "" && id < Count() {
			v[id], _ = strconv.ParseFloat(cell, 64) // stored under a checksum
		}
		id++
	}
	return v
}
