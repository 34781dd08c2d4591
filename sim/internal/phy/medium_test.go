package phy

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

const frameBytes = 50

// overlapping sends a frame from node 1 to node 0. Each other sender starts halfway through it, and ends before it does.
func overlapping(t *testing.T, c heardAt) (first, second Reception) {
	var k clock
	m := NewMedium(NewAir(&k.Kernel, c), len(c.dBm)+1, -85)
	m.Start(1, 0)
	k.wait(t, 25*ByteTime)
	for v := range topology.Node(len(c.dBm) - 1) {
		m.Start(v+2, 0)
	}
	k.wait(t, 10*ByteTime)
	for v := range topology.Node(len(c.dBm) - 1) {
		second = m.End(v+2, 0, 10)
	}
	k.wait(t, 15*ByteTime)
	return m.End(1, 0, frameBytes), second
}

// inOneSlot returns how the frame of node 1 fares at node 0 if all nodes send in one slot.
func inOneSlot(c heardAt) Reception {
	var k clock
	air := NewAir(&k.Kernel, c)
	s := NewSlot(air, len(c.dBm)+1)
	for range 2 { // the first slot must leave nothing behind
		s.Next()
		for v := topology.Node(len(c.dBm)); v > 0; v-- {
			heard := air.Receivers(v, DefaultChannel)
			s.Hear(v, &heard, 0)
		}
	}
	return s.Reception(0, 1, frameBytes)
}

func TestWhatSurvivesAnOverlap(t *testing.T) {
	for _, c := range []struct {
		overlap Overlap
		dBm     []float64
		want    float64
	}{
		{Destructive, []float64{-60}, 0.9},
		{Destructive, []float64{-60, -90}, 0},
		{Capture, []float64{-105}, 0.9}, // the probability has allowed for noise
		{Capture, []float64{-60, -70}, 0.9},
		{Capture, []float64{-70, -60}, 0},
	} {
		channel := heardAt{overlap: c.overlap, dBm: c.dBm}
		unslotted, _ := overlapping(t, channel)
		for _, r := range []Reception{unslotted, inOneSlot(channel)} {
			if math.Abs(r.Probability-c.want) > 1e-9 || r.Disturbed != (c.want == 0) {
				t.Errorf("%+v: %+v", c, r)
			}
		}
	}
}

// Frames that lie 3 dB below together destroy 1% of the frames for every 20 bytes that they overlap.
func TestCaptureMeetsTheCoChannelRejection(t *testing.T) {
	for _, dBm := range [][]float64{{-60, -63}, {-60, -66.0103, -66.0103}} {
		channel := heardAt{overlap: Capture, dBm: dBm}
		r, _ := overlapping(t, channel)
		wantWithin(t, "10 bytes", r.Probability, 0.9*math.Pow(0.99, 0.5), 1e-5)
		wantWithin(t, "50 bytes", inOneSlot(channel).Probability, 0.9*math.Pow(0.99, 2.5), 1e-5)
	}
	wantWithin(t, "frames of one strength", inOneSlot(heardAt{overlap: Capture, dBm: []float64{-60, -60}}).Probability, 0, 0.01)
}

func TestTheErrorCurveHoldsForEachStretchOfAFrame(t *testing.T) {
	channel := heardAt{overlap: ErrorCurve, dBm: []float64{-98, -101}}
	alone, disturbed := standardBER(math.Pow(10, 0.2)), standardBER(math.Pow(10, 0.2)/(1+math.Pow(10, -0.1)))
	r, _ := overlapping(t, channel)
	wantWithin(t, "unslotted", r.Probability, math.Pow(1-alone, 8*40)*math.Pow(1-disturbed, 8*10), 1e-5)
	wantWithin(t, "slotted", inOneSlot(channel).Probability, math.Pow(1-disturbed, 8*frameBytes), 1e-4)
}

func TestOnlyAFaintFrameGivesWayToALaterOne(t *testing.T) {
	for probability, want := range map[float64]float64{0.6: 0, 0.4: 1} {
		first, second := overlapping(t, heardAt{overlap: Capture, dBm: []float64{-95, -60}, probability: []float64{probability, 1}})
		if first.Probability > 1e-9 || !first.Disturbed || second.Probability != want {
			t.Errorf("after a frame of probability %v: %+v and %+v", probability, first, second)
		}
	}
	if _, second := overlapping(t, heardAt{overlap: ErrorCurve, dBm: []float64{-95, -60}}); second.Locked {
		t.Error("on the error curve a receiver left a frame for a later one")
	}
}

func TestCarrierSenseAddsSignalsUp(t *testing.T) {
	var k clock
	m := NewMedium(NewAir(&k.Kernel, heardAt{overlap: Capture, dBm: []float64{-87, -87}}), 3, -85)
	m.StartCarrier(1)
	one := m.Busy(0)
	m.StartCarrier(2)
	two := m.Busy(0)
	m.StopCarrier(1)
	m.StopCarrier(2)
	silent := m.Busy(0)
	m.Start(1, 2)
	if locked := m.Busy(0); one || !two || silent || !locked {
		t.Errorf("busy with one carrier %v, with two %v, with none %v, and while following a weak frame %v", one, two, silent, locked)
	}
}

func TestARadioThatTurnsRoundMissesAFramesStart(t *testing.T) {
	for wait, want := range map[time.Duration]bool{Turnaround - 1: false, Turnaround: true} {
		var k clock
		m := NewMedium(NewAir(&k.Kernel, heardAt{}), 2, -85)
		m.Deafen(0, k.Now().Add(Turnaround))
		k.wait(t, wait)
		m.Start(1, 0)
		k.wait(t, time.Millisecond)
		if r := m.End(1, 0, frameBytes); r.Locked != want {
			t.Errorf("after %v: %+v", wait, r)
		}
	}
}

func TestASenderLetsGoOfAFaintFrame(t *testing.T) {
	var k clock
	m := NewMedium(NewAir(&k.Kernel, heardAt{overlap: Capture, dBm: []float64{-99}, probability: []float64{0.2}}), 2, -85)
	m.Start(1, 0)
	busy := m.Busy(0)
	m.Deafen(0, k.Now().Add(time.Millisecond))
	if r := m.End(1, 0, frameBytes); busy || r.Locked {
		t.Errorf("busy %v: %+v", busy, r)
	}
}

// A carrier is on the air from the start of a frame of 50 bytes, or from its middle.
func TestACarrierDisturbsWhileItLasts(t *testing.T) {
	disturbed := standardBER(math.Pow(10, 2.0) / (1 + math.Pow(10, 2.0)))
	for _, quiet := range []int{0, 25} {
		var k clock
		m := NewMedium(NewAir(&k.Kernel, heardAt{overlap: ErrorCurve, dBm: []float64{-80, -80}}), 3, -85)
		if quiet == 0 {
			m.StartCarrier(2)
		}
		m.Start(1, 0)
		if k.wait(t, time.Duration(quiet)*ByteTime); quiet > 0 {
			m.StartCarrier(2)
		}
		k.wait(t, time.Duration(frameBytes-quiet)*ByteTime)
		r := m.End(1, 0, frameBytes)
		wantWithin(t, "probability", r.Probability, math.Pow(1-disturbed, float64(8*(frameBytes-quiet))), 1e-4)
		if !r.Disturbed {
			t.Errorf("with %d quiet bytes, the link is blamed", quiet)
		}
	}
}

// strict cuts off all that is not 5 dB above the noise.
type strict struct{ heardAt }

func (c strict) Properties() Properties {
	p := c.heardAt.Properties()
	p.Sensitivity = math.Pow(10, 0.5)
	return p
}

func TestNoSlotLocksOnBelowTheSensitivity(t *testing.T) {
	for dBm, want := range map[float64]bool{-94.9: true, -95.1: false} {
		var k clock
		air := NewAir(&k.Kernel, strict{heardAt{overlap: ErrorCurve, dBm: []float64{dBm}}})
		s, heard := NewSlot(air, 2), air.Receivers(1, DefaultChannel)
		s.Next()
		s.Hear(0, &heard, 0)
		if r := s.Reception(0, 0, frameBytes); r.Locked != want || r.Disturbed {
			t.Errorf("at %v dBm: %+v", dBm, r)
		}
	}
}
