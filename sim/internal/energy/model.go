// Package energy keeps each node's radio state, battery and ledger. It charges
// what it is told to, and does not know why a radio is on.
package energy

import (
	"math"
	"time"
)

// Model holds the prices of any radio; those that its kind lacks are zero.
type Model struct {
	// ByLinkCost marks the unit radio, which charges link cost times message size and nothing else.
	ByLinkCost bool
	// Joules for a bit. Amplifier is multiplied by distance squared, and Multipath by its fourth power.
	Send, Receive, Amplifier, Multipath, Fusion float64
	// Watts while the radio has no frame to send or receive.
	ListenW, SleepW float64
	// StartUp is how long a radio that was off listens before it is ready. StayOn keeps it on through the short gaps of a slot.
	StartUp time.Duration
	StayOn  bool
	// ProcessorJ is what the processor spends on each wake-up while the radio is still off. It counts as [Sleeping].
	ProcessorJ float64
	// ReadingJ is what the sensor and the processor spend on a reading, and SelfDischarge
	// the share of its capacity that a battery loses in a second. Both count as [Sleeping].
	ReadingJ, SelfDischarge float64
	// HasStates and HasFusion say whether idle time and merging are charged at all, whatever their price.
	HasStates, HasFusion bool
}

// SpendsIdle reports whether anything is charged as [Listening] or [Sleeping].
func (m *Model) SpendsIdle() bool { return m.HasStates || m.ReadingJ > 0 || m.SelfDischarge > 0 }

// SelfDischargeW returns what a battery of so many joules loses. Mains power loses nothing.
func (m *Model) SelfDischargeW(batteryJ float64) float64 {
	if math.IsInf(batteryJ, 1) {
		return 0
	}
	return m.SelfDischarge * batteryJ
}

// SendOver returns what the sender spends on a bit that goes the given distance.
func (m *Model) SendOver(metres float64) float64 {
	square := metres * metres
	return m.Send + max(m.Amplifier, m.Multipath*square)*square
}

// OnInGap returns for how much of a short gap the radio is on, if it must be ready at its end.
func (m *Model) OnInGap(gap time.Duration) time.Duration {
	if m.StayOn {
		return gap
	}
	return min(m.StartUp, gap)
}
