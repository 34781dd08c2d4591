package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/sim/internal/deploy"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// DeployOptions are what [Deploy] must keep to, and may add.
// A limit of 0 is none, but a tree is then deeper than 31 hops only where it must be.
type DeployOptions struct {
	MaxHops, MaxChildren int
	// MaxLatency limits the time from sensing to the sink, of every reading that arrives.
	MaxLatency time.Duration
	// AddGateways is how many sinks to add: at candidate sites if there are any, and otherwise at nodes.
	AddGateways int
	// Sites, if not nil, holds the ids and positions of candidate sites for a gateway or a relay.
	Sites *topology.Network
}

// Deploy returns the fixed tree and the cells with the latest first death that it finds; docs/plan.md says how. The job needs
// no Protocol. Its field needs a radio with states, and TSCH with the optimized schedule; the plan may use all its links.
func Deploy(ctx context.Context, job Job, o DeployOptions) (*Deployment, error) {
	if err := job.checkDeployment(o); err != nil {
		return nil, err
	}
	base, err := job.site(ctx, job.Field, o)
	if err != nil {
		return nil, err
	}
	advisor := &deploy.Advisor{Base: base, Extend: func(candidates []int) (*deploy.Site, error) {
		f, err := job.Field.withSites(o.Sites, candidates)
		if err != nil {
			return nil, err
		}
		return job.site(ctx, f, o)
	}}
	if o.Sites != nil {
		advisor.Candidates = o.Sites.Len()
	}
	plan, err := advisor.Plan(ctx, o.AddGateways)
	if err != nil {
		return nil, err
	}
	d := job.deployment(plan)
	d.Sinks, d.AddedSinks = slices.Clone(job.Problem.Sinks()), len(advisor.Added)
	for i, c := range advisor.Added {
		if advisor.Candidates > 0 {
			c.At = topology.Node(len(base.Weight) + i)
		}
		d.Sinks = append(d.Sinks, c.At)
	}
	ceilingS, err := plan.Ceiling(ctx, min(plan.WorstDelivery, plan.Input.Delivery))
	if err != nil {
		return nil, err
	}
	d.FirstDeathDaysAtMost = ceilingS / secondsADay
	advice, err := advisor.Advise(ctx, plan)
	if err != nil {
		return nil, err
	}
	for _, a := range advice {
		d.Advice = append(d.Advice, d.advice(a, len(base.Weight)))
	}
	return d, nil
}

const secondsADay = 86400

func (job *Job) checkDeployment(o DeployOptions) error {
	if err := job.checkField(); err != nil {
		return err
	}
	if job.Function.IsZero() {
		return errors.New("a job needs a Function")
	}
	f, c := job.Field, &job.Field.config
	isSource := func(s topology.Source) bool { return !f.isSink[s.Node] }
	switch canonical, whyNot := job.Function.Canonical(); {
	case min(o.MaxHops, o.MaxChildren, o.AddGateways) < 0 || o.MaxLatency < 0:
		return errors.New("`max_hops`, `max_children`, `max_latency` and `add_gateways` cannot be negative")
	case !canonical:
		return fmt.Errorf("cannot plan for %s: %s; choose another `function`", job.Function.Name(), whyNot)
	case c.MAC.Kind != tsch || c.MAC.Schedule != "optimized" || c.MAC.Scheduler != nil:
		return errors.New("a plan needs the MAC tsch with schedule: optimized")
	case !f.energy.HasStates:
		return fmt.Errorf("the %s radio has no power for sleep or listening, so it gives no years; choose a chip with `radio`", c.Radio.Kind)
	case f.energy.SleepW > min(f.energy.ListenW, f.energy.Send*phy.BitRate):
		return errors.New("the radio draws more asleep than awake; lower `sleep_w`")
	case f.application.Events != nil:
		return errors.New("a plan needs periodic reporting")
	case !slices.ContainsFunc(job.Problem.Sources(), isSource):
		return errors.New("only sinks make readings, so there is nothing to plan; name others with `sources`")
	case !f.HasBatteries():
		return errors.New("no node has a battery that can run out, so there is no life to plan for")
	case o.Sites != nil && (f.rangeM == 0 || !f.network.HasPositions() || c.Channel.Kind == measured):
		return errors.New("a candidate site is linked by its position and the `range`, so `sites` cannot go with listed or measured links")
	}
	return nil
}

// site puts the job on a field, which is its own or has further nodes, into the terms of package deploy.
func (job *Job) site(ctx context.Context, f *Field, o DeployOptions) (*deploy.Site, error) {
	in, err := f.scheduleInput(ctx, nil, nil, job.Function)
	if err != nil {
		return nil, err
	}
	in.Latency = o.MaxLatency
	s := &deploy.Site{
		Input: *in, Weight: make([]int, len(f.isSink)), BatteryJ: f.batteryJ, Function: job.Function, Application: f.application,
		Limits: treelimit.Limits{Hops: o.MaxHops, Children: o.MaxChildren}, Seed: job.Seed,
	}
	for _, source := range job.Problem.Sources() {
		if !f.isSink[source.Node] {
			s.Weight[source.Node] = source.Weight
		}
	}
	return s, nil
}

// withSites returns the field with a further node at each of some sites.
func (f *Field) withSites(sites *topology.Network, chosen []int) (_ *Field, err error) {
	network := f.network
	_, inDegrees := network.FilePosition(0)
	for _, i := range chosen {
		id := sites.ID(topology.Node(i))
		if _, taken := network.Node(id); taken || !sites.HasPositions() {
			return nil, fmt.Errorf("the candidate site %q needs a position, and an id that no node has; mend the file of `sites`", id)
		}
		at, siteInDegrees := sites.FilePosition(topology.Node(i))
		if siteInDegrees != inDegrees {
			return nil, errors.New("the nodes and the `sites` must both be in metres, or both in degrees")
		}
		if network, _, err = network.WithNode(id, at); err != nil {
			return nil, err
		}
	}
	if network, err = network.Connect(f.rangeM); err != nil {
		return nil, err
	}
	var sinks []topology.Node
	for v := range topology.Node(len(f.isSink)) {
		if f.isSink[v] {
			sinks = append(sinks, v)
		}
	}
	return NewField(network, sinks, f.rangeM, f.config, f.seed)
}

func (job *Job) deployment(p *deploy.Plan) *Deployment {
	in, resilience := &p.Input, p.Resilience()
	d := &Deployment{
		Network: in.Network, Config: job.Field.config, Hopping: p.Settings.Hopping, LeaveAfter: p.Settings.LeaveAfter,
		Function: job.Function.Name(), Slotframes: p.Slotframes, Slots: p.Length, SlotsAtLeast: p.LengthAtLeast,
		FirstDeathDays: p.FirstDeathS() / secondsADay, Delivery: p.Delivery, LatencyS: p.Latency.Seconds(),
		WorstLatencyS: p.WorstLatency.Seconds(), Assumptions: job.Field.config.assumptions(),
	}
	for v := range topology.Node(in.Network.Len()) {
		power := p.Power[v]
		n := DeployedNode{
			Parent: p.Parent[v], SecondParent: resilience.SecondParent[v], Readings: p.Weight[v], CutsOff: resilience.CutsOff[v],
			BatteryJ: p.BatteryJ[v], Days: p.LifeS[v] / secondsADay, DataW: power.DataW + power.IdleW, SyncW: power.SyncW + power.JoinW,
			SleepW: power.SleepW, SensorW: p.SensorW(v), SelfDischargeW: in.Energy.SelfDischargeW(p.BatteryJ[v]),
		}
		if n.Parent != NoParent {
			n.MessageBytes = p.Bytes(p.Load[v])
			n.LinkDelivery = in.Channel.Delivery(v, n.Parent, job.Field.link.Framing.FrameBytes(n.MessageBytes, 0), phy.Mean())
			n.AckDelivery = in.Channel.Delivery(n.Parent, v, schedule.AckBytes, phy.Mean())
		}
		d.Nodes = append(d.Nodes, n)
	}
	for _, c := range p.Cells {
		d.Cells = append(d.Cells, DeployedCell{Use: string(c.Use), Cell: Cell{
			Node: c.Node, Neighbour: c.Neighbour, Slotframe: c.Slotframe, Slot: c.Slot, ChannelOffset: c.ChannelOffset,
			Listen: !c.Sends, Unicasts: c.Sends && c.Use == schedule.Data, Beacons: c.Sends && c.Use == schedule.Sync,
		}})
	}
	return d
}

// advice describes a change to a field of so many nodes.
func (d *Deployment) advice(a deploy.Advice, nodes int) Advice {
	network, v := a.Input.Network, a.At
	if int(v) >= nodes {
		v = topology.Node(network.Len() - 1)
	}
	advice := Advice{Kind: string(a.Kind), Site: network.ID(v), FirstDeathDays: a.FirstDeathS() / secondsADay}
	if network.HasPositions() { // the map of a network on the globe moves when a node is added
		at, was, is := network.Position(v), network.Position(0), d.Network.Position(0)
		advice.At = topology.Point{X: at.X + (is.X - was.X), Y: at.Y + (is.Y - was.Y), Z: at.Z}
	}
	return advice
}

func (c *Config) assumptions() []Assumption {
	r := &c.Radio
	sendW, _ := r.chip().sendW(r.PowerDBm)
	all := []Assumption{
		{"Period", c.Period.Seconds(), "s", "period"},
		{"Size of a reading", float64(c.ReadingBytes), "bytes", "reading_bytes"},
	}
	if c.Batteries.CapacityMAh > 0 {
		all = append(all, Assumption{"Battery", c.Batteries.CapacityMAh, "mAh", "batteries.capacity_mah"},
			Assumption{"Battery voltage", c.Batteries.VoltageV, "V", "batteries.voltage_v"})
	} else if !math.IsInf(c.BatteryJ, 1) {
		all = append(all, Assumption{"Battery", c.BatteryJ, "J", "battery_j"})
	}
	all = append(all, []Assumption{
		{"Self-discharge", c.Batteries.SelfDischarge, "of the capacity a year", "batteries.self_discharge"},
		{"Sensing a reading", c.ReadingJ, "J", "reading_j"},
		{"Sleeping", r.SleepW, "W", "radio.sleep_w"},
		{"Receiving", r.ReceiveW, "W", "radio.receive_w"},
		{fmt.Sprintf("Sending at %v dBm", r.PowerDBm), sendW, "W", "radio.power_dbm"},
		{"Radio's start-up", r.StartUp.Seconds(), "s", "radio.startup"},
		{"Processor's time in a cell", r.ProcessorTime.Seconds(), "s", "radio.processor_time"},
		{"Processor's power", r.ProcessorW, "W", "radio.processor_w"},
		{"Clocks' tolerance", c.MAC.DriftPPM, "ppm", "mac.drift_ppm"},
	}...)
	switch ch := &c.Channel; ch.Kind {
	case disk:
		all = append(all, Assumption{"Loss on each link", ch.Loss, "of the frames", "channel.loss"})
	case logDistance:
		all = append(all, Assumption{"Path-loss exponent", ch.Exponent, "", "channel.exponent"},
			Assumption{"Shadowing", ch.ShadowingDB, "dB", "channel.shadowing_db"})
	}
	return all
}
