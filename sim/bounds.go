package sim

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner/maxlifetime"
	"github.com/aggsim/aggsim/topology"
)

// FirstDeathAtMost returns a round that the first death cannot come after, under
// any protocol that has delivered every reading of the rounds before it, each in
// its own round. The bound is proven; docs/lifetime.md says how. Where there is
// none, round is 0 and whyNot is the reason. The job needs no Protocol.
func FirstDeathAtMost(ctx context.Context, job Job) (round int, whyNot string, err error) {
	if err := job.checkField(); err != nil {
		return 0, "", err
	}
	if job.Function.IsZero() {
		return 0, "", errors.New("a job needs a Function")
	}
	f := job.Field
	switch canonical, _ := job.Function.Canonical(); {
	case !f.HasBatteries():
		return 0, "no battery can run out", nil
	case f.config.MAC.Kind != ideal:
		return 0, "the bound is proven for the ideal MAC only", nil
	case f.application.Events != nil:
		return 0, "the bound is proven for periodic reporting only", nil
	case !canonical:
		return 0, "the bound is proven for canonical functions only", nil
	}
	rounds, err := maxlifetime.Ceiling(ctx, job.forPlanner())
	switch {
	case err != nil:
		return 0, "", err
	case !(rounds < lastRound):
		return 0, "no battery is proven to run out within 10¹² rounds", nil
	}
	return int(rounds) + 1, "", nil
}

// EnergyBound bounds from below the joules of a round in which no node dies and
// every reading is delivered, whatever the plan. Goroutines may share it.
//
// A message costs its bytes times what its link's ends pay for a byte. Its bytes
// are a concave function of its readings, since a header only adds a constant.
// So the least energy is at least the cost of the best tree for that function.
// Charges that some plan might avoid are left out: fusion, retries,
// acknowledgements, listening, set-up traffic and the rounding to whole bytes.
type EnergyBound struct {
	bounds *routing.Bounds
	// A round costs at least idleJ + scale·Σ link cost·(f(load) + overhead).
	idleJ, scale, overhead float64
}

// NewEnergyBound returns the bound for a problem on a field, or the reason why
// none is proven. Unless the problem's links cost their energy, it makes bounds
// of its own, which takes as long as [routing.Problem.BoundsWith].
func NewEnergyBound(
	ctx context.Context, f *Field, p *routing.Problem, o routing.BoundsOptions,
) (bound *EnergyBound, whyNot string, err error) {
	if err := (&Job{Field: f, Problem: p}).checkField(); err != nil {
		return nil, "", err
	}
	c := &f.config
	switch {
	case !slices.Contains([]string{ideal, tdma, csma}, c.MAC.Kind):
		return nil, "the bound is proven for the ideal, tdma and csma MACs only", nil
	case f.energy.HasStates && c.MAC.Kind == csma:
		return nil, "under csma this radio spends nearly all its energy on listening, whatever the plan", nil
	case f.application.Events != nil:
		return nil, "the bound is proven for periodic reporting only", nil
	case f.energy.ByLinkCost && p.Network().Links() != f.network.Links():
		return nil, "the unit radio has no price for the links that link_cost leaves out", nil
	}
	bound = &EnergyBound{scale: 1}
	if !f.energy.ByLinkCost {
		if p, err = bound.priceBits(f, p); err != nil {
			return nil, "", err
		}
	}
	if bound.bounds, err = p.BoundsWith(ctx, o); err != nil {
		return nil, "", err
	}
	return bound, "", nil
}

// priceBits sets the bound's terms for a radio that pays by the bit, and returns p with those prices.
func (b *EnergyBound) priceBits(f *Field, p *routing.Problem) (*routing.Problem, error) {
	c, framing := &f.config, f.link.Framing
	// A frame's overhead is paid once at least, and at least in proportion to the
	// bytes. Either is concave; the second is better where one reading fills a frame.
	bytes, perByte := c.HeaderBytes+framing.TotalBytes(1)-1, 1.0
	if framing.Frames(c.ReadingBytes+c.HeaderBytes) > 1 {
		full := 1
		for framing.Frames(full+1) == 1 {
			full++
		}
		bytes, perByte = c.HeaderBytes, float64(framing.TotalBytes(full))/float64(full)
	}
	b.scale, b.overhead = 8*float64(c.ReadingBytes)*perByte, float64(bytes)/float64(c.ReadingBytes)

	network, err := f.EnergyCosts()
	if err != nil {
		return nil, err
	}
	// A radio that pays for sleep pays for the whole period, less the time of its frames, which is rounded to nanoseconds.
	if sleepJ := f.energy.SleepW * (1/framing.BitRate + 1e-9/8); sleepJ > 0 && sleepJ <= min(f.energy.Send, f.energy.Receive) {
		b.idleJ = f.energy.SleepW * c.Period.Seconds() * float64(f.sensors())
		network, err = network.Reprice(func(u, v topology.Node, cost float64) float64 {
			if !f.isSink[u] && !f.isSink[v] {
				cost -= sleepJ
			}
			return max(0, cost-sleepJ)
		})
		if err != nil {
			return nil, err
		}
	}
	_, heads, costs := network.Arcs()
	if _, ownHeads, ownCosts := p.Network().Arcs(); slices.Equal(costs, ownCosts) && slices.Equal(heads, ownHeads) {
		return p, nil
	}
	return routing.NewProblem(network, p.Sinks(), p.Sources())
}

// RoundJ returns the bound under a canonical function.
func (b *EnergyBound) RoundJ(ctx context.Context, f aggregation.Function) (float64, error) {
	lower, err := b.bounds.LowerWithOverhead(ctx, f, b.overhead)
	const (
		rounding = 1e-9
		// The simulator cuts a message off at 2⁵⁶ bytes. Below this size none is that large.
		maxBytes = 1 << 55
	)
	if err != nil {
		return 0, err
	}
	if points := b.bounds.Points(); b.scale*f.At(points[len(points)-1].M) > 8*maxBytes && b.scale > 1 {
		lower = 0
	}
	return min((b.idleJ+b.scale*lower)*(1-rounding), math.MaxFloat64), nil
}
