package rounds

import (
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/topology"
)

const (
	// settledWithin is how far the first death at the drain of a run's later part may be from that at the whole run's.
	settledWithin = 0.05
	// slowestTimer is about two of RPL's longest Trickle intervals. A shorter run may not have met all control traffic.
	slowestTimer = 30 * time.Minute
)

// Projection says when the batteries would be empty, at the mean drain of the run. Times count from the start of round 1.
type Projection struct {
	// EmptyNS is by node: the real time if its battery ran out, and +Inf if it has none, draws nothing, or failed.
	EmptyNS []float64
	// First is the node whose battery is empty first.
	First   topology.Node
	Settled bool
}

// snapshot is what each node had spent some time into the run. The zero value is the start of round 1.
type snapshot struct {
	round  int
	timeNS float64
	spentJ []float64
	// horizon is the last round of the routes that were in force.
	horizon int
}

// snapshotDue reports whether the run is twice as long as at the last snapshot.
// One of the last two then lies in its middle third, however long it turns out to be.
func (l *Loop) snapshotDue() bool { return l.Kernel.Round >= 2*l.latest.round }

func (l *Loop) snapshot() snapshot {
	s := snapshot{round: l.Kernel.Round, timeNS: l.Totals.Sum().SpanNS}
	_, s.horizon = l.agent.Horizon()
	if l.Nodes.Finite() {
		s.spentJ = make([]float64, l.Nodes.Len())
		for v := range s.spentJ {
			account, _ := l.Nodes.Statement(topology.Node(v))
			s.spentJ[v] = account.Total()
		}
	}
	return s
}

// halfway returns the snapshot that is nearest to the middle of the run.
func (l *Loop) halfway() snapshot {
	if l.earlier.round+l.latest.round < l.Kernel.Round {
		return l.latest
	}
	return l.earlier
}

// emptyNS returns when the battery of a living node would be empty, at its drain since a snapshot.
func (l *Loop) emptyNS(v topology.Node, since snapshot, nowNS float64) float64 {
	account, leftJ := l.Nodes.Statement(v)
	spentJ := account.Total()
	if since.spentJ != nil {
		spentJ -= since.spentJ[v]
	}
	if !l.Nodes.Mortal(v) || spentJ <= 0 {
		return math.Inf(1)
	}
	return nowNS + leftJ/spentJ*(nowNS-since.timeNS)
}

// recentFirstDeathNS returns when the first living node's battery would be empty, at the drain since a snapshot.
func (l *Loop) recentFirstDeathNS(since snapshot) float64 {
	first, nowNS := math.Inf(1), l.Totals.Sum().SpanNS
	for v := topology.Node(0); l.Nodes.Finite() && int(v) < l.Nodes.Len(); v++ {
		first = min(first, l.emptyNS(v, since, nowNS))
	}
	return first
}

// project makes the projection of a run that has ended. recentNS is the first death at the drain of its later part.
func (l *Loop) project(recentNS float64) {
	if !l.Nodes.Finite() {
		return
	}
	p, nowNS := &Projection{EmptyNS: make([]float64, l.Nodes.Len())}, l.Totals.Sum().SpanNS
	for v := range p.EmptyNS {
		p.EmptyNS[v] = l.emptyNS(topology.Node(v), snapshot{}, nowNS)
	}
	for i, d := range l.Nodes.Deaths {
		if !d.Failed {
			p.EmptyNS[d.Node] = l.LivedNS[i]
		}
	}
	firstNS := slices.Min(p.EmptyNS)
	if math.IsInf(firstNS, 1) {
		return
	}
	p.First = topology.Node(slices.Index(p.EmptyNS, firstNS))
	doubt := l.doubt(firstNS, recentNS)
	p.Settled, l.Projection = !l.Nodes.Alive()[p.First] || doubt == "", p
	if !p.Settled {
		l.Note("The drain has not settled, so projected_first_death_days may be far off: " + doubt + ". A longer simulation.duration makes it surer.")
	}
}

// doubt returns why the run's drain may not last until the first death, or "".
func (l *Loop) doubt(firstNS, recentNS float64) string {
	middle := l.halfway()
	_, horizon := l.agent.Horizon()
	switch {
	case middle.round == 0:
		return "the run has only one round or cycle"
	case math.Abs(recentNS/firstNS-1) > settledWithin:
		return "the later part of the run gives a life that differs by more than 5%"
	case l.Perpetual && l.Totals.Sum().SpanNS < float64(slowestTimer):
		return "a run of under 30 minutes may miss some control traffic"
	case horizon > 0 && horizon == middle.horizon && float64(horizon)*float64(l.Period) < firstNS:
		return "the protocol will change its routes before then"
	}
	return ""
}
