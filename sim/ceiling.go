package sim

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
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
	const airTimeRoundingS = 0.5e-9
	rounds, err := lifetime.Ceiling(ctx, job.energyNetwork(airTimeRoundingS))
	switch {
	case err != nil:
		return 0, "", err
	case !(rounds < lastRound):
		return 0, "no battery is proven to run out within 10¹² rounds", nil
	}
	return int(rounds) + 1, "", nil
}

// energyNetwork returns what the nodes pay under the ideal MAC, with their full
// batteries. A byte may keep a radio from sleeping for extraS more than its air time.
func (job *Job) energyNetwork(extraS float64) *lifetime.Network {
	f, c := job.Field, &job.Field.config
	net := &lifetime.Network{
		Sink: f.isSink, BatteryJ: f.batteryJ, Weight: make([]int, len(f.isSink)),
		ReceiveJ: 8 * f.energy.Receive, FusionJ: 8 * f.energy.Fusion, HeaderBytes: float64(c.HeaderBytes),
		PayloadBytes: func(t int) float64 { return min(float64(c.ReadingBytes)*job.Function.At(t), 1<<56) },
	}
	for _, s := range job.Problem.Sources() {
		if !f.isSink[s.Node] {
			net.Weight[s.Node] = s.Weight
		}
	}
	first, heads, costs := job.Problem.Network().Arcs()
	net.First, net.Head, net.SendJ = first, heads, costs
	if f.energy.ByLinkCost {
		net.HeaderBytes, net.PayloadBytes = 0, job.Function.At
		return net
	}
	// A radio that pays for sleep pays for the whole period, less the time of its frames.
	sleepJ := f.energy.SleepW * (8/f.link.Framing.BitRate + extraS)
	if sleepJ <= min(8*f.energy.Send, net.ReceiveJ) {
		net.IdleJ, net.ReceiveJ = f.energy.SleepW*c.Period.Seconds(), net.ReceiveJ-sleepJ
	} else {
		sleepJ = 0
	}
	net.SendJ = make([]float64, len(heads))
	for u := range topology.Node(len(f.isSink)) {
		for a := first[u]; a < first[u+1]; a++ {
			net.SendJ[a] = min(8*f.energy.SendOver(f.length(u, heads[a]))-sleepJ, math.MaxFloat32)
		}
	}
	return net
}

// byRisingCost returns the arcs of a network between living nodes, with each node's sorted by cost.
func byRisingCost(net *lifetime.Network, alive []bool) graph.Graph {
	g := graph.Graph{First: make([]int32, len(net.First))}
	var arcs []int32
	for u := range alive {
		arcs = arcs[:0]
		for a := net.First[u]; a < net.First[u+1] && alive[u]; a++ {
			if alive[net.Head[a]] {
				arcs = append(arcs, a)
			}
		}
		slices.SortFunc(arcs, func(a, b int32) int { return cmp.Or(cmp.Compare(net.SendJ[a], net.SendJ[b]), cmp.Compare(a, b)) })
		for _, a := range arcs {
			g.Head, g.Cost = append(g.Head, net.Head[a]), append(g.Cost, net.SendJ[a])
		}
		g.First[u+1] = int32(len(g.Head))
	}
	return g
}
