package facility

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

const (
	// A site knows the sites around it up to a weight of reach·M, and from
	// minNeighbours to maxNeighbours of them. In a plane, a good tree passes
	// through every disc that holds about π·M.
	reach                        = 4
	minNeighbours, maxNeighbours = 24, 256
	// far stands for an unknown distance.
	far = float32(1e30)
)

// neighbour is a site at some distance from another.
type neighbour struct {
	site     int32
	distance float32
}

// neighbourhoods are all the distances that the search knows.
type neighbourhoods struct {
	// unit is the link cost that the distance 1 stands for.
	unit float64
	// nearest lists each site's neighbours by rising distance, itself first.
	// listedBy is its transpose.
	nearest, listedBy [][]neighbour
}

// newNeighbourhoods searches the graph from each site. On a sensor field that
// visits each node about as often as a site has neighbours.
func newNeighbourhoods(ctx context.Context, p Problem) (neighbourhoods, error) {
	g, count := p.Graph, len(p.Sites)
	near := neighbourhoods{unit: math.SmallestNonzeroFloat64, nearest: make([][]neighbour, count), listedBy: make([][]neighbour, count)}
	siteAt := slices.Repeat([]int32{none}, g.Len())
	for i, site := range p.Sites {
		near.unit, siteAt[site.Node] = max(near.unit, p.ToSink[site.Node]), int32(i)
	}
	dist := slices.Repeat([]float64{math.Inf(1)}, g.Len())
	var queue graph.Radix
	var reached []int32
	var list []neighbour
	for i, site := range p.Sites {
		if err := ctx.Err(); err != nil {
			return near, err
		}
		queue.Clear(nil)
		queue.Push(0, site.Node)
		dist[site.Node], reached, list = 0, append(reached[:0], site.Node), list[:0]
		arcsLeft := maxNeighbours * (1 + len(g.Head)/count) // so that not every search scans a hub
		for weight := 0; !queue.Empty() && len(list) < maxNeighbours && (weight/reach < p.M || len(list) < minNeighbours); {
			key, v := queue.Pop()
			here := math.Float64frombits(key)
			if here > dist[v] {
				continue
			}
			if j := siteAt[v]; j != none {
				d := float32(here / near.unit)
				weight, list = weight+p.Sites[j].Weight, append(list, neighbour{j, d})
				near.listedBy[j] = append(near.listedBy[j], neighbour{int32(i), d})
			}
			heads, costs := g.Arcs(v)
			if len(heads) > arcsLeft {
				continue
			}
			arcsLeft -= len(heads)
			for k, u := range heads {
				if d := here + costs[k]; d < dist[u] {
					dist[u], reached = d, append(reached, u)
					queue.Push(math.Float64bits(d), u)
				}
			}
		}
		near.nearest[i] = slices.Clone(list)
		for _, v := range reached {
			dist[v] = math.Inf(1)
		}
	}
	return near, nil
}

func (n *neighbourhoods) meanSize() int {
	total := 0
	for _, list := range n.nearest {
		total += len(list)
	}
	return total / len(n.nearest)
}

// radius returns the distance to a site's farthest neighbour.
func (n *neighbourhoods) radius(v int32) float32 { return n.nearest[v][len(n.nearest[v])-1].distance }

// distance returns how far u is from v, or far if it is no neighbour.
func (n *neighbourhoods) distance(v, u int32) float32 {
	for _, next := range n.nearest[v] {
		if next.site == u {
			return next.distance
		}
	}
	return far
}
