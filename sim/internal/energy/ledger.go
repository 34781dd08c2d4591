package energy

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// State is what a node spends energy on.
type State int

// The states.
const (
	Sending State = iota
	Receiving
	Listening
	Sleeping
	Fusing
	states
)

// Account is what one node did.
type Account struct {
	Joules [states]float64
	// OnNS is the time for which its radio was on.
	OnNS float64
	// Frames counts the data frames that it sent.
	Frames int
}

// Total returns the joules of all states.
func (a *Account) Total() float64 {
	j := &a.Joules
	return j[Sending] + j[Receiving] + j[Listening] + j[Sleeping] + j[Fusing]
}

// Add adds times·b.
func (a *Account) Add(b *Account, times int) {
	for s := range a.Joules {
		// The conversion forbids a fused multiply-add, which rounds differently on some processors.
		a.Joules[s] += float64(b.Joules[s] * float64(times))
	}
	a.OnNS += float64(b.OnNS * float64(times))
	a.Frames += b.Frames * times
}

// trim removes the rounding error by which an empty battery may seem overdrawn, or refunded idle time below 0.
func (a *Account) trim(batteryJ float64) {
	a.Joules[Listening], a.Joules[Sleeping] = max(0, a.Joules[Listening]), max(0, a.Joules[Sleeping])
	for a.Total() > batteryJ {
		largest := &a.Joules[slices.Index(a.Joules[:], slices.Max(a.Joules[:]))]
		*largest = math.Nextafter(*largest-(a.Total()-batteryJ), 0)
	}
}

// ledger keeps each node's sums as closed + repeats·last + current, for the reason given at metrics.Totals.
type ledger struct {
	// closed is nil until two blocks differ.
	current, last, closed []Account
	repeats               int
}

// sum returns all that v has done since round 1 began.
func (l *ledger) sum(v topology.Node) Account {
	a := l.current[v]
	if l.closed != nil {
		a.Add(&l.closed[v], 1)
	}
	a.Add(&l.last[v], l.repeats)
	return a
}

// CountFrame counts a data frame that v sends.
func (n *Nodes) CountFrame(v topology.Node) { n.current[v].Frames++ }

// SameAsLastBlock reports whether every node spent and sent in the current block of rounds what it did in the last.
func (n *Nodes) SameAsLastBlock() bool {
	for v := range n.current {
		if a, b := &n.current[v], &n.last[v]; a.Joules != b.Joules || a.Frames != b.Frames {
			return false
		}
	}
	return true
}

func (l *ledger) openClosed() {
	if l.closed == nil {
		l.closed = make([]Account, len(l.last))
	}
}

// CloseBlock enters the current block, and reports whether it drew on a battery that can run out.
func (n *Nodes) CloseBlock(copyOfLast bool) (spent bool) {
	if copyOfLast {
		// A radio that listens for free may have been on for another time; the earlier copies keep theirs.
		for v := range n.last {
			if change := n.current[v].OnNS - n.last[v].OnNS; change != 0 {
				n.openClosed()
				n.closed[v].OnNS -= change * float64(n.repeats)
				n.last[v].OnNS = n.current[v].OnNS
			}
		}
		n.repeats++
	} else {
		if n.repeats > 0 {
			n.openClosed()
			for v := range n.closed {
				n.closed[v].Add(&n.last[v], n.repeats)
			}
		}
		n.current, n.last, n.repeats = n.last, n.current, 1
	}
	clear(n.current)
	n.refresh()
	for v := range n.last {
		if n.last[v].Joules != [states]float64{} && !math.IsInf(n.startJ[v], 1) {
			return true
		}
	}
	return false
}

// AffordableBlocks returns how many copies of the last block, up to limit, surely empty no battery.
func (n *Nodes) AffordableBlocks(limit int) int {
	if !n.finite {
		return limit
	}
	for v := range n.last {
		// One block short of empty: the last is simulated, so rounding here decides nothing.
		if each := n.last[v].Total(); each > 0 && n.left[v] < float64(limit+1)*each {
			limit = min(limit, int(n.left[v]/each)-1)
		}
	}
	return limit
}

// RepeatBlock enters copies of the last block without their being simulated.
func (n *Nodes) RepeatBlock(times int) {
	n.repeats += times
	n.refresh()
}

// refresh works out the batteries from the ledger.
func (n *Nodes) refresh() {
	if !n.finite {
		return
	}
	for v, isSink := range n.isSink {
		if !isSink && n.alive[v] {
			a := n.sum(topology.Node(v))
			n.left[v] = max(0, n.startJ[v]-a.Total())
		}
	}
}

// Statement returns all that v has done since round 1 began, and what is left in its battery.
func (n *Nodes) Statement(v topology.Node) (a Account, leftJ float64) {
	a = n.sum(v)
	a.trim(n.startJ[v])
	return a, n.startJ[v] - a.Total()
}

// MostUsed returns the largest share of its battery that any node has spent.
func (n *Nodes) MostUsed() float64 {
	most := 0.0
	for v := range topology.Node(len(n.alive)) {
		if a := n.sum(v); a.Total() > 0 {
			most = max(most, a.Total()/n.startJ[v])
		}
	}
	return most
}

// EndWarmup sets apart what each node has spent before round 1, and returns it.
func (n *Nodes) EndWarmup() []float64 {
	spentJ := make([]float64, n.Len())
	n.startJ = slices.Clone(n.startJ)
	for v := range spentJ {
		n.current[v].trim(n.startJ[v])
		spentJ[v] = n.current[v].Total()
		n.startJ[v] -= spentJ[v]
	}
	clear(n.current)
	n.refresh()
	return spentJ
}

// OnNS returns how long v's radio has been on since round 1 began.
func (n *Nodes) OnNS(v topology.Node) float64 { return n.sum(v).OnNS }
