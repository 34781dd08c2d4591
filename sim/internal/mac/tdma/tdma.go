// Package tdma sends IEEE 802.15.4 frames in slots that no other frame disturbs.
package tdma

import (
	"context"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

const (
	// wakeUp is the CC2420's time from sleep, in Castalia. It goes before every TDMA frame.
	wakeUp = 194 * time.Microsecond
	// emptySlot is how long a receiver listens in vain: until a frame's header would have passed.
	emptySlot = wakeUp + phy.HeaderBytes*phy.ByteTime
)

// Config holds the settings of the MAC.
type Config struct{ Retries, QueuePackets int }

// Properties implements [mac.Config].
func (Config) Properties() mac.Properties {
	return mac.Properties{
		Framing: phy.StandardFraming(mac.ShortAddressHeader), AckBytes: mac.AckBytes, Interference: true, SensedDBm: math.Inf(1),
	}
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	l := mac.NewLink(env, c.Properties().Framing, c.Retries)
	if !env.Planned {
		return newNodeSlots(l, c.QueuePackets)
	}
	m := &linkSlots{}
	m.Init(l, c.QueuePackets, m.wake)
	return m
}

// linkSlots is TDMA for a plan: each transfer has a slot that holds its largest packet with all retries.
type linkSlots struct{ mac.CollisionFree }

func (m *linkSlots) HopTime(bytes int) time.Duration { return m.TimeWithRetries(bytes, wakeUp) }

// wake turns both radios on for a moment before a frame, to wake up or turn round.
func (m *linkSlots) wake(v topology.Node) {
	p := m.Head(v)
	if !m.Listen(p, v, wakeUp) {
		m.Stop(v)
		return
	}
	if p.To != phy.Broadcast {
		m.Listen(p, p.To, wakeUp)
	}
	m.StartAfter(wakeUp, v)
}

func (m *linkSlots) Schedule(ctx context.Context, transfers []mac.Transfer, earliest time.Duration) (time.Duration, error) {
	s := mac.ListScheduler{Channel: m.Air.Channel, Nodes: m.Nodes.Len(), Frequencies: 1, Duration: m.HopTime}
	return s.Schedule(ctx, transfers, earliest)
}

func (m *linkSlots) Open(t *mac.Transfer) {
	m.Nodes.Wake(t.To, 1)
	if m.Queued(t.From) == 0 {
		m.Nodes.Listen(t.To, emptySlot)
	} else {
		m.Nodes.Wake(t.From, 1)
	}
}
