package energy

import (
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// slack is the share of a battery by which it may be overdrawn. It lets a
// battery pay for the last of n things that each cost 1/n of it, however they round.
const slack = 1e-12

// Nodes is the energy layer of one run. It knows who lives. Sinks have mains
// power: they are never charged and never die.
type Nodes struct {
	Model Model
	// Deaths are in the order in which they were noticed. OnDeath, if not nil, is told of each.
	Deaths  []Death
	OnDeath func(Death)

	kernel *kernel.Kernel
	isSink []bool
	alive  []bool
	// startJ is what each battery held when round 1 began; finite says whether any can run out.
	startJ []float64
	finite bool
	// left is exact between rounds; within one, the idle energy not yet charged comes off it.
	left []float64
	ledger
	idling
	draining
	// deathsBefore counts the deaths before the current block of rounds.
	deathsBefore int
}

// Death is the end of a node, At into its round.
type Death struct {
	Node  topology.Node
	Round int
	At    time.Duration
	// Failed is true if a failure killed the node, and not its battery.
	Failed bool
}

// New returns nodes whose radios sleep. batteryJ is +Inf for a sink and for an unlimited battery; it is not changed.
func New(k *kernel.Kernel, model Model, isSink []bool, batteryJ []float64) *Nodes {
	count := len(isSink)
	n := &Nodes{
		Model: model, kernel: k, isSink: isSink, alive: slices.Repeat([]bool{true}, count),
		startJ: batteryJ, left: slices.Clone(batteryJ), finite: slices.ContainsFunc(batteryJ, func(j float64) bool { return !math.IsInf(j, 1) }),
		ledger: ledger{current: make([]Account, count), last: make([]Account, count)},
		idling: idling{listenJPerNS: model.ListenW / 1e9, sleepJPerNS: model.SleepW / 1e9},
	}
	if model.HasStates || model.SelfDischarge > 0 {
		n.trackRadios()
	}
	return n
}

// Len returns the number of nodes.
func (n *Nodes) Len() int { return len(n.alive) }

// IsSink reports whether v is a sink.
func (n *Nodes) IsSink(v topology.Node) bool { return n.isSink[v] }

// Alive says who was alive when last charged or asked, which is exact between rounds. Do not change it.
func (n *Nodes) Alive() []bool { return n.alive }

// LeftJ returns what each battery holds, between rounds. Do not change it.
func (n *Nodes) LeftJ() []float64 {
	n.refresh()
	return n.left
}

// Finite reports whether any battery can run out.
func (n *Nodes) Finite() bool { return n.finite }

// Mortal reports whether v is alive and has a battery that can run out.
func (n *Nodes) Mortal(v topology.Node) bool { return n.alive[v] && !math.IsInf(n.startJ[v], 1) }

// Lives reports whether v is alive now.
func (n *Nodes) Lives(v topology.Node) bool {
	if n.idleKills && n.alive[v] {
		n.outlastsIdling(v, n.kernel.Elapsed())
	}
	return n.alive[v]
}

func (n *Nodes) affords(v topology.Node, joules float64) bool {
	return joules <= n.left[v] || !(joules > n.left[v]+n.startJ[v]*slack)
}

// Charge charges v for something that keeps its radio on for the given time,
// from the given moment in the round. A node that cannot pay spends what it has
// and dies, and the thing is not done.
func (n *Nodes) Charge(v topology.Node, s State, joules float64, from, takes time.Duration) bool {
	if n.isSink[v] {
		return true
	}
	if !n.alive[v] {
		return false
	}
	if n.spare != nil {
		if n.saturates(v, takes) {
			return true
		}
		n.replaceIdling(v, takes) // also if the battery runs out in the frame
	}
	if n.finite && !n.affords(v, joules+n.idleDebt(v, from)) {
		if n.outlastsIdling(v, from) {
			n.chargeIdle(v, from)
			n.spend(v, s, n.left[v])
			n.die(v, n.kernel.Elapsed(), false)
		}
		return false
	}
	if n.spare == nil && n.radios != nil {
		n.radios[v].busy += takes
	}
	n.current[v].OnNS += float64(takes)
	n.spend(v, s, joules)
	return true
}

// Send charges the sender of a frame that starts now.
func (n *Nodes) Send(v topology.Node, joules float64, air time.Duration) bool {
	return n.Charge(v, Sending, joules, n.kernel.Elapsed(), air)
}

// Receive charges the receiver of a frame that ends now.
func (n *Nodes) Receive(v topology.Node, bytes int, air time.Duration) bool {
	return n.Charge(v, Receiving, 8*float64(bytes)*n.Model.Receive, n.kernel.Elapsed()-air, air)
}

// Listen charges a radio that is on with nothing to receive, where it would otherwise sleep.
func (n *Nodes) Listen(v topology.Node, d time.Duration) bool {
	return n.Charge(v, Listening, n.Model.ListenW*d.Seconds(), n.kernel.Elapsed(), d)
}

// Sense charges v for making readings.
func (n *Nodes) Sense(v topology.Node, readings int) {
	if n.Model.ReadingJ > 0 {
		n.Charge(v, Sleeping, float64(readings)*n.Model.ReadingJ, n.kernel.Elapsed(), 0)
	}
}

// Fuse charges v for merging inputs of so many bytes in all.
func (n *Nodes) Fuse(v topology.Node, bytes int) bool {
	return n.Charge(v, Fusing, 8*float64(bytes)*n.Model.Fusion, n.kernel.Elapsed(), 0)
}

// Spent returns what v has spent on a state in the current block of rounds.
func (n *Nodes) Spent(v topology.Node, s State) float64 { return n.current[v].Joules[s] }

func (n *Nodes) spend(v topology.Node, s State, joules float64) {
	if n.finite {
		if left := n.left[v]; joules > left {
			joules = left
		}
		n.left[v] -= joules
	}
	n.current[v].Joules[s] += joules
}

// Fail stops v for good, whatever its battery holds.
func (n *Nodes) Fail(v topology.Node) {
	if n.Lives(v) {
		n.chargeIdle(v, n.kernel.Elapsed())
		n.die(v, n.kernel.Elapsed(), true)
	}
}

func (n *Nodes) die(v topology.Node, at time.Duration, failed bool) {
	n.alive[v] = false
	d := Death{v, n.kernel.Round, at, failed}
	n.Deaths = append(n.Deaths, d)
	if n.OnDeath != nil {
		n.OnDeath(d)
	}
}

// StartBlock implements [kernel.Repeater].
func (n *Nodes) StartBlock() { n.deathsBefore = len(n.Deaths) }

// Repeats implements [kernel.Repeater]: no node has died in the block.
func (n *Nodes) Repeats() bool { return len(n.Deaths) == n.deathsBefore }
