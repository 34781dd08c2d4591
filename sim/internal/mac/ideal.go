package mac

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
)

// Ideal sends a packet as one frame with no overhead, which no other frame disturbs.
type Ideal struct {
	BitRate float64
	Retries int
}

// Properties implements [Config].
func (c Ideal) Properties() Properties {
	return Properties{
		Framing: phy.Framing{BitRate: c.BitRate}, AckBytes: ackBytes, SensedDBm: math.Inf(1),
		Overrun: "the ideal MAC lets them overlap without hindering each other, which flatters latency",
	}
}

// New implements [Config].
func (c Ideal) New(env *Env) MAC {
	m := &ideal{}
	m.init(newLink(env, c.Properties().Framing, c.Retries), m.startFrame)
	return m
}

type ideal struct{ collisionFree }

func (m *ideal) HopTime(bytes int) time.Duration { return m.hopTime(bytes, 0) }
