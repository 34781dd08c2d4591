package quality

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Strength returns the [FileArc.RSSI] of a link. Many logs hold a radio's raw readings
// under this name, so a value that is not in dBm spoils the column and not the file.
func (q *Links) Strength(r *schema.Record) float64 {
	if q.in.Purpose != input.ForQuality || !r.Has(schema.LinkRSSI) {
		return 0
	}
	value := strings.TrimSpace(strings.TrimSuffix(r.Take(schema.LinkRSSI), "dBm"))
	if schema.IsBlank(value) || strings.EqualFold(value, "nan") {
		return 0
	}
	numbers := q.in.Numbers // a copy, so that a bad value does not settle the file's decimal mark
	dBm, err := numbers.Parse(value, q.in.Offset)
	if (err != nil || dBm > 0) && !q.notDBm {
		q.notDBm = true
		q.in.Ignore("the strengths, since not all are negative numbers of dBm")
	}
	return dBm
}

// strengths returns the RSSI of each arc, with NaN for those that have none, or nil if none has one.
func (q *Links) strengths(arcs []FileArc) []float64 {
	if q.notDBm || !slices.ContainsFunc(arcs, func(a FileArc) bool { return a.RSSI != 0 }) {
		return nil
	}
	dBm := make([]float64, len(arcs))
	for i, a := range arcs {
		dBm[i] = a.RSSI
		if a.RSSI == 0 {
			dBm[i] = math.NaN()
		}
	}
	return dBm
}
