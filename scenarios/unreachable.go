package scenarios

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/topology"
)

// reachableSources chooses the sources, and refuses or skips those that no path joins to a sink.
func (p *Point) reachableSources(d *deployment, priced *topology.Network, rng *rand.Rand) ([]topology.Source, error) {
	spec, reached := &p.settings.Sources, d.reach(priced)
	sources, err := spec.choose(d, reached, rng)
	if err != nil {
		return nil, err
	}
	var cutOff []topology.Node
	for _, s := range sources {
		if !reached[s.Node] {
			cutOff = append(cutOff, s.Node)
		}
	}
	skip := spec.Unreachable == "skip"
	selective := spec.Kind == random || skip
	if len(cutOff) == 0 && !selective {
		return slices.Clone(sources), nil
	}
	isolated := slices.DeleteFunc(d.sensors(), func(v topology.Node) bool { return reached[v] })
	// Sources that are picked for being reached must still stand for the whole field.
	biased, someLeft := d.random && len(isolated)*10 > d.network.Len(), len(cutOff) < len(sources)
	toJoin := cutOff
	if biased && selective {
		toJoin = isolated
	}
	switch {
	case len(cutOff) > 0 && (!skip || !someLeft):
		return nil, p.unreachable(d, describeNodes(d.network, "source", cutOff), toJoin, someLeft && !biased)
	case biased:
		return nil, p.unreachable(d, describeNodes(d.network, "node", isolated), toJoin, false)
	case len(isolated) > 0 && !d.random:
		d.notes = append(d.notes, fmt.Sprintf("No path joins %d of the nodes to the sink, so they are left out of the sources.", len(isolated)))
	}
	return slices.DeleteFunc(slices.Clone(sources), func(s topology.Source) bool { return !reached[s.Node] }), nil
}

func describeNodes(n *topology.Network, noun string, nodes []topology.Node) string {
	if len(nodes) > 1 {
		return fmt.Sprintf("%s %q, or %d more,", noun, n.ID(nodes[0]), len(nodes)-1)
	}
	return fmt.Sprintf("%s %q", noun, n.ID(nodes[0]))
}

// unreachable returns the error for nodes that no path reaches. It gives the
// range that would join toJoin to a sink, and offers to skip them if that helps.
func (p *Point) unreachable(d *deployment, nodes string, toJoin []topology.Node, skipHelps bool) error {
	key, cause := "topology.path", "no path joins "+nodes+" to the sink"
	if !d.hasLinks {
		key = "topology.range"
		switch needed := d.network.RangeToConnect(toJoin, d.sinks); {
		case needed <= d.rangeM:
			key, cause = "simulation.channel", cause+" over links that the channel can use"
		case p.settings.Topology.LinkCost == "etx":
			cause += fmt.Sprintf(" at a range of %s; that takes at least %s, and a channel that carries so far", metres(d.rangeM), metres(needed))
		default:
			cause += fmt.Sprintf(" at a range of %s; a range of %s would", metres(d.rangeM), metres(needed))
		}
	}
	if skipHelps {
		cause += "; --set sources.unreachable=skip leaves such sources out"
	}
	return unreachableError{option.Errorf(key, "%s", cause)}
}
