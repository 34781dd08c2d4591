package mac

import (
	"context"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

const (
	// wakeUp is the CC2420's time from sleep, in Castalia. It goes before every TDMA frame.
	wakeUp = 194 * time.Microsecond
	// emptySlot is how long a receiver listens in vain: until a frame's header would have passed.
	emptySlot = wakeUp + phy.HeaderBytes*phy.ByteTime
)

// TDMA sends IEEE 802.15.4 frames in slots that no other frame disturbs.
type TDMA struct{ Retries int }

// Properties implements [Config].
func (TDMA) Properties() Properties {
	return Properties{
		Framing: phy.StandardFraming(shortAddressHeader), AckBytes: ackBytes, Interference: true, SensedDBm: math.Inf(1),
		Overrun: "the TDMA schedule does not fit in it, so each round began when the last had ended",
	}
}

// New implements [Config].
func (c TDMA) New(env *Env) MAC {
	l := newLink(env, c.Properties().Framing, c.Retries)
	if !env.Planned {
		return newNodeSlots(l)
	}
	m := &linkSlots{}
	m.init(l, m.wake)
	return m
}

// linkSlots is TDMA for a plan: each transfer has a slot that holds its largest packet with all retries.
type linkSlots struct{ collisionFree }

func (m *linkSlots) HopTime(bytes int) time.Duration { return m.hopTime(bytes, wakeUp) }

// wake turns both radios on for a moment before a frame, to wake up or turn round.
func (m *linkSlots) wake(v topology.Node) {
	if !m.Nodes.Listen(v, wakeUp) {
		m.stop(v)
		return
	}
	if to := m.head(v).To; to != phy.Broadcast {
		m.Nodes.Listen(to, wakeUp)
	}
	m.events.After(wakeUp, frameDue, v, 0)
}

func (m *linkSlots) Schedule(ctx context.Context, transfers []Transfer, earliest time.Duration) (time.Duration, error) {
	s := listScheduler{channel: m.Air.Channel, nodes: m.Nodes.Len(), frequencies: 1, duration: m.HopTime}
	return s.schedule(ctx, transfers, earliest)
}

func (m *linkSlots) Open(t *Transfer) {
	if m.length(t.From) == 0 {
		m.Nodes.Listen(t.To, emptySlot)
	}
}
