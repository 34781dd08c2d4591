package topology

import (
	"fmt"
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
)

// Fan returns a network of k+1 nodes on which shortest paths lose a factor of
// about k/2. Each of the k sources has a spoke of cost k to the sink, and a
// link of cost 1 to the next source. Under constant f all the spokes cost k²,
// where one spoke and the rim cost 2k−1.
func Fan(sources int) (*File, error) {
	return wheel("fan", sources, 1, float64(sources), float64(sources), 1)
}

// Chain returns a network of k+1 nodes on which the Steiner tree loses a factor
// of about 0.45k. The sink and the k sources form a chain with links of cost
// 10, and each further source has a shortcut of cost 11 to the sink. The chain
// is the lightest tree; under linear f it costs 5k(k+1), where the shortcuts
// cost 11k−1.
func Chain(sources int) (*File, error) {
	return wheel("chain", sources, 10, 10, 11, 1.5*math.Pi)
}

// wheel joins node 0, the sink, by spokes to a path of sources. The costs are
// no distances in the plane, so the nodes get drawing coordinates only: an arc
// of the given angle round the sink.
func wheel(name string, sources int, rim, firstSpoke, spoke, angle float64) (*File, error) {
	if sources < 1 || sources >= MaxNodes {
		return nil, fmt.Errorf("a %s has from 1 to %d sources beside its sink, not %d", name, MaxNodes-1, sources)
	}
	file := &File{HasLinks: true, HasCosts: true, Sinks: []Node{0}}
	links := []Link{{U: 0, V: 1, Cost: firstSpoke}}
	drawn := make([]spatial.Point, sources+1)
	for v := Node(1); int(v) <= sources; v++ {
		if v > 1 {
			links = append(links, Link{U: 0, V: v, Cost: spoke}, Link{U: v - 1, V: v, Cost: rim})
		}
		file.Sources = append(file.Sources, Source{Node: v, Weight: 1})
		drawn[v].X, drawn[v].Y = math.Sincos(angle * ((float64(v)-0.5)/float64(sources) - 0.5))
	}
	network, err := New(Parts{Nodes: sources + 1, Links: links})
	if err != nil {
		return nil, err
	}
	network.geometry.Flat = drawn
	file.Network = network
	file.Summary = fmt.Sprintf("a %s of %d sources and %d links", name, sources, len(links))
	return file, nil
}
