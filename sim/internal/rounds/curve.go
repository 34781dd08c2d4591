package rounds

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

// State is sim.RoundState.
type State struct {
	Round            int
	Alive, Connected int
	LeftJ            float64
	Delivered        int
}

// maxCurvePoints bounds a curve, however long the run.
const maxCurvePoints = 128

// curve keeps the states of the rounds that are multiples of stride, a power of
// 2. So the rounds of a longer run are among those of a shorter one, and runs can be averaged.
type curve struct {
	points []State
	stride int
	// block holds the state before the last block of rounds, and after each of its rounds.
	block []State
}

func (l *Loop) startCurve() {
	if l.KeepCurve {
		l.findConnected()
		l.curve = &curve{stride: 1}
		l.curve.record(l.roundState())
	}
}

func (l *Loop) roundState() State {
	state := State{
		Round: l.Kernel.Round, Alive: l.sensors - len(l.Nodes.Deaths), Connected: l.Connectivity.connected,
		Delivered: l.Totals.SoFar().Delivered,
	}
	for v, alive := range l.Nodes.Alive() {
		if alive && !math.IsInf(l.BatteryJ[v], 1) {
			_, leftJ := l.Nodes.Statement(topology.Node(v))
			state.LeftJ += leftJ
		}
	}
	return state
}

// next returns the next round to keep.
func (c *curve) next() int { return len(c.points) * c.stride }

func (c *curve) keep(state State) {
	if c.points = append(c.points, state); len(c.points) > maxCurvePoints {
		for i := 0; i < len(c.points); i += 2 {
			c.points[i/2] = c.points[i]
		}
		c.points, c.stride = c.points[:(len(c.points)+1)/2], 2*c.stride
	}
}

func (c *curve) record(state State) {
	if c.block = append(c.block, state); state.Round == c.next() {
		c.keep(state)
	}
}

func (c *curve) startBlock() {
	if c != nil {
		c.block = append(c.block[:0], c.block[len(c.block)-1])
	}
}

// repeat keeps the states that fall in copies of the last block. It works them
// out whether the copies are then simulated or skipped, so a trace changes no digit.
func (c *curve) repeat(copies int) {
	if c == nil {
		return
	}
	length := len(c.block) - 1
	before, after := c.block[0], c.block[length]
	for c.next() <= after.Round+copies*length {
		ahead := c.next() - after.Round - 1
		state, times := c.block[1+ahead%length], 1+ahead/length
		state.Round, state.Delivered = c.next(), state.Delivered+times*(after.Delivered-before.Delivered)
		state.LeftJ = max(0, state.LeftJ-float64(float64(times)*(before.LeftJ-after.LeftJ)))
		c.keep(state)
	}
}

// resume goes on from the state after the copies.
func (c *curve) resume(state State) { c.block = append(c.block[:0], state) }

// Curve returns the states of a run that has ended, if they were kept.
func (l *Loop) Curve() []State {
	if l.curve == nil {
		return nil
	}
	points, last := l.curve.points, l.roundState()
	if n := len(points) - 1; points[n].Round == last.Round {
		points = points[:n]
	}
	return append(points, last)
}
