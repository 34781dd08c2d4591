package schedule

import (
	"cmp"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Power is a node's expected mean power, by what it goes on. It leaves out merging, and all that the unit radio charges.
type Power struct {
	// DataW is for the cells that carry data, and IdleW for listening in the data cells that stay empty.
	DataW, IdleW float64
	// SyncW is for listening to beacons, and for sending more than joining takes. JoinW is for sending
	// the others, or for scanning if the node can keep time with none.
	SyncW, JoinW float64
	// SleepW is drawn all the time. The other parts are what comes on top of it.
	SleepW float64
	// DutyCycle is the share of time for which the radio is on.
	DutyCycle float64
}

// TotalW returns the sum of the parts.
func (p Power) TotalW() float64 { return p.DataW + p.IdleW + p.SyncW + p.JoinW + p.SleepW }

func (p *Power) add(part *float64, s Spending, perSecond float64) {
	*part += float64(s.J * perSecond)
	p.DutyCycle += float64(s.OnS * perSecond)
}

func (s *Schedule) expectPower(t *tree) {
	in := t.in
	s.Power = make([]Power, in.Network.Len())
	rounds, repetitions := 1/in.Period.Seconds(), float64(in.Period)/float64(slots(s.Slotframes[0]))
	for _, i := range t.onAir {
		x := &t.transfers[i]
		hop := x.hop
		if usual := cmp.Or(x.UsualBytes, x.Bytes); usual != x.Bytes {
			hop = in.Hop(x.From, x.To, usual)
		}
		c, from, to := hop.cost(x.cells, x.sent, repetitions), &s.Power[x.From], &s.Power[x.To]
		from.add(&from.DataW, c.Sender, rounds)
		to.add(&to.DataW, c.Receiver, rounds)
		to.add(&to.IdleW, c.Idle, rounds)
	}
	for _, c := range s.Cells {
		p, rate := &s.Power[c.Node], 1/slots(s.Slotframes[c.Slotframe]).Seconds()
		if c.Use == Sync && c.Sends {
			beacon, joining := in.beacon(c.Node), min(rate, 1/in.joinPeriod().Seconds())
			p.add(&p.JoinW, beacon, joining)
			p.add(&p.SyncW, beacon, rate-joining)
		} else if c.Use == Sync {
			p.add(&p.SyncW, in.receivingCell(beaconBytes), rate)
		}
	}
	for v := range topology.Node(len(s.Power)) {
		p := &s.Power[v]
		switch p.SleepW = in.Energy.SleepW; {
		case !in.lives(v):
			*p = Power{}
		case !in.IsSink[v] && s.TimeSources[v] == phy.Nobody:
			*p = Power{JoinW: in.Energy.ListenW - in.Energy.SleepW, SleepW: in.Energy.SleepW, DutyCycle: 1}
		}
	}
}

// beacon returns the cost of sending one. Like any broadcast, it pays for the sender's longest link.
func (in *Input) beacon(v topology.Node) Spending {
	price := in.Energy.Send
	neighbours, _ := in.Network.Neighbours(v)
	for _, u := range neighbours {
		price = max(price, in.bitPrice(v, u))
	}
	return in.sendingCell(beaconBytes, price)
}

// Upkeep returns about what a node spends on joining and on keeping time with a neighbour over a good
// link, in watts beyond sleep. sendsData says that it sends to that neighbour in each round. It needs no transfers in the input.
func (in *Input) Upkeep(v topology.Node, sendsData bool) float64 {
	watts, every := in.beacon(v).J/in.joinPeriod().Seconds(), in.syncInterval(chancesFor(0))
	if !sendsData || in.Sporadic || in.Period > every {
		watts += in.receivingCell(beaconBytes).J / every.Seconds()
	}
	return watts
}
