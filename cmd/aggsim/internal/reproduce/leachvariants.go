package reproduce

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// job returns the run that the scenario makes of one of its protocols.
func (t trial) job(kind string) sim.Job {
	s := t.point.Strategies[slices.IndexFunc(t.point.Strategies, func(s scenarios.Strategy) bool { return s.Kind == kind })]
	return t.Job(s, nil, t.Functions[0][0])
}

// deathRound is NaN for a death that the run did not reach, which the simulator gives as round 0.
func deathRound(round int) float64 {
	if round == 0 {
		return math.NaN()
	}
	return float64(round)
}

// keepFirstClusters runs static clustering. Its last death is that of the last
// head: the members live on, but nothing that they send arrives.
func keepFirstClusters(ctx context.Context, t trial) (lifespan, error) {
	job := t.job("leach")
	plan, err := sim.FirstPlan(ctx, job)
	if err != nil {
		return lifespan{}, err
	}
	job.Protocol = sim.Follow(nil, plan, 0)
	result, err := sim.Run(ctx, job)
	if err != nil {
		return lifespan{}, err
	}
	last := 0.0
	for _, s := range plan.Stops {
		if s.Parent == 0 {
			last = max(last, deathRound(result.Nodes[s.Node].Death))
		}
	}
	return lifespan{deathRound(result.FirstDeath), last}, nil
}

// silentWithoutHeads is a protocol, but for the rounds in which no node sends
// to another: in those, nobody sends. A lone survivor always does.
type silentWithoutHeads struct {
	sim.Protocol
	planner sim.Planner
}

func (p silentWithoutHeads) Start(job sim.Job) (_ sim.Planner, err error) {
	p.planner, err = p.Protocol.Start(job)
	return p, err
}

func (p silentWithoutHeads) Plan(ctx context.Context, s sim.State) (sim.Decision, error) {
	d, err := p.planner.Plan(ctx, s)
	if err == nil && len(d.Plan.Stops) > 2 && !slices.ContainsFunc(d.Plan.Stops, func(s routing.Stop) bool { return s.Parent > 0 }) {
		d.Plan = &routing.Plan{Stops: d.Plan.Stops[:1]}
	}
	return d, err
}

// leachVariant changes one detail that our reconstruction had to choose.
type leachVariant struct {
	name   string
	set    []scenarios.Override
	silent bool
}

func (v leachVariant) measure(ctx context.Context, t trial) (lifespan, error) {
	job := t.job("leach")
	if v.silent {
		job.Protocol = silentWithoutHeads{Protocol: job.Protocol}
	}
	return lifespanOf(ctx, job)
}

func nearestHopMTE(ctx context.Context, t trial) (lifespan, error) {
	job := t.job("mte")
	job.Protocol = sim.MTE{NearestHop: true}
	return lifespanOf(ctx, job)
}

func lifespanOf(ctx context.Context, job sim.Job) (lifespan, error) {
	result, err := sim.Run(ctx, job)
	if err != nil {
		return lifespan{}, err
	}
	return lifespan{deathRound(result.FirstDeath), deathRound(result.LastDeath)}, nil
}

// explainLEACH shows how far each unknown detail moves the result. No claim uses these runs.
func (l *lab) explainLEACH(ctx context.Context, found *findings) error {
	const battery = "0.5"
	variants := []leachVariant{
		{name: "as reconstructed"},
		{name: "silence when no head is drawn", silent: true},
		{name: "set-up messages of 25 bytes", set: []scenarios.Override{{Key: "simulation.setup_bytes", Value: "25"}}},
		{name: "merging is free", set: []scenarios.Override{{Key: "simulation.radio.fusion_j_per_bit", Value: "0"}}},
	}
	picture := chart.Chart{
		X: chart.Axis{Categories: pluck(variants, func(v leachVariant) string { return v.name })},
		Y: chart.Axis{Label: "Round"}, Horizontal: true, FreeY: true,
	}
	table := leachTable()
	published := table[len(table)-1].published[battery]
	for which, death := range deathNames() {
		picture.Panels = append(picture.Panels, chart.Panel{
			Title: death, Rules: []chart.Rule{{Name: "published", At: published[which]}},
			Series: []chart.Series{{Kind: chart.Dots, Style: chart.Nth(which)}},
		})
	}
	var results []string
	for i, v := range variants {
		byPoint, err := onFields(ctx, l, v.measure, append(v.set, scenarios.Override{Key: batteryKey, Value: battery})...)
		if err != nil {
			return err
		}
		var rounds []string
		for which, panel := range picture.Panels {
			e := mean(deaths(byPoint[0], which))
			panel.Series[0].Points, rounds = append(panel.Series[0].Points, at(float64(i), e)), append(rounds, plusMinus(e))
		}
		results = append(results, v.name+", "+prose.List(rounds, "and"))
	}
	found.draw("leach-details", "LEACH with 0.5 J, when one detail of the reconstruction changes. No claim uses these runs.", picture)
	found.remark("Details that we had to choose move LEACH's result. "+
		"In the reconstruction, every node sends straight to the sink in a round that draws no head. "+
		"Against the published rounds %v and %v with %s J, the first and last death are: %s.",
		published[0], published[1], battery, strings.Join(results, "; "))
	return nil
}
