package column

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// NodeColumn describes a column of nodes.csv.
type NodeColumn struct {
	Name, Meaning string
	of            func(*node) string
}

// NodeColumns returns the columns of nodes.csv, in its order. A new one goes at the end, where older rows are padded.
func NodeColumns() []NodeColumn {
	const own = "As in `runs.csv`, for this node"
	return []NodeColumn{
		{"node", "The node's id", func(n *node) string { return csvfile.Text(n.network.ID(n.v)) }},
		{"role", "`sink`, `source` or `relay`", func(n *node) string { return n.role }},
		{"x_m", "Its position", number(func(n *node) float64 { return n.position().X })},
		{"y_m", "Its position", number(func(n *node) float64 { return n.position().Y })},
		{
			"load", "The readings that it passes on in the first round's plan; for a sink, those that it receives",
			func(n *node) string { return strconv.Itoa(n.load) },
		},
		{"frames", own, func(n *node) string { return strconv.Itoa(n.Frames) }},
		{"energy_j", own, butSinks(func(n *node) float64 { return n.Total() })},
		{"energy_send_j", own, butSinks(func(n *node) float64 { return n.SendJ })},
		{"energy_receive_j", own, butSinks(func(n *node) float64 { return n.ReceiveJ })},
		{"energy_listen_j", own, butSinks(func(n *node) float64 { return when(n.ListenJ, n.Result.HasIdleEnergy) })},
		{"energy_sleep_j", own, butSinks(func(n *node) float64 { return when(n.SleepJ, n.Result.HasIdleEnergy) })},
		{"energy_fusion_j", own, butSinks(func(n *node) float64 { return when(n.FusionJ, n.Result.HasFusionEnergy) })},
		{"left_j", "The energy left in its battery", butSinks(func(n *node) float64 { return n.LeftJ })},
		{"death", "The round in which it died", number(func(n *node) float64 { return positive(n.Death) })},
		{"cause_of_death", "`battery` or `failure`", (*node).causeOfDeath},
		{"duty_cycle", own, butSinks(func(n *node) float64 { return n.DutyCycle })},
		{"warmup_energy_j", own, butSinks(func(n *node) float64 { return when(n.WarmupJ, n.Result.Warmup.Length > 0) })},
		{"join_time_s", own, number((*node).joinTimeS)},
		{"latitude", inDegrees, number(func(n *node) float64 { return n.degrees().Y })},
		{"longitude", inDegrees, number(func(n *node) float64 { return n.degrees().X })},
		{"battery_j", "The energy that its battery held at first", butSinks(func(n *node) float64 { return n.Field.BatteryJ(n.v) })},
		{"supply", "`mains` for a sink or a node with mains power, and otherwise `battery`", (*node).supply},
		{"power_w", "Its energy divided by `duration_s`", butSinks(func(n *node) float64 { return per(n.Total(), n.Result.DurationS) })},
		{
			"projected_days", "When its battery is empty, or would be at the measured drain, from the start of round 1",
			butSinks(func(n *node) float64 { return Days(n.ProjectedS) }),
		},
	}
}

const inDegrees = "Its place in degrees, if the [network file](coordinates.md) tells it"

// node is one node of a simulated run.
type node struct {
	*Run
	sim.Ledger
	network *topology.Network
	v       topology.Node
	role    string
	load    int
}

// NodeRows yields the cells of each node of a simulated run. They are valid until the next.
func (r *Run) NodeRows() iter.Seq[[]string] {
	network := r.Problem.Network()
	role, load := slices.Repeat([]string{"relay"}, network.Len()), make([]int, network.Len())
	for _, s := range r.Problem.Sources() {
		role[s.Node] = "source"
	}
	for _, t := range r.Problem.Sinks() {
		role[t] = "sink"
	}
	for i, l := range r.Plan.Loads() {
		if s := r.Plan.Stops[i]; s.Parent < 0 || r.Plan.Stops[s.Parent].Node != s.Node {
			load[s.Node] += l
		}
	}
	return func(yield func([]string) bool) {
		all := NodeColumns()
		cells := make([]string, len(all))
		for v, ledger := range r.Result.Nodes {
			n := &node{r, ledger, network, topology.Node(v), role[v], load[v]}
			for i, c := range all {
				cells[i] = c.of(n)
			}
			if !yield(cells) {
				return
			}
		}
	}
}

func number(of func(*node) float64) func(*node) string {
	return func(n *node) string {
		x := of(n)
		return table.Number(when(x, !math.IsInf(x, 0)))
	}
}

// butSinks leaves a column empty for the sinks, whose energy is not counted.
func butSinks(of func(*node) float64) func(*node) string {
	return number(func(n *node) float64 { return when(of(n), n.role != "sink") })
}

func (n *node) position() topology.Point {
	if !n.network.HasPositions() {
		return topology.Point{X: math.NaN(), Y: math.NaN()}
	}
	return n.network.Position(n.v)
}

func (n *node) degrees() topology.Point {
	longitude, latitude, onEarth := n.network.Coordinates(n.v)
	return topology.Point{X: when(longitude, onEarth), Y: when(latitude, onEarth)}
}

func (n *node) supply() string {
	if joules, _ := n.network.Battery(n.v); math.IsInf(joules, 1) || n.role == "sink" {
		return "mains"
	}
	return "battery"
}

func (n *node) causeOfDeath() string {
	switch {
	case n.Failed:
		return "failure"
	case n.Death > 0:
		return "battery"
	}
	return ""
}

func (n *node) joinTimeS() float64 {
	if n.Result.Routing == nil {
		return math.NaN()
	}
	at := n.Result.Routing.JoinedAt[n.v]
	return when(at.Seconds(), at >= 0)
}
