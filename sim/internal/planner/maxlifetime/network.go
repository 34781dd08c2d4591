package maxlifetime

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// Ceiling returns the proven bound of [lifetime.Ceiling] for a job under the ideal MAC.
func Ceiling(ctx context.Context, job *planner.Job) (float64, error) {
	const airTimeRoundingS = 0.5e-9
	return lifetime.Ceiling(ctx, energyNetwork(job, airTimeRoundingS))
}

// energyNetwork returns what the nodes pay under the ideal MAC, with their full
// batteries. A byte may keep a radio from sleeping for extraS more than its air time.
func energyNetwork(job *planner.Job, extraS float64) *lifetime.Network {
	net := &lifetime.Network{
		Sink: job.IsSink, BatteryJ: job.BatteryJ, Weight: make([]int, len(job.IsSink)),
		ReceiveJ: 8 * job.Energy.Receive, FusionJ: 8 * job.Energy.Fusion, HeaderBytes: float64(job.HeaderBytes),
		PayloadBytes: func(t int) float64 { return min(float64(job.ReadingBytes)*job.Function.At(t), 1<<56) },
	}
	for _, s := range job.Problem.Sources() {
		if !job.IsSink[s.Node] {
			net.Weight[s.Node] = s.Weight
		}
	}
	first, heads, costs := job.Problem.Network().Arcs()
	net.First, net.Head, net.SendJ = first, heads, costs
	if job.Energy.ByLinkCost {
		net.HeaderBytes, net.PayloadBytes = 0, job.Function.At
		return net
	}
	// A radio that pays for sleep pays for the whole period, less the time of its frames.
	sleepJ := job.Energy.SleepW * (8/job.Framing.BitRate + extraS)
	if sleepJ <= min(8*job.Energy.Send, net.ReceiveJ) {
		net.IdleJ, net.ReceiveJ = job.Energy.SleepW*job.Period.Seconds(), net.ReceiveJ-sleepJ
	} else {
		sleepJ = 0
	}
	net.SendJ = make([]float64, len(heads))
	for u := range topology.Node(len(job.IsSink)) {
		for a := first[u]; a < first[u+1]; a++ {
			net.SendJ[a] = min(8*job.Energy.SendOver(job.Length(u, heads[a]))-sleepJ, math.MaxFloat32)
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
