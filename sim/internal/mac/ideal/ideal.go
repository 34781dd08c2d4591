// Package ideal sends a packet as one frame with no overhead, which no other frame disturbs.
package ideal

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// Config holds the settings of the MAC.
type Config struct {
	BitRate               float64
	Retries, QueuePackets int
}

// Properties implements [mac.Config].
func (c Config) Properties() mac.Properties {
	return mac.Properties{
		Framing: phy.Framing{BitRate: c.BitRate}, AckBytes: mac.AckBytes, SensedDBm: math.Inf(1),
	}
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	m := &ideal{mac.CollisionFree{Concurrent: true}}
	m.Init(mac.NewLink(env, c.Properties().Framing, c.Retries), c.QueuePackets, m.StartFrame)
	return m
}

type ideal struct{ mac.CollisionFree }

func (m *ideal) HopTime(bytes int) time.Duration { return m.TimeWithRetries(bytes, 0) }
