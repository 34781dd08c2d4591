package scenarios

import (
	"cmp"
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
	network *topology.Network
	// fieldNodes counts the nodes before any sink was added, and area is where they stand.
	fieldNodes int
	area       area
	// random marks a field that is drawn anew for each trial.
	random                               bool
	hasLinks, hasCosts, hasProbabilities bool
	unreadLinks                          string // see topology.File
	// rangeM made the links; it is 0 where the network came with its own.
	rangeM     float64
	sinks      []topology.Node
	ownSources []topology.Source
	// weighted marks ownSources as a column of weights, in which 0 is a relay.
	weighted bool
	notes    []string
	// warnings are notes that may also explain an error.
	warnings []string
}

func newDeployment(file *topology.File, t *topologySpec) *deployment {
	d := &deployment{
		network: file.Network, fieldNodes: file.Network.Len(), random: t.isRandom(), sinks: file.Sinks, ownSources: file.Sources,
		hasLinks: file.HasLinks, hasCosts: file.HasCosts, hasProbabilities: file.HasProbabilities, unreadLinks: file.UnreadLinks,
	}
	if len(d.sinks) == 0 {
		d.sinks, d.weighted = []topology.Node{0}, file.Sources != nil
	}
	if d.random {
		d.area.high = topology.Point{X: t.Field[0], Y: t.Field[1]}
	} else {
		d.area = boundingBox(d.network, d.fieldNodes)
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
	case t.Range == 0 && d.unreadLinks != "":
		return option.Errorf(key, "no links were read, but the file may have some in %s; list them as links with from and to, or link by distance: a range of %s joins every node to the sink",
			d.unreadLinks, metres(d.network.RangeToConnect(d.sensors(), d.sinks)))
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

// metres formats a range, rounded up so that it still connects the network.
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
