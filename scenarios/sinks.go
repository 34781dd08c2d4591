package scenarios

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/topology"
)

// sinkSpec is where a sink stands: a word or a node's id, or else a position.
type sinkSpec struct {
	name string
	at   []float64
}

type sinkSpecs []sinkSpec

// position reads a list of two or three bare numbers.
func position(v *document.Value) ([]float64, bool) {
	var at []float64
	for _, item := range v.Items {
		x, ok := item.Number()
		if !ok || item.Quoted {
			return nil, false
		}
		at = append(at, x)
	}
	return at, len(at) == 2 || len(at) == 3
}

func decodeSinks(v *document.Value, into reflect.Value, key string) error {
	items := v.AsList()
	if _, ok := position(v); ok {
		items = []*document.Value{v}
	}
	var all sinkSpecs
	for _, item := range items {
		at, ok := position(item)
		if !ok && (item.Shape != document.Scalar || item.Text == "") {
			return item.Errorf("%s: expected corner, center, random, a node's id or [x, y], not %s", key, item.Describe())
		}
		all = append(all, sinkSpec{item.Text, at})
	}
	into.Set(reflect.ValueOf(all))
	return nil
}

func encodeSinks(from reflect.Value) *document.Value {
	all, _ := reflect.TypeAssert[sinkSpecs](from)
	list := &document.Value{}
	for _, p := range all {
		item := document.Text(p.name)
		if p.at != nil {
			item = positionValue(p.at)
		}
		if len(all) == 1 {
			return item
		}
		list.Shape, list.Items = document.List, append(list.Items, item)
	}
	return list
}

// existing counts the sinks that take one of the network's own nodes.
func (all sinkSpecs) existing() int {
	n := 0
	for _, p := range all {
		if p.at == nil {
			n++
		}
	}
	return n
}

func positionValue(at []float64) *document.Value {
	list := &document.Value{Shape: document.List}
	for _, x := range at {
		list.Items = append(list.Items, document.Plain(table.Number(x)))
	}
	return list
}

// placeSinks finds the sinks, and adds a node for each that is given as a position.
func (d *deployment) placeSinks(all sinkSpecs, rng *rand.Rand) error {
	own := d.network
	d.sinks = nil
	for _, p := range all {
		var sink topology.Node
		var err error
		if p.at != nil {
			sink, err = d.addSink(p.at)
		} else {
			sink, err = d.findSink(own, p.name, rng)
		}
		if err != nil {
			return option.Errorf("topology.sink", "%v", err)
		}
		if !slices.Contains(d.sinks, sink) {
			d.sinks = append(d.sinks, sink)
		}
	}
	if !d.random { // the map of a network on the globe moves when a node is added
		d.area = boundingBox(d.network, d.fieldNodes)
	}
	return nil
}

func (d *deployment) addSink(at []float64) (topology.Node, error) {
	if d.hasLinks {
		return 0, errOwnLinks
	}
	id := "sink"
	for n := 2; ; n++ {
		if _, taken := d.network.Node(id); !taken {
			break
		}
		id = "sink-" + strconv.Itoa(n)
	}
	with, sink, err := d.withNodeAt(id, at)
	if err != nil {
		return 0, err
	}
	d.warnIfFar("topology.sink", at, with, sink)
	if z := with.Position(sink).Z; len(at) == 2 && z != 0 {
		d.notes = append(d.notes, fmt.Sprintf("The sink at %s stands at a height of %s m, as the nearest node does; a third coordinate gives it another.",
			positionValue(at).Inline(), table.Number(z)))
	}
	d.network = with
	return sink, nil
}

func (d *deployment) findSink(n *topology.Network, name string, rng *rand.Rand) (topology.Node, error) {
	if v, ok := n.Node(name); ok {
		return v, nil
	}
	word, ok := document.Match(name, []string{"corner", "center", "centre", "random"})
	switch {
	case !ok:
		return 0, unknownNode(n, name, "corner", "center", "random")
	case word == "random":
		for range 100 { // several random sinks should differ
			if v := rng.Int32N(int32(n.Len())); !slices.Contains(d.sinks, v) {
				return v, nil
			}
		}
		return 0, nil
	case !n.HasPositions():
		return 0, errNoPositions
	case word == "corner":
		return nearestNode(n, n.Len(), d.area.low), nil
	}
	return nearestNode(n, n.Len(), d.area.within(0.5, 0.5)), nil
}
