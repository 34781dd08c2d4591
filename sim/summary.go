package sim

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/stack"
	"github.com/aggsim/aggsim/topology"
)

// result draws up what the layers have counted.
func (s *simulation) result() *Result {
	sum, routes, model := s.totals.Sum(), s.agent.Summary(), &s.Nodes.Model
	r := &Result{
		Plan: routes.Plan, Cost: routes.Cost, Plans: routes.Plans, SetupJ: routes.SetupJ,
		Rounds: s.Kernel.Round, DurationS: sum.SpanNS / 1e9, Overruns: sum.Overruns, Frames: sum.Frames,
		Readings: sum.Readings, Delivered: sum.Delivered, Lost: sum.Lost, TotalLatencyS: sum.LatencyNS / 1e9,
		HasIdleEnergy: model.SpendsIdle(), HasFusionEnergy: model.HasFusion, FirstFrames: s.firstFrames,
		TotalHops: sum.Hops, ControlFrames: sum.ControlFrames, HasControlFrames: s.loop.Perpetual,
		Warmup: Warmup{Length: s.loop.Warmup, ControlFrames: s.loop.WarmupCounts.ControlFrames, ParentChanges: s.loop.WarmupCounts.ParentChanges},
	}
	s.addLedgers(r)
	s.addDeaths(r)
	s.addProjection(r)
	s.addDutyCycles(r, sum.SpanNS)
	if s.host != nil {
		r.Routing = s.routing(&routes, sum.ParentChanges)
	}
	if m, ok := s.MAC.(interface{ Lengths() (slots, atLeast int) }); ok {
		r.ScheduleSlots, r.ScheduleSlotsAtLeast = m.Lengths()
	}
	r.Heads, r.Lifespan, r.Exhausted = s.firstHeads, s.lifespan(), s.loop.Exhausted
	for _, repair := range routes.Repairs {
		r.Repairs = append(r.Repairs, Repair(repair))
	}
	for _, state := range s.loop.Curve() {
		r.Curve = append(r.Curve, RoundState(state))
	}
	s.noteOverload(r)
	r.Notes = s.Notes
	return r
}

// noteOverload says where the network had more to send than it had time for.
func (s *simulation) noteOverload(r *Result) {
	if r.Overruns > 0 {
		effect := "their frames met those of later rounds"
		if _, reserves := s.MAC.(mac.Reserver); reserves {
			effect = "their schedules ran on into later rounds"
		} else if !s.loop.Continuous {
			effect = "the ideal MAC lets them overlap without hindering each other, which flatters latency"
		}
		s.Note("Rounds took longer than the period: " + effect + ".")
	}
	if s.host != nil && s.field.config.Jitter == 0 && 20*(r.Lost[LostBusy]+r.Lost[LostCollision]) > r.Readings {
		s.Note("All sources send at the same instant, and many readings are lost to that contention; set simulation.jitter to spread them.")
	}
	explained := slices.ContainsFunc(s.Notes, func(note string) bool { return strings.Contains(note, "lost_queue") })
	if !explained && 20*r.Lost[LostQueue] > r.Readings {
		s.Note("The network is overloaded: queues overflow, and many readings count in lost_queue. Lengthen simulation.period, or send less.")
	}
}

func energyOf(a *energy.Account) Energy {
	j := &a.Joules
	return Energy{j[energy.Sending], j[energy.Receiving], j[energy.Listening], j[energy.Sleeping], j[energy.Fusing]}
}

func (s *simulation) addLedgers(r *Result) {
	r.Nodes = make([]Ledger, s.Nodes.Len())
	var all energy.Account
	for v := range r.Nodes {
		a, leftJ := s.Nodes.Statement(topology.Node(v))
		r.Nodes[v] = Ledger{Energy: energyOf(&a), LeftJ: leftJ, Frames: a.Frames}
		if s.loop.WarmupJ != nil {
			r.Nodes[v].WarmupJ = s.loop.WarmupJ[v]
			r.Warmup.EnergyJ += s.loop.WarmupJ[v]
		}
		r.MaxNodeEnergyJ = max(r.MaxNodeEnergyJ, a.Total())
		all.Add(&a, 1)
	}
	r.Energy = energyOf(&all)
}

func (s *simulation) addDeaths(r *Result) {
	sensors := s.field.sensors()
	for i, d := range s.Nodes.Deaths {
		d.Round = max(d.Round, 1)
		ledger := &r.Nodes[d.Node]
		ledger.Death, ledger.Failed = d.Round, d.Failed
		if !d.Failed {
			ledger.LeftJ = 0
		}
		if i == 0 {
			r.FirstDeath = d.Round
		}
		if i+1 == (sensors+1)/2 {
			r.HalfDeath = d.Round
		}
		if i+1 == sensors {
			r.LastDeath = d.Round
		}
	}
}

func (s *simulation) addProjection(r *Result) {
	p := s.loop.Projection
	if p == nil {
		return
	}
	for v, ns := range p.EmptyNS {
		if !math.IsInf(ns, 1) {
			r.Nodes[v].ProjectedS = ns / 1e9
		}
	}
	r.Projection = &Projection{FirstDeathS: r.Nodes[p.First].ProjectedS, Node: p.First, Settled: p.Settled}
}

func (s *simulation) lifespan() Lifespan {
	c, sensors := &s.loop.Connectivity, s.field.sensors()
	times := slices.Sorted(slices.Values(s.loop.LivedNS))
	timeOf := func(count int) float64 {
		if count == 0 || count > len(times) {
			return 0
		}
		return times[count-1] / 1e9
	}
	l := Lifespan{
		FirstDeathS: timeOf(1), HalfDeathS: timeOf((sensors + 1) / 2), LastDeathS: timeOf(sensors),
		Partition: c.Partition, PartitionS: c.PartitionS, HalfDisconnected: c.HalfDisconnected, AllDisconnected: c.AllDisconnected,
		SourcesCutOff: c.SourcesCutOff, ReadingsCutOff: s.totals.Sum().CutOff, Undelivered: c.Undelivered,
	}
	if planned := s.Problem.Network(); s.host != nil && planned != s.Network {
		l.OtherLinks = planned.Links() < s.Network.Links() || s.Nodes.Model.ByLinkCost
	}
	return l
}

// addDutyCycles sets the time that each radio was on against the time that its node lived.
func (s *simulation) addDutyCycles(r *Result, spanNS float64) {
	livedNS := slices.Repeat([]float64{spanNS}, len(r.Nodes))
	for i, d := range s.Nodes.Deaths {
		livedNS[d.Node] = min(s.loop.LivedNS[i], spanNS)
	}
	sum, nodes := 0.0, 0
	for v := range topology.Node(len(r.Nodes)) {
		if !s.Nodes.IsSink(v) && livedNS[v] > 0 {
			r.Nodes[v].DutyCycle = min(1, s.Nodes.OnNS(v)/livedNS[v])
			sum += r.Nodes[v].DutyCycle
			nodes++
		}
	}
	r.DutyCycle = sum / float64(max(nodes, 1))
}

func (s *simulation) routing(routes *stack.Summary, parentChanges int) *Routing {
	r := &Routing{ParentChanges: parentChanges, JoinedAt: routes.JoinedAt, Unjoined: routes.Unjoined}
	r.Outages, r.TotalOutageS = routes.Outages, routes.OutageTime
	r.Commands, r.CommandsDelivered, r.TotalCommandLatencyS = routes.Commands, routes.CommandsDelivered, routes.CommandLatencyS
	for _, change := range routes.History {
		r.History = append(r.History, ParentChange(change))
	}
	return r
}
