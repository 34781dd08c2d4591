package phy

import (
	"maps"
	"slices"
	"sort"

	"github.com/aggsim/aggsim/topology"
)

// The channels of IEEE 802.15.4 at 2.4 GHz.
const (
	firstChannel = 11
	channels     = 16
)

// Replay is a [TimeVarying] channel that follows a trace of measurements. On
// each radio channel a link keeps its last measured probability, and has its
// first until then. A link that was never measured on a channel is absent there.
// A sender that was never measured on a channel has its means there.
type Replay struct {
	Measured
	// states are by sender and channel, in order of time.
	states [][channels][]linkState
}

// linkState is a sender's receivers from a time on.
type linkState struct {
	timeNS float64
	Receivers
}

// NewReplay returns the channel of a trace that is sorted by time, with the means of its links.
func NewReplay(means Measured, trace []topology.Measurement) *Replay {
	bySender := make([][]topology.Measurement, len(means))
	for _, m := range trace {
		bySender[m.From] = append(bySender[m.From], m)
	}
	r := &Replay{Measured: means, states: make([][channels][]linkState, len(means))}
	for u, all := range bySender {
		byChannel := slices.ContainsFunc(all, func(m topology.Measurement) bool { return m.Channel >= 0 })
		for c := range channels {
			if c > 0 && !byChannel {
				r.states[u][c] = r.states[u][0]
				continue
			}
			r.states[u][c] = linkStates(slices.DeleteFunc(slices.Clone(all), func(m topology.Measurement) bool {
				return m.Channel >= 0 && m.Channel != firstChannel+c
			}))
		}
	}
	return r
}

// linkStates follows the measurements of one sender on one channel.
func linkStates(trace []topology.Measurement) []linkState {
	probability := map[topology.Node]float64{}
	for _, m := range slices.Backward(trace) {
		probability[m.To] = m.P
	}
	receivers := slices.Sorted(maps.Keys(probability))
	var states []linkState
	for i, m := range trace {
		probability[m.To] = m.P
		if i+1 < len(trace) && trace[i+1].Time == m.Time {
			continue
		}
		s := linkState{timeNS: float64(m.Time)}
		for _, v := range receivers {
			if p := probability[v]; p > 0 {
				s.Nodes, s.Probability = append(s.Nodes, v), append(s.Probability, p)
			}
		}
		states = append(states, s)
	}
	return states
}

// ReceiversAt implements [TimeVarying].
func (r *Replay) ReceiversAt(u topology.Node, timeNS float64, frequency int) Receivers {
	states := r.states[u][frequency-firstChannel]
	if len(states) == 0 {
		return r.Measured[u]
	}
	i := sort.Search(len(states), func(i int) bool { return states[i].timeNS > timeNS })
	return states[max(i-1, 0)].Receivers
}
