package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// enclosure holds the least worst ratio of any plan on one problem between its floor and the certificate of minimax.
type enclosure struct{ k, floor, minimax float64 }

func enclose(ctx context.Context, p *routing.Problem, env routing.Env) (enclosure, error) {
	bounds, err := p.Bounds(ctx, env.Workers)
	if err != nil {
		return enclosure{}, err
	}
	plan, err := routing.Build(ctx, routing.Minimax{}, p, env)
	if err != nil {
		return enclosure{}, err
	}
	floor, err := bounds.WorstRatioFloor(ctx)
	return enclosure{float64(p.Weight()), floor, bounds.Certify(p.Profile(plan)).AtMost}, err
}

// spoke is the cost from each source of a double star to the sink. It makes the limit of [starFloor] largest.
const spoke = 1 + math.Sqrt2

// doubleStar returns k sources that each have a link of cost 1 to a common relay, and a spoke to the sink.
func doubleStar(k int) (*routing.Problem, error) {
	const sink, relay = 0, 1
	parts := topology.Parts{Nodes: k + 2}
	var sources []topology.Source
	for v := topology.Node(2); int(v) < parts.Nodes; v++ {
		parts.Links = append(parts.Links, topology.Link{U: v, V: relay, Cost: 1}, topology.Link{U: v, V: sink, Cost: spoke})
		sources = append(sources, topology.Source{Node: v, Weight: 1})
	}
	network, err := topology.New(parts)
	if err != nil {
		return nil, err
	}
	return routing.NewProblem(network, []topology.Node{sink}, sources)
}

// starFloor is the floor of a double star in closed form. Using all spokes is
// best for linear, and using one is best for constant. Each is worse than the
// optimum under the other function by some excess, and a tree with any other
// number of spokes does no better than a mixture of the two.
func starFloor(k float64) float64 {
	underConstant, underLinear := k*spoke/(spoke+k)-1, 2*(k-1)/(k*spoke)
	return 1 + 1/(1/underConstant+1/underLinear)
}

func floorStudy(ctx context.Context, l *lab) (*findings, error) {
	points, err := onFields(ctx, l, func(ctx context.Context, t trial) (enclosure, error) {
		return enclose(ctx, t.Problem, routing.Env{Rand: t.stream("minimax"), Workers: t.workers})
	})
	if err != nil {
		return nil, err
	}
	fields, grids := points[:len(points)/2], points[len(points)/2:]
	var stars [][]enclosure
	for k := 2.0; k <= 4*fields[len(fields)-1][0].k; k *= 2 {
		p, err := doubleStar(int(k))
		if err != nil {
			return nil, err
		}
		e, err := enclose(ctx, p, routing.Env{Workers: l.Workers})
		if err != nil {
			return nil, err
		}
		stars = append(stars, []enclosure{e})
	}

	limit := 1 + 1/(math.Sqrt2+0.5)
	found := &findings{Method: fmt.Sprintf("The paper asks how low the best guarantee for one tree can be. "+
		"On each network, no plan has a worst ratio below the floor, and minimax is certified at its own, "+
		"so the answer lies between them. "+
		"There are %d random fields and as many grids for each k. "+
		"In a double star, each source has a link of cost 1 to a common relay and a link of cost 1 + √2 to the sink.", len(fields[0]))}
	found.remark("The floor of the double star tends to %.3f, so no algorithm can guarantee less on all graphs. "+
		"It is the hardest family that we found; a harder one may exist.", math.Floor(1000*limit)/1000)
	picture := chart.Chart{X: chart.Axis{Label: "Sources, k", Log: true}, Y: chart.Axis{Label: "Least worst ratio of any tree"}}
	styles := chart.Strategies([]string{"minimax", "floor"})
	for _, family := range []struct {
		name   string
		points [][]enclosure
	}{{"random fields", fields}, {"grids", grids}, {"double stars", stars}} {
		above, below := chart.Series{Name: "minimax, at most", Style: styles["minimax"]},
			chart.Series{Name: "floor", Style: styles["floor"]}
		for _, point := range family.points {
			above.Points = append(above.Points, at(point[0].k, mean(pluck(point, func(e enclosure) float64 { return e.minimax }))))
			below.Points = append(below.Points, at(point[0].k, mean(pluck(point, func(e enclosure) float64 { return e.floor }))))
		}
		picture.Panels = append(picture.Panels, chart.Panel{Title: family.name, Series: []chart.Series{above, below}})
		last := family.points[len(family.points)-1]
		found.claim(ours, atMost(1.05), mean(pluck(last, func(e enclosure) float64 { return e.minimax / e.floor })),
			"On %s, the worst ratio of minimax over the floor at k = %v", family.name, last[0].k)
		found.claim(ours, between(1, limit), mean(pluck(last, func(e enclosure) float64 { return e.floor })),
			"On %s, the floor at k = %v", family.name, last[0].k)
	}
	found.claim(ours, near(1, 1), smallest(pluck(slices.Concat(stars...), func(e enclosure) float64 { return e.floor / starFloor(e.k) })),
		"On double stars, the proven floor over its closed form, at the worst k")
	found.claim(proven, atMost(1), largest(pluck(slices.Concat(slices.Concat(points, stars)...),
		func(e enclosure) float64 { return e.floor / onePlusLog(e.k) })), "On all these networks, the floor over 1 + log k")
	found.draw("floor", "The best possible single tree lies between the two lines: means, with 95% intervals.", picture)
	return found, nil
}
