package invariants

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// checkPlansIgnoreTheFunction shows each strategy that is not told f the same
// deaths and batteries under two functions. In a run they would differ with f.
func checkPlansIgnoreTheFunction(t *testing.T, all settings, rng *rand.Rand) {
	s, err := all.parse()
	must(t, err)
	point, err := s.Point(0)
	must(t, err)
	in, err := point.Instance(1)
	must(t, err)
	states := decline(in, point.Simulation.BatteryJ, rng)
	for _, strategy := range point.Strategies {
		if strategy.NeedsFunction {
			continue
		}
		constant, linear := plans(t, in, strategy, aggregation.Constant(), states), plans(t, in, strategy, aggregation.Linear(), states)
		if !slices.Equal(constant, linear) {
			t.Errorf("%s is not told f, but plans\n%q under constant, and\n%q under linear", strategy.Label, constant, linear)
		}
	}
}

// decline returns the states of four rounds, after each of which a node dies.
func decline(in *scenarios.Instance, batteryJ float64, rng *rand.Rand) (states []sim.State) {
	nodes := in.Problem.Network().Len()
	alive, left := slices.Repeat([]bool{true}, nodes), slices.Repeat([]float64{batteryJ}, nodes)
	for _, sink := range in.Problem.Sinks() {
		left[sink] = math.Inf(1)
	}
	for round := 1; round <= 4; round++ {
		states = append(states, sim.State{Round: round, Alive: slices.Clone(alive), LeftJ: slices.Clone(left)})
		for v := range left {
			left[v] *= 1 - rng.Float64()/2
		}
		if v := rng.Int32N(int32(nodes)); !slices.Contains(in.Problem.Sinks(), v) {
			alive[v] = false
		}
	}
	return states
}

// plans returns the planner's answers as text. A protocol that runs on the air has no planner, and gives only its first plan.
func plans(t *testing.T, in *scenarios.Instance, s scenarios.Strategy, f aggregation.Function, states []sim.State) []string {
	plan, err := in.Plan(t.Context(), s, f, 1)
	answers := []string{fmt.Sprint(plan, err)}
	job := in.Job(s, plan, f)
	planner, err := job.Protocol.Start(job)
	if err != nil || planner == nil {
		return answers
	}
	if closer, ok := planner.(io.Closer); ok {
		defer closer.Close()
	}
	for _, state := range states {
		// Like the simulator, ask no further once all sources are dead or the planner has failed.
		if !slices.ContainsFunc(in.Problem.Sources(), func(s topology.Source) bool { return state.Alive[s.Node] }) {
			break
		}
		d, err := planner.Plan(t.Context(), state)
		if answers = append(answers, fmt.Sprint(d.Plan, d.Rounds, err)); err != nil {
			break
		}
	}
	return answers
}

// Flattening reads f if it is given, but only a larger network leaves it a choice.
func TestFlattenedPlansIgnoreTheFunction(t *testing.T) {
	for seed := range uint64(3) {
		checkPlansIgnoreTheFunction(t, settings{
			fmt.Sprint("seed=", seed), "topology={nodes: 60, degree: 8}", "simulation.rebuild={kind: every, rounds: 1}",
			"strategies=[{kind: matching, flatten: true}, {kind: frt, flatten: true}, {kind: cns, flatten: true}]",
		}, rand.New(rand.NewPCG(seed, 0)))
	}
}
