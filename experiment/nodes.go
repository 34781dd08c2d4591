package experiment

import (
	"encoding/csv"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// nodeColumns follow the trial and the strategy in nodes.csv.
func nodeColumns() []string {
	return []string{
		"function", "node", "role", "x_m", "y_m", "load", "frames", "energy_j", "energy_send_j", "energy_receive_j",
		"energy_listen_j", "energy_sleep_j", "energy_fusion_j", "left_j", "death", "cause_of_death",
	}
}

func (d *details) addNodes(f aggregation.Function, p *planned, r *sim.Result) {
	problem := d.instance.Problem
	network := problem.Network()
	role, load := slices.Repeat([]string{"relay"}, network.Len()), make([]int, network.Len())
	for _, s := range problem.Sources() {
		role[s.Node] = "source"
	}
	for _, t := range problem.Sinks() {
		role[t] = "sink"
	}
	for i, l := range p.plan.Loads() {
		if s := p.plan.Stops[i]; s.Parent < 0 || p.plan.Stops[s.Parent].Node != s.Node {
			load[s.Node] += l
		}
	}
	number := func(x float64, applies bool) string {
		if !applies || math.IsInf(x, 0) {
			return ""
		}
		return table.Number(x)
	}
	out := csv.NewWriter(&d.nodes)
	for v, ledger := range r.Nodes {
		var at topology.Point
		if network.HasPositions() {
			at = network.Position(topology.Node(v))
		}
		counted, cause := role[v] != "sink", ""
		if ledger.Failed {
			cause = "failure"
		} else if ledger.Death > 0 {
			cause = "battery"
		}
		_ = out.Write([]string{ // to memory, which cannot fail
			text.Cell(f.Name()), text.Cell(network.ID(topology.Node(v))), role[v],
			number(at.X, network.HasPositions()), number(at.Y, network.HasPositions()), strconv.Itoa(load[v]), strconv.Itoa(ledger.Frames),
			number(ledger.Total(), counted), number(ledger.SendJ, counted), number(ledger.ReceiveJ, counted),
			number(ledger.ListenJ, counted && r.HasIdleEnergy), number(ledger.SleepJ, counted && r.HasIdleEnergy),
			number(ledger.FusionJ, counted && r.HasFusionEnergy), number(ledger.LeftJ, counted),
			number(float64(ledger.Death), ledger.Death > 0), cause,
		})
	}
	out.Flush()
}
