package trial

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// What the sample leaves out of a large trial.
const (
	maxNodesAnimated   = 2000
	maxFramesKept      = 20_000
	maxCellsKept       = 20_000
	maxLinksDrawn      = 20_000
	maxFunctionsKept   = 12
	maxNodeResultsKept = 500_000 // for each strategy, over its functions
)

func (t *trialRun) sampled() bool { return t.Trial.Number == folder.SampledTrial }

// sampledFunctions is how many entries, and how many members of each, the sample keeps.
func (t *trialRun) sampledFunctions() int {
	return min(maxFunctionsKept, max(1, maxNodeResultsKept/t.instance.Problem.Network().Len()))
}

func (t *trialRun) saveNetworkSample() error {
	if !t.sampled() {
		return nil
	}
	problem := t.instance.Problem
	network := problem.Network()
	n := network.Len()
	piece := &sample.Trial{
		Nodes: n, Links: network.Links(), Metres: network.HasPositions(),
		Sinks: problem.Sinks(), Mains: sample.Mains(network, problem.Sinks()),
		IDs: make([]string, n), X: make([]float32, n), Y: make([]float32, n),
	}
	for v, at := range network.Layout() {
		u := topology.Node(v)
		piece.IDs[v], piece.X[v], piece.Y[v] = network.ID(u), float32(at.X), float32(at.Y)
		neighbours, _ := network.Neighbours(u)
		for i := 0; i < len(neighbours) && network.Links() <= maxLinksDrawn; i++ {
			if u < neighbours[i] {
				piece.Background = append(piece.Background, u, neighbours[i])
			}
		}
	}
	for _, s := range problem.Sources() {
		piece.Sources = append(piece.Sources, s.Node)
	}
	return storing(sample.SavePiece(t.Dir, t.Manifest.Key(t.Trial).FileName(), piece))
}

func sampleBounds(b *routing.Bounds) []sample.Bound {
	if b == nil {
		return nil
	}
	var bounds []sample.Bound
	for _, point := range b.Points() {
		bounds = append(bounds, sample.Bound{M: point.M, Lower: point.Lower, Upper: point.Upper})
	}
	return bounds
}

func sampleStops(p *routing.Plan) sample.Plan {
	plan := sample.Plan{Load: p.Loads(), Node: make([]int32, len(p.Stops)), Parent: make([]int32, len(p.Stops))}
	for i, s := range p.Stops {
		plan.Node[i], plan.Parent[i] = s.Node, s.Parent
	}
	return plan
}

func samplePlan(p *planned) sample.Plan {
	plan := sampleStops(p.plan)
	if p.certificate != nil && !math.IsInf(p.certificate.AtMost, 1) {
		for _, r := range p.certificate.Ratios {
			plan.Ratios = append(plan.Ratios, sample.Ratio{M: r.M, AtLeast: r.AtLeast, AtMost: r.AtMost})
		}
	}
	return plan
}

func sampleRun(of *column.Run) sample.Run {
	r, sinks := of.Result, len(of.Problem.Sinks())
	if r == nil {
		return sample.Run{}
	}
	run := sample.Run{Rounds: r.Rounds, Heads: r.Heads, EnergyJ: make([]float32, len(r.Nodes))}
	if r.FirstDeath > 0 {
		run.Death = make([]int, len(r.Nodes))
	}
	var deaths []int
	for v, ledger := range r.Nodes {
		if run.EnergyJ[v] = float32(ledger.Total()); ledger.Death > 0 && run.Death != nil {
			run.Death[v], deaths = ledger.Death, append(deaths, ledger.Death)
		}
	}
	slices.Sort(deaths)
	run.Alive = []sample.Alive{{Nodes: len(r.Nodes) - sinks}}
	for i, round := range deaths {
		if i+1 == len(deaths) || deaths[i+1] != round {
			run.Alive = append(run.Alive, sample.Alive{Round: round, Nodes: len(r.Nodes) - sinks - i - 1})
		}
	}
	for _, f := range r.FirstFrames[:min(len(r.FirstFrames), maxFramesKept)] {
		run.Frames = append(run.Frames, sample.Frame{From: f.From, To: f.To, StartS: f.Start.Seconds(), EndS: f.End.Seconds(),
			Readings: f.Readings, Lost: f.Lost})
	}
	if run.FirstToDie = of.FirstToDie(); run.FirstToDie != "" {
		for _, ledger := range r.Nodes {
			run.LifeDays = append(run.LifeDays, float32(column.Days(ledger.ProjectedS)))
		}
	}
	for _, repair := range r.Repairs {
		run.Repairs = append(run.Repairs, sample.Repair{Round: repair.Round, Dead: repair.Dead, Plan: sampleStops(repair.Plan)})
	}
	if r.Schedule != nil {
		run.Cells, run.Slotframe = sampleCells(r.Schedule, len(r.Nodes))
	}
	run.WarmupS, run.PeriodS = r.Warmup.Length.Seconds(), of.Config.Period.Seconds()
	if r.HasControlFrames || r.HasIdleEnergy {
		for _, ledger := range r.Nodes {
			run.DutyCycle = append(run.DutyCycle, float32(ledger.DutyCycle))
		}
	}
	if r.Routing != nil {
		for _, at := range r.Routing.JoinedAt {
			run.JoinedS = append(run.JoinedS, float32(at.Seconds()))
		}
		for _, c := range r.Routing.History {
			run.Parents = append(run.Parents, sample.ParentChange{Node: c.Node, Parent: c.Parent, TimeS: c.Time.Seconds()})
		}
	}
	return run
}

// sampleCells keeps the slotframe with the most cells for unicasts, and all others of its length.
func sampleCells(s *sim.Schedule, nodes int) (cells []sample.Cell, slotframe int) {
	unicasts := make([]int, len(s.Slotframes))
	for _, c := range s.Cells {
		if c.Unicasts {
			unicasts[c.Slotframe]++
		}
	}
	slotframe = s.Slotframes[slices.Index(unicasts, slices.Max(unicasts))]
	for _, c := range s.Cells {
		first, end := c.Node, c.Node+1
		if c.Node == sim.Everyone {
			first, end = 0, topology.Node(nodes)
		}
		for v := first; v < end && s.Slotframes[c.Slotframe] == slotframe; v++ {
			if len(cells)+c.Slots > maxCellsKept || c.Slot > math.MaxInt32-c.Slots {
				return nil, 0
			}
			sends := c.Beacons || c.Broadcasts || c.Unicasts
			for slot := c.Slot; slot < c.Slot+c.Slots; slot++ {
				cells = append(cells, sample.Cell{Node: v, Slot: int32(slot), Sends: sends, Listens: c.Listen})
			}
		}
	}
	return cells, slotframe
}
