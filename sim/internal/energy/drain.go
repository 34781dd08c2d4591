package energy

import (
	"time"

	"github.com/aggsim/aggsim/topology"
)

// draining accounts for the frames after the end of a run. They take the place
// of idle time within it, so that a radio's states add up to its duration.
type draining struct {
	// spare is nil until the run has ended, and where radios sleep for free.
	spare     []spareTime
	saturated bool
}

// spareTime is the idle time of a run that a radio can still give to frames.
type spareTime struct{ sleepNS, listenNS float64 }

// StartDrain says that a run of such a length has ended.
func (n *Nodes) StartDrain(durationNS float64) {
	if n.radios == nil {
		return
	}
	n.spare = make([]spareTime, n.Len())
	for v := range topology.Node(n.Len()) {
		if !n.alive[v] || n.isSink[v] {
			continue
		}
		// The frame that is on the air has been paid for, beyond the end.
		a, beyond := n.sum(v), n.radios[v].busy
		onNS := a.OnNS - float64(beyond)
		n.spare[v] = spareTime{max(0, durationNS-onNS), onNS}
		if n.listenJPerNS > 0 {
			n.spare[v].listenNS = a.Joules[Listening] / n.listenJPerNS
		}
		n.replaceIdling(v, beyond)
	}
}

// Saturated reports whether some radio has had no idle time left for a frame after the end of the run.
func (n *Nodes) Saturated() bool { return n.saturated }

// saturates reports whether v lacks the idle time for a frame after the end of the run, and then stops the kernel.
func (n *Nodes) saturates(v topology.Node, takes time.Duration) bool {
	if s := n.spare[v]; !n.Model.HasStates || float64(takes) <= s.sleepNS+s.listenNS {
		return false
	}
	n.saturated = true
	n.kernel.Stop()
	return true
}

// replaceIdling refunds so much of v's idle time: sleep, or listening once there is no sleep left.
func (n *Nodes) replaceIdling(v topology.Node, d time.Duration) {
	s := &n.spare[v]
	sleepNS := min(float64(d), s.sleepNS)
	s.sleepNS -= sleepNS
	n.spend(v, Sleeping, -n.sleepJPerNS*sleepNS)
	n.refundListening(v, float64(d)-sleepNS)
}

// refundListening refunds up to so much of v's listening, and returns how much.
func (n *Nodes) refundListening(v topology.Node, ns float64) float64 {
	s := &n.spare[v]
	ns = min(ns, s.listenNS)
	s.listenNS -= ns
	n.current[v].OnNS -= ns
	n.spend(v, Listening, -n.listenJPerNS*ns)
	return ns
}

// displaceInDrain turns periodic listening into sleep, which the frame that displaces it then takes.
func (n *Nodes) displaceInDrain(v topology.Node, d time.Duration) {
	if n.alive[v] {
		ns := n.refundListening(v, float64(d))
		n.spare[v].sleepNS += ns
		n.spend(v, Sleeping, n.sleepJPerNS*ns)
	}
}
