package sim

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent/distributed"
	"github.com/aggsim/aggsim/sim/internal/agent/planned"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/sim/internal/rounds"
	"github.com/aggsim/aggsim/sim/internal/stack"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// simulation is one run: its layers, and the loop that drives them.
type simulation struct {
	stack.Layers
	field *Field
	agent stack.Routing
	// host is the agent if that runs a protocol on the air, else nil.
	host   *distributed.Host
	loop   *rounds.Loop
	totals metrics.Totals

	firstFrames []Frame
	firstHeads  []topology.Node
}

// newSimulation builds the stack from the bottom up.
func newSimulation(job Job, p Planner) (*simulation, error) {
	if job.Function.IsZero() {
		return nil, errors.New("a job needs a Function")
	}
	f, k := job.Field, &kernel.Kernel{}
	sizes, err := collection.NewSizer(job.Function, f.config.ReadingBytes, job.Problem.Weight(), f.network)
	if err != nil {
		return nil, err
	}
	onAir, isOnAir := p.(*onAirPlanner)
	s := &simulation{field: f}
	s.Env = &mac.Env{
		Kernel: k, Random: k.Random(job.Seed, "mac"), Air: phy.NewAir(k, f.channel), Nodes: energy.New(k, f.energy, f.isSink, f.batteryJ),
		Network: f.network, Costs: job.Problem.Network(), ReadingBytes: f.config.ReadingBytes,
		Counts: &s.totals.Current, Trace: trace.NewWriter(job.Trace, k, f.network), Note: s.Note, Planned: !isOnAir,
	}
	s.MAC, s.Link, s.Problem = f.mac.New(s.Env), f.link, job.Problem
	s.Collector = &collection.Collector{
		Settings: f.application, Kernel: k, Nodes: s.Nodes, Network: f.network, Counts: s.Counts, Trace: s.Trace, Sizes: sizes,
	}
	if isOnAir {
		s.host = distributed.NewHost(&s.Layers, onAir.options, k.Random(job.Seed, "routing"), job.KeepFrames, onAir.newAgent)
		s.agent = s.host
	} else {
		s.agent = planned.New(&s.Layers, s.ask(p), f.config.SetupBytes, job.KeepFrames)
	}
	s.Client = s.agent.Client()
	s.loop = rounds.New(&s.Layers, s.agent, &s.totals, job.roundSettings(isOnAir))
	if job.KeepFrames {
		s.OnDataFrame = s.keepFrame
	}
	return s, nil
}

func (job *Job) roundSettings(onAir bool) rounds.Settings {
	f, c := job.Field, &job.Field.config
	until := map[int]rounds.Until{
		UntilDead: rounds.UntilDead, UntilFirstDeath: rounds.UntilFirstDeath, UntilPartition: rounds.UntilPartition,
	}
	s := rounds.Settings{
		Warmup: c.Warmup, Period: c.Period, Rounds: c.Rounds, MaxRounds: c.MaxRounds,
		Until:      until[c.Rounds],
		Continuous: f.link.Continuous || onAir, Perpetual: f.link.Beacons || onAir,
		Links: job.Problem.Network(), BatteryJ: f.batteryJ, Failures: f.failures, KeepCurve: job.KeepCurve, Progress: job.Progress,
	}
	if c.Duration > 0 {
		s.Rounds = int((c.Duration + c.Period - 1) / c.Period)
		s.Shortening = time.Duration(s.Rounds)*c.Period - c.Duration
	}
	if onAir {
		s.Links = f.network // such a protocol may try the links that link_cost drops
	}
	if c.Warmup == AutoWarmup {
		s.Warmup = 0
		if s.Perpetual {
			s.Warmup = defaultWarmup
		}
	}
	return s
}

// ask shows a planner the state at the start of a round.
func (s *simulation) ask(p Planner) planned.Decide {
	return func(ctx context.Context) (planner.Decision, error) {
		d, err := p.Plan(ctx, State{Round: s.Kernel.Round, Alive: s.Nodes.Alive(), LeftJ: s.Nodes.LeftJ()})
		if clusters, ok := p.(Clustering); ok && s.Kernel.Round == 1 {
			s.firstHeads = slices.Clone(clusters.Heads())
		}
		return planner.Decision(d), err
	}
}

func (s *simulation) keepFrame(p *mac.Packet, air time.Duration, lost bool) {
	if p.Round == 1 {
		end := time.Duration(s.Kernel.Now()) - s.loop.Warmup
		s.firstFrames = append(s.firstFrames, Frame{p.From, p.To, end - air, end, p.Readings, lost})
	}
}
