package phy

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// row returns nodes at the given metres along a line, all linked.
func row(t *testing.T, x ...float64) *topology.Network {
	points := make([]topology.Point, len(x))
	for i := range x {
		points[i].X = x[i]
	}
	network, err := topology.New(topology.Parts{Positions: points})
	if err == nil {
		network, err = network.Connect(math.Inf(1))
	}
	if err != nil {
		t.Fatal(err)
	}
	return network
}

// heardAt is a channel on which only node 0 listens. Node v reaches it with dBm[v−1], over a noise of −100 dBm.
type heardAt struct {
	Channel
	overlap     Overlap
	dBm         []float64
	probability []float64
}

func (c heardAt) Properties() Properties {
	return Properties{Overlap: c.overlap, NoiseDBm: -100, Sensitivity: lockSINR, Calibrated: c.overlap != Destructive}
}

func (c heardAt) Receivers(u topology.Node, _ Moment, _ *Receivers) Receivers {
	r := Receivers{Nodes: []topology.Node{0}, CommonProbability: 0.9}
	if c.probability != nil {
		r.Probability = c.probability[u-1 : u]
	}
	if c.overlap != Destructive {
		r.SNR = []float32{float32(math.Pow(10, (c.dBm[u-1]+100)/10))}
	}
	return r
}

// clock is a kernel with no events of its own.
type clock struct{ kernel.Kernel }

func (c *clock) Handle(kernel.Event) {}

func (c *clock) wait(t *testing.T, d time.Duration) {
	c.Register(c).After(d, 0, 0, 0)
	if err := c.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
}

// standardBER is the bit error rate as IEEE 802.15.4 prints it.
func standardBER(sinr float64) float64 {
	sum, binomial := 0.0, 16.0
	for k := 2.0; k <= 16; k++ {
		binomial *= (17 - k) / k
		sum += math.Pow(-1, k) * binomial * math.Exp(20*sinr*(1/k-1))
	}
	return 8.0 / 15 / 16 * sum
}

func wantWithin(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s: got %v, want %v ± %v", what, got, want, margin)
	}
}
