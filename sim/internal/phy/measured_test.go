package phy

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/topology"
)

func link(from, to topology.Node, p, rssi float64) topology.Measurement {
	return topology.Measurement{From: from, To: to, P: p, RSSI: rssi, Channel: -1}
}

func TestStrengthsComeFromTheFileOrElseFromProbabilityAndLength(t *testing.T) {
	unknown := math.NaN()
	c := NewMeasured(row(t, 0, 2, 20, 30, 40, 50), Measurements{SensitivityDBm: -95, Capture: true, Links: []topology.Measurement{
		link(0, 5, 0.1, -71), link(0, 1, 1, unknown), link(0, 2, 0.995, unknown), link(0, 3, 0.8, unknown), link(0, 4, 0, unknown),
	}})
	spread := distuv.Normal{Mu: -95, Sigma: math.Hypot(3.6, 3)}
	for v, want := range []float64{spread.Quantile(0.99) + 30, spread.Quantile(0.99), spread.Quantile(0.8), spread.Quantile(1e-4), -71} {
		wantWithin(t, "strength", c.RSSIDBm(0, topology.Node(v+1), Mean()), want, 0.01)
	}
	if c.Properties().Calibrated {
		t.Error("estimated strengths are held against a CCA threshold")
	}
}

// The links are those of a disk round each node of a fine grid, and the channel is not told the positions.
func TestCommonReceiversTellHowLongAReliableLinkIs(t *testing.T) {
	const side, radius, centre = 21, 5, 21*10 + 5
	network, err := topology.New(topology.Parts{Nodes: side * side})
	if err != nil {
		t.Fatal(err)
	}
	m := Measurements{SensitivityDBm: -95 - reliableMarginDB}
	for u := range topology.Node(side * side) {
		for v := range topology.Node(side * side) {
			if d := math.Hypot(float64(u/side-v/side), float64(u%side-v%side)); d > 0 && d <= radius {
				m.Links = append(m.Links, link(u, v, 1, math.NaN()))
			}
		}
	}
	c := NewMeasured(network, m)
	for d := topology.Node(1); d <= radius; d++ {
		wantWithin(t, "strength", c.RSSIDBm(centre, centre+d, Mean()), -95+30*math.Log10(radius/float64(d)), 1.5)
		wantWithin(t, "the way back", c.RSSIDBm(centre+d, centre, Mean()), c.RSSIDBm(centre, centre+d, Mean()), 0)
	}
}

func TestStrengthsVaryByFrequencyAndFrame(t *testing.T) {
	const n = 400
	network, err := topology.New(topology.Parts{Nodes: n + 1})
	if err != nil {
		t.Fatal(err)
	}
	for hops, wantDB := range map[bool]float64{true: 3.6, false: 0} {
		m := Measurements{Capture: true, Hops: hops, Random: 2}
		for v := range topology.Node(n) {
			m.Links = append(m.Links, link(n, v, 0.7, -70))
		}
		c := NewMeasured(network, m)
		var byFrame, byFrequency []float64
		now := Moment{1e9, 11}
		heard := c.Receivers(n, now, &Receivers{})
		for v := range topology.Node(n) {
			rssi := c.RSSIDBm(n, v, now)
			wantWithin(t, "the strength that capture goes by", 10*math.Log10(float64(heard.SNR[v]))-100, rssi, 1e-4)
			wantWithin(t, "delivery", c.Delivery(n, v, 50, now), 0.7, 0)
			byFrame = append(byFrame, (rssi-c.RSSIDBm(n, v, Moment{1.01e9, 11}))/math.Sqrt2)
			byFrequency = append(byFrequency, (rssi-c.RSSIDBm(n, v, Moment{1e9, 12}))/math.Sqrt2)
		}
		wantWithin(t, "deviation between frames", stat.StdDev(byFrame, nil), 3, 0.3)
		wantWithin(t, "deviation between frequencies", stat.StdDev(byFrequency, nil), wantDB, 0.35)
	}
}

func TestATraceIsReplayedByTimeAndFrequency(t *testing.T) {
	at := func(second time.Duration, frequency int, to topology.Node, p, rssi float64) topology.Measurement {
		return topology.Measurement{Time: second * time.Second, Channel: frequency, To: to, P: p, RSSI: rssi}
	}
	trace := []topology.Measurement{at(0, 11, 1, 0.9, -60), at(5, 11, 2, 0.3, -90), at(10, 11, 1, 0, -99), at(10, 15, 1, 0.5, -80)}
	c := NewMeasured(row(t, 0, 1, 2), Measurements{Links: MeansOn(trace, 11), Trace: trace})
	for moment, want := range map[Moment][2]float64{
		{0, 11}: {0.9, 0.3}, {10e9 - 1, 11}: {0.9, 0.3}, {10e9, 11}: {0, 0.3}, {0, 15}: {0.5, 0}, {0, 26}: {0, 0}, Mean(): {0.45, 0.3},
	} {
		if got := [2]float64{c.Delivery(0, 1, 50, moment), c.Delivery(0, 2, 50, moment)}; got != want {
			t.Errorf("at %v: %v, want %v", moment, got, want)
		}
	}
	wantWithin(t, "strength on 15", c.RSSIDBm(0, 1, Moment{0, 15}), -80, 1e-4)
	wantWithin(t, "mean strength of the frames that arrived", c.RSSIDBm(0, 1, Mean()), -60, 1e-4)
	if p := c.Properties(); !p.Varies || !slices.Equal(p.Frequencies, []int{11, 15}) {
		t.Errorf("%+v", p)
	}
}

// Only links that were heard on all 16 frequencies count, since the others' weakest are missing.
func TestTheSpreadOverFrequenciesIsThatOfTheGrenobleTrace(t *testing.T) {
	path := fixture.Data(t, "traces/grenoble.k7.gz")
	file, err := topology.Read(path, topology.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := topology.ReadProbabilities(path, file.Network)
	if err != nil {
		t.Fatal(err)
	}
	links := map[[2]topology.Node][frequencies][]float64{}
	for _, m := range p.Trace {
		if key := [2]topology.Node{m.From, m.To}; m.P > 0 && m.Channel >= 0 {
			l := links[key]
			l[m.Channel-firstFrequency] = append(l[m.Channel-firstFrequency], m.RSSI)
			links[key] = l
		}
	}
	var overFrequency []float64
	for _, l := range links {
		if slices.ContainsFunc(l[:], func(rssi []float64) bool { return rssi == nil }) {
			continue
		}
		var means []float64
		for _, rssi := range l {
			means = append(means, stat.Mean(rssi, nil))
		}
		overFrequency = append(overFrequency, stat.Variance(means, nil))
	}
	wantWithin(t, "over frequency", math.Sqrt(stat.Mean(overFrequency, nil)), frequencySpreadDB, 0.05)
}

// Over many frames, what is left of a strength's variation is the part of its frequency.
func TestAFrequencyIsAsGoodBothWays(t *testing.T) {
	c := NewMeasured(row(t, 0, 1), Measurements{
		Capture: true, Hops: true, Random: 3, Links: []topology.Measurement{link(0, 1, 1, -70), link(1, 0, 1, -70)},
	})
	for frequency := 11; frequency <= 26; frequency++ {
		difference := 0.0
		for i := range 1000 {
			at := Moment{float64(i) * 1e7, frequency}
			difference += (c.RSSIDBm(0, 1, at) - c.RSSIDBm(1, 0, at)) / 1000
		}
		wantWithin(t, "mean difference", difference, 0, 0.5)
	}
}
