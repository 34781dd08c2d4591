package quality

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
)

// Measurement mirrors topology.Measurement.
type Measurement struct {
	Time     time.Duration
	From, To content.Node
	Channel  int
	P, RSSI  float64
}

// AllChannels is the Channel of a measurement that names none.
const AllChannels = -1

// AverageTrace sorts the trace by time, and makes an arc of each link: the mean
// over the given number of channels of its mean on each. A channel on which a
// link was never heard counts as 0, unless the link has rows for all channels.
func (q *Links) AverageTrace(channels int) {
	slices.SortStableFunc(q.Trace, func(a, b Measurement) int { return cmp.Compare(a.Time, b.Time) })
	type key struct {
		from, to content.Node
		channel  int
	}
	type total struct {
		key
		sum  float64
		rows int
		// rssi is the sum of so many strengths.
		rssi, strengths float64
	}
	var totals []total
	index, seen := map[key]int{}, map[int]bool{}
	for _, m := range q.Trace {
		k := key{m.From, m.To, m.Channel}
		i, known := index[k]
		if !known {
			i, index[k], totals = len(totals), len(totals), append(totals, total{key: k})
			seen[m.Channel] = true
		}
		totals[i].sum += m.P
		totals[i].rows++
		if m.P > 0 && !math.IsNaN(m.RSSI) {
			totals[i].rssi += m.RSSI
			totals[i].strengths++
		}
	}
	delete(seen, AllChannels)
	channels = max(channels, len(seen), 1)
	slices.SortFunc(totals, func(a, b total) int {
		return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), cmp.Compare(a.channel, b.channel))
	})
	for len(totals) > 0 {
		link, sum, elsewhere, unheard := totals[0], 0.0, 0.0, channels
		var rssi, strengths float64
		for ; len(totals) > 0 && totals[0].from == link.from && totals[0].to == link.to; totals = totals[1:] {
			rssi, strengths = rssi+totals[0].rssi, strengths+totals[0].strengths
			if mean := totals[0].sum / float64(totals[0].rows); totals[0].channel == AllChannels {
				elsewhere = mean
			} else {
				sum, unheard = sum+mean, unheard-1
			}
		}
		if p := (sum + elsewhere*float64(unheard)) / float64(channels); p > 0 {
			q.Arcs = append(q.Arcs, FileArc{Arc: Arc{link.from, link.to, min(p, 1)}, RSSI: rssi / max(strengths, 1)})
		}
	}
}

// AddMeasurement adds a row to the trace.
func (q *Links) AddMeasurement(m Measurement) error {
	if len(q.Trace) == content.MaxLinks {
		return q.in.Errorf("more measurements than the limit of %d", content.MaxLinks)
	}
	q.Trace = append(input.Grow(q.Trace), m)
	return nil
}
