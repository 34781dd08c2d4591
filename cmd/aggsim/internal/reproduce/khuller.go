package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/routing"
)

// balance is a tree's two faults: its longest route over that node's shortest
// path, and its weight over the minimum spanning tree's.
type balance struct{ stretch, weight float64 }

// balances holds those of each strategy on one field, for one allowed stretch.
type balances struct {
	alpha float64
	of    map[string]balance
}

func measureBalances(ctx context.Context, t trial) (balances, error) {
	p := t.Problem
	shortest, _ := p.Network().ShortestPaths(p.Sink())
	b := balances{of: map[string]balance{}}
	for _, s := range t.point.Strategies {
		if last, ok := s.Builder.(*routing.LAST); ok {
			b.alpha = last.Stretch
		}
		plan, err := routing.Build(ctx, s.Builder, p, routing.Env{})
		if err != nil {
			return b, err
		}
		stretch, route := 1.0, make([]float64, len(plan.Stops))
		for i, stop := range plan.Stops[1:] {
			hop, _ := p.Network().Cost(stop.Node, plan.Stops[stop.Parent].Node)
			route[i+1] = route[stop.Parent] + hop
			stretch = max(stretch, route[i+1]/shortest[stop.Node])
		}
		b.of[s.Kind] = balance{stretch, p.Profile(plan).Cost(aggregation.Constant())}
	}
	lightest := b.of["steiner"].weight
	for kind, tree := range b.of {
		b.of[kind] = balance{tree.stretch, tree.weight / lightest}
	}
	return b, nil
}

func weightBound(alpha float64) float64 { return 1 + 2/(alpha-1) }

func khuller(ctx context.Context, l *lab) (*findings, error) {
	byAlpha, err := onFields(ctx, l, measureBalances)
	if err != nil {
		return nil, err
	}
	stretches := func(fields []balances, kind string) []float64 {
		return pluck(fields, func(b balances) float64 { return b.of[kind].stretch })
	}
	weights := func(fields []balances, kind string) []float64 {
		return pluck(fields, func(b balances) float64 { return b.of[kind].weight })
	}
	found := &findings{Method: fmt.Sprintf("For any α above 1 there is a tree in which each route is at most α times the shortest path, "+
		"and whose weight is at most 1 + 2/(α − 1) times the minimum spanning tree's. Here it is built on %d random fields of ours.",
		len(byAlpha[0]))}
	styles := chart.Strategies([]string{"last", "spt", "steiner"})
	stretch := chart.Series{Name: "last", Style: styles["last"]}
	weight := stretch
	var alphas []float64
	for _, fields := range byAlpha {
		alpha := fields[0].alpha
		found.claim(proven, atMost(alpha), largest(stretches(fields, "last")), "Largest stretch of any node at α = %v", alpha)
		found.claim(proven, atMost(weightBound(alpha)), largest(weights(fields, "last")),
			"Largest weight over the minimum spanning tree's at α = %v", alpha)
		alphas = append(alphas, alpha)
		stretch.Points = append(stretch.Points, at(alpha, mean(stretches(fields, "last"))))
		weight.Points = append(weight.Points, at(alpha, mean(weights(fields, "last"))))
	}
	level := func(kind string, values []float64) chart.Series {
		return curve(kind, styles[kind], alphas, func(float64) float64 { return mean(values).Mean })
	}
	dense := steps(slices.Min(alphas), slices.Max(alphas), 200)
	found.draw("khuller", "Means over the fields, with 95% intervals. With every node a source, steiner is the minimum spanning tree.",
		chart.Chart{
			X: chart.Axis{Label: "Allowed stretch, α"}, FreeY: true,
			Panels: []chart.Panel{
				{Title: "Stretch", Y: &chart.Axis{Label: "Largest route over shortest path"}, Series: []chart.Series{
					stretch, level("steiner", stretches(byAlpha[0], "steiner")),
					curve("bound", chart.Reference(), alphas, func(alpha float64) float64 { return alpha }),
				}},
				{Title: "Weight", Y: &chart.Axis{Label: "Weight over the lightest tree's", Log: true}, Series: []chart.Series{
					weight, level("spt", weights(byAlpha[0], "spt")), curve("bound", chart.Reference(), dense, weightBound),
				}},
			},
		})
	return found, nil
}
