// Package energy keeps each node's radio state, battery and ledger. It charges
// what it is told to, and does not know why a radio is on.
package energy

// Model holds the prices of any radio; those that its kind lacks are zero.
type Model struct {
	// ByLinkCost marks the unit radio, which charges link cost times message size and nothing else.
	ByLinkCost bool
	// Joules for a bit. Amplifier is multiplied by distance squared, and Multipath by its fourth power.
	Send, Receive, Amplifier, Multipath, Fusion float64
	// Watts while the radio has no frame to send or receive.
	ListenW, SleepW float64
	// HasStates and HasFusion say whether idle time and merging are charged at all, whatever their price.
	HasStates, HasFusion bool
}

// SendOver returns what the sender spends on a bit that goes the given distance.
func (m *Model) SendOver(metres float64) float64 {
	square := metres * metres
	return m.Send + max(m.Amplifier, m.Multipath*square)*square
}
