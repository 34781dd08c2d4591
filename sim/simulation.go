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
	"github.com/aggsim/aggsim/sim/internal/stack"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// simulation is one run: its layers, and the state of the round loop that drives them.
type simulation struct {
	stack.Stack
	field *Field
	agent stack.Agent
	// host is the agent if that runs a protocol on the air, else nil.
	host *distributed.Host
	// layers must all say that a block of rounds repeats before its copies are skipped.
	layers []kernel.Repeater
	events kernel.Scheduler
	totals metrics.Totals
	// continuous says that a round ends with its period, whatever is still under way.
	continuous bool
	// perpetual says that nodes send control frames for as long as they live.
	perpetual bool
	// failuresDone counts the field's failures whose round has come.
	failuresDone int
	firstFrames  []Frame
	warmup       Warmup
	warmupJ      []float64
	// livedNS holds, for each death, how long after the start of round 1 it came.
	livedNS    []float64
	firstHeads []topology.Node
	life       connectivity
	exhausted  bool
	keepCurve  bool
	// curve and progress are nil unless the job asks for them. Progress is next reported after nextReport events.
	curve      *curve
	progress   func(float64)
	nextReport uint
}

// newSimulation builds the stack from the bottom up.
func newSimulation(job Job, planner Planner) (*simulation, error) {
	if job.Function.IsZero() {
		return nil, errors.New("a job needs a Function")
	}
	f, k := job.Field, &kernel.Kernel{}
	sizes, err := collection.NewSizer(job.Function, f.config.ReadingBytes, job.Problem.Weight(), f.network)
	if err != nil {
		return nil, err
	}
	onAir, isOnAir := planner.(*onAirPlanner)
	s := &simulation{field: f, keepCurve: job.KeepCurve, progress: job.Progress, continuous: f.link.Continuous || isOnAir, perpetual: f.link.Beacons || isOnAir}
	s.events = k.Register(s)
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
		s.host = distributed.NewHost(&s.Stack, onAir.options, k.Random(job.Seed, "routing"), job.KeepFrames, onAir.newAgent)
		s.agent = s.host
	} else {
		s.agent = planned.New(&s.Stack, s.ask(planner), f.config.SetupBytes)
	}
	s.Client = s.agent.Client()
	s.layers = []kernel.Repeater{k, s.Air, s.Nodes, s.MAC, s.agent}
	s.Nodes.OnDeath = s.died
	if job.KeepFrames {
		s.OnDataFrame = s.keepFrame
	}
	return s, nil
}

// ask shows a planner the state at the start of a round.
func (s *simulation) ask(planner Planner) planned.Planner {
	return func(ctx context.Context) (planned.Decision, error) {
		d, err := planner.Plan(ctx, State{Round: s.Kernel.Round, Alive: s.Nodes.Alive(), LeftJ: s.Nodes.LeftJ()})
		if clusters, ok := planner.(Clustering); ok && s.Kernel.Round == 1 {
			s.firstHeads = slices.Clone(clusters.Heads())
		}
		return planned.Decision{Plan: d.Plan, Rounds: d.Rounds, Cycle: d.Cycle, Agreed: d.Agreed}, err
	}
}

func (s *simulation) died(d energy.Death) {
	lived := 0.0
	if d.Round > 0 {
		lived = s.totals.SoFar().SpanNS + float64(min(d.At, s.Kernel.Span))
	}
	s.livedNS = append(s.livedNS, lived)
	s.Trace.Death(d.Node, d.At, d.Failed)
	s.agent.Died(d)
}

func (s *simulation) keepFrame(p *mac.Packet, air time.Duration, lost bool) {
	if p.Round == 1 {
		end := time.Duration(s.Kernel.Now()) - s.warmup.Length
		s.firstFrames = append(s.firstFrames, Frame{p.From, p.To, end - air, end, p.Readings, lost})
	}
}
