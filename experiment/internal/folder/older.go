package folder

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/internal/table"
)

// reader gives the rows of older releases the later columns that follow for certain from what is stored.
type reader struct {
	Folder
	stored *store.Reader
	// sampledSinks counts the sinks of the sampled trial, or is 0.
	sampledSinks func() int
}

func newReader(f Folder, stored *store.Reader) *reader {
	return &reader{f, stored, sync.OnceValue(func() int {
		return sample.Sinks(f.Dir, f.Manifest.Key(f.Manifest.Trial(SampledTrial)).FileName())
	})}
}

// trial returns what is stored of a trial, and its rows with all that follows from them.
func (f *reader) trial(number int) (store.Outcome, []Row, error) {
	o, err := f.stored.Outcome(number)
	if err != nil {
		return o, nil, err
	}
	rows := f.Rows(o)
	for i := range rows {
		r, c := &rows[i], o.Cells[rows[i].Cell]
		older := c.MissingColumns() != nil
		if older {
			f.fill(r.Numbers, c.MissingColumns(), f.stored.OldRow(number, c, r.Row))
		}
		r.Numbers.Derive()
		if older {
			r.Values = r.Numbers.String()
		}
	}
	return o, rows, nil
}

func (f *reader) fill(v column.Values, missing []int, old store.OldRow) {
	for _, id := range missing {
		switch column.ID(id) {
		case column.Sinks:
			if n := f.sinks(old); n > 0 {
				v[id] = float64(n)
			}
		case column.Duration:
			if period, err := time.ParseDuration(old.Setting("simulation.period")); err == nil && lastedItsRounds(old) {
				v[id] = v[column.Rounds] * float64(period) / float64(time.Second)
			}
		case column.BatteryLife:
			mayFail := old.IsNot("simulation.failures.probability", "0") || old.IsNot("simulation.failures.at", "")
			if !mayFail && v[column.FirstDeathDays] > 0 {
				v[id] = v[column.FirstDeathDays]
			}
		}
	}
}

// sinks counts a row's sinks, or returns 0 if that is not certain.
func (f *reader) sinks(old store.OldRow) int {
	if !old.IsNot("topology.sink", "corner", "center", "random") || !old.Is("topology.kind", "file") && !old.IsNot("topology.sink", "") {
		return 1
	}
	// A file, or a list of nodes and places, gives every trial the same number, unless a sweep changes it.
	swept := slices.ContainsFunc(f.Manifest.Keys(), func(key string) bool {
		return strings.HasPrefix(key, "topology") && key != "topology.range"
	})
	if swept || old.IsNot("topology.kind", "file") {
		return 0
	}
	return f.sampledSinks()
}

// lastedItsRounds reports whether a release without duration_s charged a run for just its rounds times the period.
// For a plan it let a schedule stretch a round and, but under TSCH, charged the idle time until the last reading arrived.
func lastedItsRounds(old store.OldRow) bool {
	const mac = "simulation.mac.kind"
	scheduled := old.Is(mac, "tdma") || old.Is(mac, "tsch") && old.Is("simulation.mac.schedule", "planned")
	return old.Has("parent_changes") || !scheduled && (!old.Has("energy_listen_j") || !old.IsNot(mac, "tsch"))
}

// addPower gives a row of nodes.csv that an older release stored its power, if the run's duration is known.
func addPower(row string, names []string, runs []Row) string {
	i := slices.IndexFunc(runs, func(r Row) bool { return strings.HasPrefix(row, csvfile.Text(r.Function)+",") })
	if i < 0 {
		return row
	}
	// Only the function and the id can hold commas, so the other cells are counted from the end.
	cells := strings.Split(row, ",")
	cell := func(name string) *string { return &cells[len(cells)-len(names)+slices.Index(names, name)] }
	if joules, err := strconv.ParseFloat(*cell("energy_j"), 64); err == nil && runs[i].Numbers[column.Duration] > 0 {
		*cell("power_w") = table.Number(joules / runs[i].Numbers[column.Duration])
	}
	return strings.Join(cells, ",")
}
