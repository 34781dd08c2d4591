package lpl

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

const (
	// With a learned phase the sender starts phaseGuard early, and strobes for phaseStrobe.
	phaseGuard  = 16 * time.Millisecond
	phaseStrobe = 16700 * time.Microsecond
	// A phase is forgotten after so many failures in a row, or failures over so long.
	maxPhaseFailures = 16
	maxPhaseFailing  = 30 * time.Second
)

// learnedPhase is when a neighbour was last met awake.
type learnedPhase struct {
	neighbour         topology.Node
	failures          int
	met, failingSince kernel.Time
}

func (m *lpl) phaseOf(v, neighbour topology.Node) int {
	return slices.IndexFunc(m.nodes[v].phases, func(p learnedPhase) bool { return p.neighbour == neighbour })
}

// waitForPhase returns how long v waits before it starts on a frame: the delay, and then until the guard time before a known phase.
func (m *lpl) waitForPhase(v, to topology.Node, delay time.Duration) (wait time.Duration, known bool) {
	i := m.phaseOf(v, to)
	if i < 0 {
		return delay, false
	}
	interval := m.config.WakeInterval
	late := (m.Kernel.Now().Add(delay+phaseGuard).Sub(m.nodes[v].phases[i].met)%interval + interval) % interval
	return delay + (interval-late)%interval, true
}

func (m *lpl) learnPhase(v, neighbour topology.Node, met kernel.Time) {
	if !m.config.LearnPhases {
		return
	}
	n := &m.nodes[v]
	if i := m.phaseOf(v, neighbour); i >= 0 {
		n.phases[i] = learnedPhase{neighbour: neighbour, met: met}
	} else {
		n.phases = append(n.phases, learnedPhase{neighbour: neighbour, met: met})
	}
}

func (m *lpl) phaseFailed(v, neighbour topology.Node) {
	i := m.phaseOf(v, neighbour)
	if i < 0 {
		return
	}
	n := &m.nodes[v]
	p := &n.phases[i]
	if p.failures == 0 {
		p.failingSince = m.Kernel.Now()
	}
	p.failures++
	if p.failures >= maxPhaseFailures || m.Kernel.Now().Sub(p.failingSince) >= maxPhaseFailing {
		n.phases = slices.Delete(n.phases, i, i+1)
	}
}
