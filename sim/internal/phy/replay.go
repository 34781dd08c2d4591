package phy

import (
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/aggsim/aggsim/topology"
)

// The frequencies of IEEE 802.15.4 at 2.4 GHz.
const (
	firstFrequency = 11
	frequencies    = 16
)

// replay holds the states of one sender's links on each frequency, in order of time. A link keeps its last
// measurement, and has its first until then. A link that was never measured on a frequency is absent there.
type replay [frequencies][]linkState

// linkState is a sender's receivers from a time on.
type linkState struct {
	timeNS float64
	Receivers
}

// newReplays splits a trace that is sorted by time by its senders.
func newReplays(nodes int, trace []topology.Measurement, e *estimator) []replay {
	bySender := make([][]topology.Measurement, nodes)
	for _, m := range trace {
		bySender[m.From] = append(bySender[m.From], m)
	}
	replays := make([]replay, nodes)
	for u, all := range bySender {
		byFrequency := slices.ContainsFunc(all, func(m topology.Measurement) bool { return m.Channel >= 0 })
		for f := range frequencies {
			if f > 0 && !byFrequency {
				replays[u][f] = replays[u][0]
				continue
			}
			replays[u][f] = linkStates(slices.DeleteFunc(slices.Clone(all), func(m topology.Measurement) bool {
				return m.Channel >= 0 && m.Channel != firstFrequency+f
			}), e)
		}
	}
	return replays
}

// linkStates follows the measurements of one sender on one frequency.
func linkStates(trace []topology.Measurement, e *estimator) []linkState {
	latest := map[topology.Node]topology.Measurement{}
	for _, m := range slices.Backward(trace) {
		latest[m.To] = m
	}
	receivers := slices.Sorted(maps.Keys(latest))
	var states []linkState
	for i, m := range trace {
		latest[m.To] = m
		if i+1 < len(trace) && trace[i+1].Time == m.Time {
			continue
		}
		s := linkState{timeNS: float64(m.Time)}
		for _, v := range receivers {
			if latest[v].P > 0 {
				s.add(latest[v], e)
			}
		}
		states = append(states, s)
	}
	return states
}

// at returns the sender's receivers at a moment.
func (r *replay) at(at Moment) *Receivers {
	states := r[at.Frequency-firstFrequency]
	if len(states) == 0 {
		return &Receivers{}
	}
	i := sort.Search(len(states), func(i int) bool { return states[i].timeNS > at.TimeNS })
	return &states[max(i-1, 0)].Receivers
}

// frequenciesOf returns those that a trace has rows for, or nil if some row holds for all.
func frequenciesOf(trace []topology.Measurement) []int {
	seen := map[int]bool{}
	for _, m := range trace {
		if m.Channel < 0 {
			return nil
		}
		seen[m.Channel] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// MeansOn returns each link's mean over the rows of a trace that hold on one frequency.
func MeansOn(trace []topology.Measurement, frequency int) []topology.Measurement {
	type count struct{ rows, strengths float64 }
	var (
		means  []topology.Measurement
		counts []count
		index  = map[[2]topology.Node]int{}
	)
	for _, m := range trace {
		if m.Channel >= 0 && m.Channel != frequency {
			continue
		}
		i, known := index[[2]topology.Node{m.From, m.To}]
		if !known {
			i = len(means)
			index[[2]topology.Node{m.From, m.To}] = i
			means, counts = append(means, topology.Measurement{From: m.From, To: m.To, Channel: frequency}), append(counts, count{})
		}
		means[i].P += m.P
		counts[i].rows++
		if m.P > 0 && !math.IsNaN(m.RSSI) {
			means[i].RSSI += m.RSSI
			counts[i].strengths++
		}
	}
	for i, c := range counts {
		means[i].P /= c.rows
		means[i].RSSI /= c.strengths // NaN if there is none
	}
	return slices.DeleteFunc(means, func(m topology.Measurement) bool { return m.P == 0 })
}
