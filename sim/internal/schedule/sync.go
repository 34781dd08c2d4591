package schedule

import (
	"cmp"
	"math"
	"time"

	"github.com/aggsim/aggsim/internal/event"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

const (
	// JoinPeriod is the usual value of [Input.JoinPeriod].
	JoinPeriod = time.Minute
	// ResidualPPM is how far two clocks are taken to drift apart once their drift is learned, or where they are said to have none.
	ResidualPPM = 1
	// longestSilence is the longest interval that Contiki-NG's learning of drift can count.
	longestSilence = MaxSlotframeLength * Slot
	// syncRisk is the accepted probability that a node misses all its chances to keep time. A minute of scanning costs days of running.
	syncRisk = 1e-6
	// minBeaconDelivery is that of the weakest link over which a node outside the plan keeps time.
	minBeaconDelivery = 0.1
	// usualLeaveAfter is Contiki-NG's own threshold. No node leaves sooner, unless its clock would be far off by then.
	usualLeaveAfter = 2 * time.Minute
)

// clocks says how each node keeps time.
type clocks struct {
	source []topology.Node
	// order has the sinks and all nodes with a source, each after its source.
	order []topology.Node
	// chances is how many beacons or rounds in a row a node must be able to miss, and one more.
	chances []int
	// listenEvery is the longest time between the beacons that it listens to, or 0 if data keeps its time.
	listenEvery []time.Duration
}

func (in *Input) joinPeriod() time.Duration { return cmp.Or(in.JoinPeriod, JoinPeriod) }

// chancesFor returns how many chances make it unlikely enough that all fail.
func chancesFor(failure float64) int {
	return int(max(2, math.Ceil(math.Log(syncRisk)/math.Log(min(failure, 1-minBeaconDelivery)))))
}

// syncInterval returns the longest time between a node's chances to correct its clock. All must come before it has drifted
// by half the guard time. Until it has learned its drift, two must; an acknowledgement also corrects only half as much.
func (in *Input) syncInterval(chances int) time.Duration {
	learned, unlearned := in.guardLasts(0), in.guardLasts(2*in.DriftPPM)
	if !in.LearnDrift {
		learned = unlearned
	}
	return min(learned/time.Duration(chances), unlearned/2)
}

// guardLasts returns how long two clocks that differ by so much stay within the guard time.
func (in *Input) guardLasts(ppm float64) time.Duration {
	return time.Duration(min(float64(in.GuardTime/2)/(max(ppm, ResidualPPM)*1e-6), float64(longestSilence)))
}

func (in *Input) beaconLoss(from, to topology.Node) float64 {
	return 1 - in.Channel.Delivery(from, to, beaconBytes, phy.Mean())
}

// keepTime has each node of the plan keep time with the parent of its first stop, through data if that comes often enough.
func (t *tree) keepTime() *clocks {
	in, n := t.in, t.in.Network.Len()
	c := &clocks{source: make([]topology.Node, n), chances: make([]int, n), listenEvery: make([]time.Duration, n)}
	timed := make([]bool, n)
	for v := range topology.Node(n) {
		if c.source[v], timed[v] = phy.Nobody, in.IsSink[v]; timed[v] {
			c.order = append(c.order, v)
		}
	}
	for _, i := range t.onAir {
		x := &t.transfers[i]
		v := x.From
		if timed[v] || !timed[x.To] || !in.lives(v) || x.hop.Success() < phy.MinDelivery {
			continue
		}
		timed[v] = true
		c.follow(in, v, x.To)
		silent := 1 - x.sent*(1-math.Pow(1-x.hop.Success(), float64(x.cells)))
		// Rounds that wait for the slotframe may be twice as far apart.
		gap := in.Period
		if _, aligned := dataSlotframe(in.Period); !aligned {
			gap *= 2
		}
		if chances := chancesFor(silent); !in.Sporadic && t.allLive(i) && gap <= in.syncInterval(chances) {
			c.chances[v], c.listenEvery[v] = chances, 0
		}
	}
	c.attachOthers(in, timed)
	return c
}

// allLive reports whether a transfer's message is as likely as planned: it has readings of its own, or all its senders live.
func (t *tree) allLive(i int) bool {
	x := &t.transfers[i]
	if t.in.Alive == nil || x.own > 0 {
		return true
	}
	for _, child := range x.children {
		if !t.in.lives(t.transfers[child].From) || !t.allLive(child) {
			return false
		}
	}
	return true
}

// follow has v keep time by a neighbour's beacons.
func (c *clocks) follow(in *Input, v, source topology.Node) {
	c.source[v], c.order = source, append(c.order, v)
	c.chances[v] = chancesFor(in.beaconLoss(source, v))
	c.listenEvery[v] = in.syncInterval(c.chances[v])
}

// attachOthers gives time sources to the nodes that the plan leaves out, so that a later plan finds them
// ready. It is Dijkstra's search from all that have one, where a link is as long as the chances that it needs.
func (c *clocks) attachOthers(in *Input, timed []bool) {
	type link struct{ from, to topology.Node }
	var queue event.Queue[link]
	reachFrom := func(u topology.Node) {
		neighbours, _ := in.Network.Neighbours(u)
		for _, v := range neighbours {
			if timed[v] || !in.lives(v) {
				continue
			}
			if loss := in.beaconLoss(u, v); loss <= 1-minBeaconDelivery {
				queue.Push(time.Duration(1e6*(float64(chancesFor(loss))+loss)), link{u, v})
			}
		}
	}
	for _, u := range c.order {
		reachFrom(u)
	}
	for queue.Len() > 0 {
		if l := queue.Pop(); !timed[l.to] {
			timed[l.to] = true
			c.follow(in, l.to, l.from)
			reachFrom(l.to)
		}
	}
}

// beacons holds each node's place among the slots that are set aside for beacons.
type beacons struct {
	slot, offset []int
	slots        int
}

// placeBeacons gives each node a cell in which all that keep time with it can hear it, whether they listen or
// scan. It comes after the cell of its own time source, so that a correction runs down the tree at once.
func (c *clocks) placeBeacons(in *Input, offsets int) beacons {
	n := len(c.source)
	b, a := beacons{slot: make([]int, n), offset: make([]int, n)}, newAir(in, offsets)
	// families holds each node, and then those that keep time with it.
	families := make([][]topology.Node, n)
	var ready []topology.Node
	for _, v := range c.order {
		if families[v] = []topology.Node{v}; c.source[v] == phy.Nobody {
			ready = append(ready, v)
		} else {
			families[c.source[v]] = append(families[c.source[v]], v)
		}
	}
	for ; len(ready) > 0; b.slots++ {
		var sending, waiting []topology.Node
		for _, v := range ready {
			if b.offset[v] = a.freeOffset(families[v], 1); b.offset[v] >= 0 {
				a.mark(families[v], 1, b.offset[v], 1)
				b.slot[v], sending = b.slots, append(sending, v)
			} else {
				waiting = append(waiting, v)
			}
		}
		for _, v := range sending {
			a.mark(families[v], 1, b.offset[v], -1)
			waiting = append(waiting, families[v][1:]...)
		}
		ready = waiting
	}
	return b
}

// addBeacons has a node listen as seldom as it may, and send as often as any listens to it. Sinks send at the highest rate.
func (s *Schedule) addBeacons(in *Input, c *clocks, b beacons, frames *slotframes) {
	sendsIn := make([]int, len(c.source))
	cell := func(v, neighbour, sender topology.Node, slotframe int) Cell {
		return Cell{
			Node: v, Neighbour: neighbour, Slotframe: slotframe, Slot: frames.beaconSlot(b.slot[sender], slotframe),
			ChannelOffset: b.offset[sender], Sends: v == sender, Use: Sync, Transfer: -1,
		}
	}
	s.Settings.BeaconPeriod = max(slots(frames.lengths[1]-1), Slot)
	s.Settings.LeaveAfter = min(usualLeaveAfter, 2*in.guardLasts(2*in.DriftPPM))
	for _, v := range c.order {
		if sendsIn[v] = frames.within(in.joinPeriod()); in.IsSink[v] {
			sendsIn[v] = 1
			continue
		}
		gap := in.Period
		if source := c.source[v]; c.listenEvery[v] > 0 {
			slotframe := frames.within(c.listenEvery[v])
			sendsIn[source], gap = min(sendsIn[source], slotframe), slots(frames.lengths[slotframe])
			s.Cells = append(s.Cells, cell(v, source, source, slotframe))
		} else if !frames.aligned {
			gap *= 2
		}
		// Its clock may well be better than assumed, so it waits half as long again.
		s.Settings.LeaveAfter = max(s.Settings.LeaveAfter, gap*time.Duration(3*c.chances[v]+1)/2)
	}
	for _, v := range c.order {
		s.Cells = append(s.Cells, cell(v, phy.Broadcast, v, sendsIn[v]))
	}
}
