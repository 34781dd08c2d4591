package sim

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
)

func roundBound(t *testing.T, job Job) (joules float64, whyNot string) {
	t.Helper()
	bound, whyNot, err := NewEnergyBound(t.Context(), job.Field, job.Problem, routing.BoundsOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if bound == nil {
		return 0, whyNot
	}
	return must(bound.RoundJ(t.Context(), job.Function)), ""
}

func TestNoRoundCostsLessThanTheEnergyBound(t *testing.T) {
	rng, compared := seed.Stream(1, "energy bound"), 0
	for i := range 600 {
		c := config([]string{unit, firstOrder, twoRay, cc2420}[i%4], []string{ideal, tdma, csma}[i%3], disk)
		c.Rounds, c.ReadingBytes, c.HeaderBytes = 2, 1+rng.IntN(1<<rng.IntN(9)), rng.IntN(1<<rng.IntN(7))
		job := onProblem(c, fixture.Small(t, rng, fixture.Shape{Nodes: 9, Sources: 6, Weight: 1 + i%5, Sinks: 1 + i%2}))
		job.Function = []aggregation.Function{
			aggregation.Constant(), aggregation.Sqrt(), aggregation.Log(), aggregation.Linear(),
		}[rng.IntN(4)]
		joules, whyNot := roundBound(t, job)
		if whyNot != "" {
			continue
		}
		// Trees that are best in energy come nearest to the bound, whatever the scenario's link costs.
		priced := must(routing.NewProblem(must(job.Field.EnergyCosts()), job.Problem.Sinks(), job.Problem.Sources()))
		for _, s := range []routing.Strategy{routing.Exact{}, routing.SPT{}, routing.GIT{}, routing.Matching{}} {
			job.Protocol = Follow(nil, must(routing.Build(t.Context(), s, priced, routing.Env{Function: job.Function})), 1)
			r := must(Run(t.Context(), job))
			if ratio, _ := r.DeliveryRatio(); ratio < 1 {
				continue
			}
			compared++
			if r.Energy.Total()/2 < joules {
				t.Fatalf("case %d, %T: a round costs %v J, below the bound %v J", i, s, r.Energy.Total()/2, joules)
			}
		}
	}
	if compared < 1500 {
		t.Errorf("only %d runs were compared", compared)
	}
}

// On a line there is one tree, so without fusion and rounding the bound is the round's energy.
func TestEnergyBoundIsExactOnALine(t *testing.T) {
	for _, kinds := range [][2]string{{firstOrder, ideal}, {firstOrder, tdma}, {twoRay, ideal}, {cc2420, ideal}, {unit, tdma}} {
		c := config(kinds[0], kinds[1], disk)
		c.Rounds, c.ReadingBytes, c.HeaderBytes, c.Radio.FusionJPerBit = 1, 10, 7, 0
		job := line(c, 5, 20)
		job.Function = aggregation.Min(3)
		joules, _ := roundBound(t, job)
		if spent := must(Run(t.Context(), job)).Energy.Total(); math.Abs(joules/spent-1) > 1e-6 {
			t.Errorf("%v: the bound is %v J, and the round costs %v J", kinds, joules, spent)
		}
	}
}

func TestNoEnergyBoundWhereNoneIsProven(t *testing.T) {
	events := DefaultConfig()
	events.Reporting.Reset(onEvents)
	for _, c := range []Config{events, config(cc2420, csma, disk)} {
		if joules, whyNot := roundBound(t, line(c, 2, 10)); whyNot == "" {
			t.Errorf("got the bound %v J for %+v", joules, c)
		}
	}
}
