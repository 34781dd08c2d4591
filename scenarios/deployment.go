package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/topology"
)

// maxNodesWithoutRange is the largest file whose nodes are all linked when no range is given.
const maxNodesWithoutRange = 4000

// deployment is a network on its way to becoming an [Instance].
type deployment struct {
	network            *topology.Network
	area               area
	hasLinks, hasCosts bool
	// rangeM made the links; it is 0 where the network came with its own.
	rangeM     float64
	sinks      []topology.Node
	ownSources []topology.Source
	// weighted marks ownSources as a column of weights, in which 0 is a relay.
	weighted bool
	notes    []string
}

func newDeployment(file *topology.File, t *topologySpec) *deployment {
	d := &deployment{network: file.Network, hasLinks: file.HasLinks, hasCosts: file.HasCosts, sinks: file.Sinks, ownSources: file.Sources}
	if len(d.sinks) == 0 {
		d.sinks, d.weighted = []topology.Node{0}, file.Sources != nil
	}
	if t.isRandom() {
		d.area.high = topology.Point{X: t.Field[0], Y: t.Field[1]}
	} else {
		d.area = boundingBox(d.network)
	}
	return d
}

// keepTerminals follows a new choice of sink in a file that names both sink
// and sources, as STP does: all its terminals but the new sinks are sources.
func (d *deployment) keepTerminals(file *topology.File) {
	if file.Sinks == nil || file.Sources == nil {
		return
	}
	d.ownSources = slices.Clone(file.Sources)
	for _, t := range file.Sinks {
		if !slices.ContainsFunc(file.Sources, func(s topology.Source) bool { return s.Node == t }) {
			d.ownSources = append(d.ownSources, topology.Source{Node: t, Weight: 1})
		}
	}
	d.ownSources = slices.DeleteFunc(d.ownSources, func(s topology.Source) bool { return slices.Contains(d.sinks, s.Node) })
}

// sensors returns the nodes that are no sink.
func (d *deployment) sensors() []topology.Node {
	nodes := make([]topology.Node, 0, d.network.Len())
	for v := range topology.Node(d.network.Len()) {
		if !slices.Contains(d.sinks, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// connect gives the network its links, unless it has its own.
func (d *deployment) connect(t *topologySpec, ownRange float64) (err error) {
	if d.hasLinks {
		if t.Range > 0 || t.Degree > 0 {
			d.notes = append(d.notes, "The file lists its own links, so range and degree do not apply.")
		}
		return nil
	}
	key := "topology.range"
	switch {
	case t.Degree > 0:
		key, d.rangeM = "topology.degree", d.network.RangeForDegree(t.Degree)
	case t.Range > 0 || ownRange > 0:
		d.rangeM = cmp.Or(t.Range, ownRange)
	case t.isRandom():
		d.rangeM = max(d.network.RangeForDegree(defaultDegree), d.network.RangeToConnect(d.sensors(), d.sinks))
	case d.network.Len() > maxNodesWithoutRange:
		return option.Errorf(key, "the file has positions but no links, so it needs a range; %s joins every node to the sink",
			metres(d.network.RangeToConnect(d.sensors(), d.sinks)))
	default:
		d.rangeM = math.Inf(1)
		d.notes = append(d.notes, "No range is given, so every two nodes are linked.")
	}
	if d.network, err = d.network.Connect(d.rangeM); err != nil {
		return option.Errorf(key, "%v", err)
	}
	return nil
}

// metres words a range, rounded up so that it still does what it is quoted for.
func metres(x float64) string {
	if x <= 0 || math.IsInf(x, 1) {
		return table.Number(x) + " m"
	}
	unit := math.Pow(10, min(0, math.Floor(math.Log10(x))-3))
	return table.Number(roundDecimal(math.Ceil(roundDecimal(x/unit))*unit)) + " m"
}

// reach reports for each node of a priced network whether a path joins it to a sink.
func (d *deployment) reach(priced *topology.Network) []bool {
	var g graph.Graph
	g.First, g.Head, g.Cost = priced.Arcs()
	return g.Reach(d.sinks...)
}

// unreachable returns the error for nodes that no path reaches, with the range that
// would mend it, and says so if skipping them would too.
func (d *deployment) unreachable(what string, nodes []topology.Node, skipHelps bool) error {
	cause := fmt.Sprintf("no path joins %s %q to the sink", what, d.network.ID(nodes[0]))
	if len(nodes) > 1 {
		cause = fmt.Sprintf("no path joins %s %q, or %d more, to the sink", what, d.network.ID(nodes[0]), len(nodes)-1)
	}
	skipHint := ""
	if skipHelps {
		skipHint = "; --set sources.unreachable=skip leaves such sources out"
	}
	if d.hasLinks {
		return unreachableError{option.Errorf("topology.path", "%s%s", cause, skipHint)}
	}
	needed := d.network.RangeToConnect(nodes, d.sinks)
	if needed <= d.rangeM {
		return unreachableError{option.Errorf("simulation.channel", "%s over links that the channel can use%s", cause, skipHint)}
	}
	return unreachableError{option.Errorf("topology.range", "%s at a range of %s; a range of %s would%s", cause, metres(d.rangeM), metres(needed), skipHint)}
}
