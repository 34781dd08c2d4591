package phy

import (
	"iter"
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology"
)

// cellsEachWay is how many cells the reach spans. Finer cells fit a circle better.
const cellsEachWay = 3

// cells finds the nodes that may be within a fixed reach of a node.
type cells struct {
	network *topology.Network
	side    float64
	// Metres on the map, times scale, are no more than true metres. It is 1 except on the globe and for TSPLIB.
	scale   float64
	members map[[2]float64][]member
}

type member struct {
	node topology.Node
	at   spatial.Point
}

func newCells(network *topology.Network, reach float64) *cells {
	c := &cells{network: network, scale: 1, members: map[[2]float64][]member{}}
	for u := range topology.Node(network.Len()) {
		heads, _ := network.Neighbours(u)
		for _, v := range heads {
			if metres := network.Distance(u, v); u < v && metres > 0 {
				c.scale = min(c.scale, metres/spatial.Distance(spatial.Point(network.Position(u)), spatial.Point(network.Position(v))))
			}
		}
	}
	c.side = reach / cellsEachWay
	for v := range topology.Node(network.Len()) {
		at, cell := c.place(v)
		c.members[cell] = append(c.members[cell], member{v, at})
	}
	return c
}

func (c *cells) place(v topology.Node) (at spatial.Point, cell [2]float64) {
	p := c.network.Position(v)
	at = spatial.Point{X: p.X * c.scale, Y: p.Y * c.scale, Z: p.Z * c.scale}
	return at, [2]float64{math.Floor(at.X / c.side), math.Floor(at.Y / c.side)}
}

// around yields the other nodes in the cells round u, each with a lower bound on its squared distance.
func (c *cells) around(u topology.Node) iter.Seq2[topology.Node, float64] {
	return func(yield func(topology.Node, float64) bool) {
		const across = 2*cellsEachWay + 1
		at, home := c.place(u)
		for i := range across * across {
			cell := [2]float64{home[0] + float64(i%across-cellsEachWay), home[1] + float64(i/across-cellsEachWay)}
			for _, m := range c.members[cell] {
				if m.node != u && !yield(m.node, spatial.Squared(at, m.at)) {
					return
				}
			}
		}
	}
}
