package rpl

import "time"

// ETX is kept in 128ths, as in RFC 6551. The estimator is Contiki-NG's.
const (
	etxUnit    = 128
	initialETX = 2 * etxUnit
	// noAckPenalty is added to the attempts of a packet that was never acknowledged.
	noAckPenalty = 12
	// The weight of a new sample in percent, in a fresh estimate and in a stale one.
	freshWeight = 10
	staleWeight = 25

	// An estimate is fresh if the link was used within freshFor, and its count of attempts has reached freshCount.
	freshFor      = 10 * time.Minute
	freshCount    = 4
	maxCount      = 16
	countHalfLife = 15 * time.Minute
)

// linkStats is what a node knows of its link to a neighbour.
type linkStats struct {
	etx int32
	// rssiDBm is a moving mean over its DIOs.
	rssiDBm float32
	// count is as it was at lastSent.
	count    int32
	lastSent time.Duration
}

func (s *linkStats) countAt(now time.Duration) int32 {
	return s.count >> (now/countHalfLife - s.lastSent/countHalfLife)
}

func (s *linkStats) fresh(now time.Duration) bool {
	return now-s.lastSent < freshFor && s.countAt(now) >= freshCount
}

// hear enters the strength of a DIO.
func (s *linkStats) hear(dBm float32) { s.rssiDBm += (dBm - s.rssiDBm) * freshWeight / 100 }

// sample enters a unicast packet. One of several frames counts as their mean.
func (s *linkStats) sample(now time.Duration, frames, attempts int, acked bool) {
	s.count, s.lastSent = int32(min(int(s.countAt(now))+attempts, maxCount)), now
	if !acked {
		attempts += noAckPenalty
	}
	weight := int32(staleWeight)
	if s.fresh(now) {
		weight = freshWeight
	}
	s.etx = (s.etx*(100-weight) + int32(attempts*etxUnit/frames)*weight) / 100
}
