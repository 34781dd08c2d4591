// Package frt builds the random tree embedding of Fakcharoenphol, Rao and
// Talwar (2003) on some of a graph's nodes, with no table of distances.
//
// The terminals get a random order, and the radii β·2ⁱ a random scale β. At each
// radius, a terminal's centre is the first terminal within that distance of it.
// A cluster is the terminals that have the same centres at some radius and at
// all larger ones. The clusters form a tree in which any two terminals are
// O(log k) times their distance apart, in expectation.
package frt

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

// Randomness is all that is random in an embedding.
type Randomness struct {
	Order []int32 // the terminals, each once
	Scale float64 // β, from 1 to 2
}

// Draw returns a uniform order, and a scale whose logarithm is uniform.
func Draw(terminals []int32, rng *rand.Rand) Randomness {
	order := slices.Clone(terminals)
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	// Few bits, so that processors that round Exp2 differently still agree.
	return Randomness{order, float64(float32(math.Exp2(rng.Float64())))}
}

// Tree returns the embedding as a tree on the terminals, which paths must join.
// The root, a terminal, leads each cluster that holds it; any other cluster is
// led by its first member. A terminal's parent leads the least cluster that
// holds it and has another leader. For each terminal but the root there is a
// shortest path to its parent, which comes after the parent's own.
func Tree(ctx context.Context, g graph.Graph, root int32, random Randomness) ([][]int32, error) {
	lists, trails, err := leastElements(ctx, g, random.Order)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(lists, func(l list) bool { return len(l) == 0 || l[0].centre != 0 || l[0].dist > math.MaxFloat64/4 }) {
		return nil, errors.New("the link costs are too large to add up; state them in a larger unit")
	}
	edges := split(lists, int32(slices.Index(random.Order, root)), random.Scale)
	router := newRouter(g)
	paths := make([][]int32, len(edges))
	for i, e := range edges {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// Most leaders are also centres, whose searches have found the path already.
		if at := slices.IndexFunc(lists[e.child], func(el element) bool { return el.centre == e.parent }); at >= 0 {
			paths[i] = trails.path(lists[e.child][at].trail)
		} else {
			paths[i] = router.path(random.Order[e.child], random.Order[e.parent])
		}
	}
	return paths, nil
}

// edge joins two terminals, named by their ranks in the order.
type edge struct{ child, parent int32 }

// split cuts the cluster of all terminals down to single ones, and returns an
// edge from the leader of each part to the leader of the cluster it came from.
func split(lists []list, root int32, scale float64) []edge {
	type member struct {
		rank int32
		list list // from its centre at the current radius
	}
	all := make([]member, len(lists))
	for rank, l := range lists {
		all[rank] = member{int32(rank), l}
	}
	// Sorts are stable, so each cluster's leader stays at its front.
	all = slices.Insert(slices.Delete(all, int(root), int(root)+1), 0, member{root, lists[root]})
	edges := make([]edge, 0, len(all)-1)
	for clusters := [][]member{all}; len(clusters) > 0; {
		cluster := clusters[len(clusters)-1]
		clusters = clusters[:len(clusters)-1]
		leader, farthest := cluster[0].rank, 0.0
		for _, m := range cluster {
			farthest = max(farthest, m.list[0].dist)
		}
		if farthest == 0 { // no radius separates terminals at one spot
			for _, m := range cluster[1:] {
				edges = append(edges, edge{m.rank, leader})
			}
			continue
		}
		radius := radiusBelow(farthest, scale)
		for i := range cluster {
			for m := &cluster[i]; m.list[0].dist > radius; {
				m.list = m.list[1:]
			}
		}
		slices.SortStableFunc(cluster, func(a, b member) int { return cmp.Compare(a.list[0].centre, b.list[0].centre) })
		for len(cluster) > 0 {
			size := 1
			for size < len(cluster) && cluster[size].list[0].centre == cluster[0].list[0].centre {
				size++
			}
			if cluster[0].rank != leader {
				edges = append(edges, edge{cluster[0].rank, leader})
			}
			if size > 1 {
				clusters = append(clusters, cluster[:size])
			}
			cluster = cluster[size:]
		}
	}
	return edges
}

// radiusBelow returns the largest scale·2ⁱ that is less than dist.
func radiusBelow(dist, scale float64) float64 {
	_, exponent := math.Frexp(dist)
	for math.Ldexp(scale, exponent) >= dist {
		exponent--
	}
	return math.Ldexp(scale, exponent)
}
