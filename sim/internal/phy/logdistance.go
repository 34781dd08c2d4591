package phy

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

const (
	// maxShadowing is how many standard deviations of shadowing the search for receivers allows.
	maxShadowing   = 3
	shadowingBands = 512
	// maxReceivers bounds the receivers of all nodes together, at 8 bytes each.
	maxReceivers = 400_000_000
)

// PathLoss holds the settings of a [LogDistance] channel.
type PathLoss struct {
	PowerDBm, SensitivityDBm, NoiseDBm        float64
	Exponent, Loss1mDB, ShadowingDB, CutoffDB float64
	// SensedDBm is the weakest signal that the MAC's carrier sense reacts to, or +Inf.
	SensedDBm float64
	Shadowing kernel.RandomTable
}

// LogDistance is the log-distance channel with log-normal shadowing.
type LogDistance struct {
	PathLoss
	network *topology.Network
	// snr1mDB is the signal over the noise at one metre.
	snr1mDB float64
	// Signals over the noise: the least that is received, and the least that is heard at all.
	sensitivity, cutoff float64
	errors              *errorCurve

	// Receivers are found when first needed, since most nodes of a large field never send.
	cells     func() *cells
	receivers []atomic.Pointer[Receivers]
	// reach is the squared distance that a pair can be heard over, by the band
	// that its uniform number falls in. It rules out most pairs without a logarithm.
	reach [shadowingBands]float64
}

// NewLogDistance returns the channel of a network.
func NewLogDistance(network *topology.Network, p PathLoss) *LogDistance {
	c := &LogDistance{
		PathLoss: p, network: network, snr1mDB: p.PowerDBm - p.Loss1mDB - p.NoiseDBm,
		sensitivity: max(fromDB(p.SensitivityDBm-p.NoiseDBm), lockSINR), errors: standardCurve(),
		receivers: make([]atomic.Pointer[Receivers], network.Len()),
	}
	c.cutoff = min(fromDB(-p.CutoffDB), c.sensitivity, fromDB(p.SensedDBm-p.NoiseDBm))
	if network.HasPositions() {
		for i := range c.reach {
			deviations := min(kernel.Normal(float64(i+1)/shadowingBands), maxShadowing)
			marginDB := c.snr1mDB + deviations*p.ShadowingDB - 10*math.Log10(c.cutoff)
			c.reach[i] = max(1, fromDB(2*marginDB/p.Exponent)) * (1 + 1e-6)
		}
		c.cells = sync.OnceValue(func() *cells { return newCells(network, math.Sqrt(c.reach[shadowingBands-1])) })
	}
	return c
}

// CheckSize refuses, from a sample of nodes, a field whose receivers would not fit in memory.
func (c *LogDistance) CheckSize() error {
	const samples = 16
	n, sum := len(c.receivers), 0
	if n*n <= maxReceivers {
		return nil
	}
	for i := range samples {
		sum += len(c.Receivers(topology.Node(i*n/samples), Mean(), nil).Nodes)
	}
	if sum/samples*n > maxReceivers {
		return fmt.Errorf("each of the %d nodes disturbs about %d others, which is too many to hold; "+
			"lower channel.cutoff_db or radio.power_dbm", n, sum/samples)
	}
	return nil
}

// quantile returns the uniform number behind the shadowing of a pair.
func (c *LogDistance) quantile(u, v topology.Node) float64 {
	return c.Shadowing.Uniform(int(min(u, v)), int(max(u, v)))
}

// SNR returns the signal over the noise between two nodes, the same both ways.
// Within a metre the loss is that at one metre.
func (c *LogDistance) SNR(u, v topology.Node) float64 {
	dB := c.snr1mDB - 10*c.Exponent*math.Log10(max(1, Length(c.network, u, v)))
	if c.ShadowingDB > 0 {
		dB += c.ShadowingDB * kernel.Normal(c.quantile(u, v))
	}
	// Receivers hold float32; rounding here keeps the two in agreement.
	return float64(float32(min(fromDB(dB), maxSNR)))
}

// Properties implements [Channel].
func (c *LogDistance) Properties() Properties {
	return Properties{Overlap: ErrorCurve, NoiseDBm: c.NoiseDBm, Sensitivity: c.sensitivity, Calibrated: true}
}

// RSSIDBm implements [Channel].
func (c *LogDistance) RSSIDBm(u, v topology.Node, _ Moment) float64 {
	return c.NoiseDBm + toDB(max(c.SNR(u, v), minSNR))
}

// Delivery implements [Channel].
func (c *LogDistance) Delivery(u, v topology.Node, bytes int, _ Moment) float64 {
	snr := c.SNR(u, v)
	if snr < c.sensitivity {
		return 0
	}
	return math.Exp(-8 * float64(bytes) * c.errors.hazard(snr))
}

// Receivers implements [Channel].
func (c *LogDistance) Receivers(u topology.Node, _ Moment, _ *Receivers) Receivers {
	if known := c.receivers[u].Load(); known != nil {
		return *known
	}
	linked, _ := c.network.Neighbours(u)
	near := slices.Clone(linked)
	if c.cells != nil {
		for v, square := range c.cells().around(u) {
			if square <= c.reach[int(c.quantile(u, v)*shadowingBands)] {
				near = append(near, v)
			}
		}
		slices.Sort(near)
		near = slices.Compact(near)
	}
	r := Receivers{Nodes: make([]topology.Node, 0, len(near)), SNR: make([]float32, 0, len(near))}
	for _, v := range near {
		if snr := c.SNR(u, v); snr >= c.cutoff {
			r.Nodes, r.SNR = append(r.Nodes, v), append(r.SNR, float32(snr))
		}
	}
	c.receivers[u].Store(&r)
	return r
}
