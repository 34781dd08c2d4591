package sim

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

// RoundState is the network at the end of a round, sinks apart. Round 0 is the start.
type RoundState struct {
	Round int
	// Connected counts the living nodes that a path of living nodes joins to a sink.
	Alive, Connected int
	// LeftJ is what the limited batteries of the living nodes hold.
	LeftJ float64
	// Delivered counts the readings that have reached a sink so far.
	Delivered int
}

// maxCurvePoints bounds a curve, however long the run.
const maxCurvePoints = 128

// curve keeps the states of the rounds that are multiples of stride, a power of
// 2. So the rounds of a longer run are among those of a shorter one, and runs can be averaged.
type curve struct {
	points []RoundState
	stride int
	// block holds the state before the last block of rounds, and after each of its rounds.
	block []RoundState
}

func (s *simulation) startCurve() {
	if s.keepCurve {
		s.findConnected()
		s.curve = &curve{stride: 1}
		s.curve.record(s.roundState())
	}
}

func (s *simulation) roundState() RoundState {
	state := RoundState{
		Round: s.Kernel.Round, Alive: s.field.sensors() - len(s.Nodes.Deaths), Connected: s.life.connected,
		Delivered: s.totals.SoFar().Delivered,
	}
	for v, alive := range s.Nodes.Alive() {
		if alive && !math.IsInf(s.field.batteryJ[v], 1) {
			_, leftJ := s.Nodes.Statement(topology.Node(v))
			state.LeftJ += leftJ
		}
	}
	return state
}

// next returns the next round to keep.
func (c *curve) next() int { return len(c.points) * c.stride }

func (c *curve) keep(state RoundState) {
	if c.points = append(c.points, state); len(c.points) > maxCurvePoints {
		for i := 0; i < len(c.points); i += 2 {
			c.points[i/2] = c.points[i]
		}
		c.points, c.stride = c.points[:(len(c.points)+1)/2], 2*c.stride
	}
}

func (c *curve) record(state RoundState) {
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
// out whether the copies are then played or skipped, so a trace changes no digit.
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
func (c *curve) resume(state RoundState) { c.block = append(c.block[:0], state) }

// finish returns the curve, which ends with the given state.
func (c *curve) finish(last RoundState) []RoundState {
	if n := len(c.points) - 1; c.points[n].Round == last.Round {
		c.points = c.points[:n]
	}
	return append(c.points, last)
}
