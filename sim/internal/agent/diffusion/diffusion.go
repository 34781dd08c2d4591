// Package diffusion is directed diffusion with two-phase pull (Intanagonwiwat and others, 2000),
// with the delays of ns-2's diffusion3. All sinks share one interest, and act as one sink.
package diffusion

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/pool"
)

// Config holds the settings of diffusion.
type Config struct {
	// The mean times between the sink's interests and between a source's exploratory messages.
	// Negative ones follow from the time between readings.
	InterestPeriod, ExploratoryPeriod time.Duration
	// Unicast sends exploratory messages down each gradient in turn, and not by one broadcast.
	Unicast bool
	// LocalRepair lets a node whose paths have failed explore at once.
	LocalRepair bool
	// Merge says that relays merge readings, so that each must go to one neighbour only.
	Merge bool
	// HeaderBytes is the size of the header of every message.
	HeaderBytes int
}

const (
	// ns-2's periods suit its reading every 5 s. Slower readings stretch them in proportion.
	baseReadingPeriod     = 5 * time.Second
	baseInterestPeriod    = 30 * time.Second
	baseExploratoryPeriod = 60 * time.Second
	baseCheckPeriod       = 10 * time.Second
	// gradientLife counts interest periods.
	gradientLife = 5

	// The means of the delays before a message is passed on. They vary by a quarter, and the last by a sixth.
	interestDelay      = 100 * time.Millisecond
	exploratoryDelay   = 50 * time.Millisecond
	reinforcementDelay = 600 * time.Millisecond

	// A node that needs a path explores within minSearch, or within searchHops hop times if that is longer.
	// The wait doubles with each failure.
	minSearch  = 10 * time.Second
	searchHops = 16
	// failureLimit is the number of unacknowledged messages in a row after which a gradient has failed.
	failureLimit = 2

	// taskBytes is the description of the data in an interest or a reinforcement, and nameBytes the name of an exploratory message.
	taskBytes = 12
	nameBytes = 8
)

// The timers of a node.
const (
	interestTimer uint8 = iota
	expiryTimer
	exploratoryTimer
	searchTimer
	checkTimer
)

type diffusion struct {
	agent.Host
	Config
	interests      *agent.Control[int32]
	exploratory    *agent.Control[*exploration]
	positive       *agent.Control[reinforcement]
	negative       *agent.Control[struct{}]
	nodes          []node
	checkPeriod    time.Duration
	firstSearch    time.Duration
	hopTime        time.Duration
	reinforcements int32

	events  agent.Events
	delayed pool.Pool[*exploration]
	// carried follows the data messages under way, without merging.
	carried pool.Pool[carried]
}

type node struct {
	isSource bool
	// interest is the number of the latest that the node has heard, or at the sink has sent.
	interest int32
	// interestWait is the sink's time to its next interest.
	interestWait time.Duration
	gradients    []gradient
	// reinforcement is the number of the latest that the node has taken.
	reinforcement int32
	// searchWait bounds the time until it explores for want of a path; it is 0 while it has one.
	searchWait time.Duration
	hadPath    bool
	suppliers  []supplier
}

// New returns the agent for a host.
func (c Config) New(h agent.Host) agent.Agent {
	d := &diffusion{Host: h, Config: c, nodes: make([]node, h.Len())}
	stretched := func(base time.Duration) time.Duration {
		return max(base, base/baseReadingPeriod*h.Application().Period)
	}
	if c.InterestPeriod < 0 {
		d.InterestPeriod = stretched(baseInterestPeriod)
	}
	if c.ExploratoryPeriod < 0 {
		d.ExploratoryPeriod = stretched(baseExploratoryPeriod)
	}
	d.checkPeriod, d.hopTime = stretched(baseCheckPeriod), h.HopTime(c.HeaderBytes+taskBytes)
	d.firstSearch = min(max(minSearch, agent.Times(d.hopTime, searchHops)), d.ExploratoryPeriod)
	d.interests = agent.NewControl(h, d.receiveInterest)
	d.exploratory = agent.NewControl(h, d.receiveExploratory)
	d.positive = agent.NewControl(h, d.receivePositive)
	d.negative = agent.NewControl(h, d.receiveNegative)
	d.events = h.NewEvents(d.sendDelayed)
	for v := range agent.Node(h.Len()) {
		d.nodes[v].isSource = h.IsSource(v) && !h.IsSink(v)
	}
	return d
}

func (d *diffusion) Start(v agent.Node) {
	if v == d.Sinks()[0] {
		d.nodes[v].interestWait = min(baseInterestPeriod, d.InterestPeriod)
		d.SetTimer(v, interestTimer, 0)
	}
	d.nodes[v].searchWait = 0
	d.pathsChanged(v)
}

// Stop implements [agent.Restarter]. The node keeps its exploratory gradients, so that it can search for a path once it is back.
func (d *diffusion) Stop(v agent.Node) {
	n := &d.nodes[v]
	n.unreinforce()
	n.hadPath = false
	d.pathsChanged(v)
}

func (d *diffusion) Timer(v agent.Node, id uint8) {
	switch id {
	case interestTimer:
		d.sendInterest(v)
	case expiryTimer:
		d.expireGradients(v)
	case exploratoryTimer:
		d.explore(v)
	case searchTimer:
		d.search(v)
	case checkTimer:
		d.checkSuppliers(v)
	}
}

// around returns a time between half and one and a half times the mean.
func (d *diffusion) around(mean time.Duration) time.Duration {
	return d.Rand().Between(mean/2, mean+mean/2)
}

// forwardingDelay spreads the broadcasts of neighbours, over a longer time under a slow MAC.
func (d *diffusion) forwardingDelay(mean time.Duration) time.Duration {
	mean = max(mean, d.hopTime/2)
	return d.Rand().Between(mean-mean/4, mean+mean/4)
}

// The messages that a node sends after a delay. The tag of the last two is an index in delayed.
const (
	interestDue uint8 = iota
	exploratoryDue
	reinforcementDue
)

func (d *diffusion) sendDelayed(v agent.Node, kind uint8, tag int32) {
	var x *exploration
	if kind != interestDue {
		x, *d.delayed.At(tag) = *d.delayed.At(tag), nil
		d.delayed.Free(tag)
	}
	switch {
	case !d.Alive(v):
	case kind == interestDue:
		d.interests.Send(v, agent.Broadcast, "interest", d.HeaderBytes+taskBytes, tag)
	case kind == exploratoryDue:
		d.sendExploratory(v, agent.Broadcast, x)
	default:
		d.reinforcements++
		d.passOn(v, reinforcement{x, d.reinforcements})
	}
}
