package reproduce

import (
	"context"
	"fmt"
	"math"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

const worstRatioLabel = "Worst ratio to the optimum, at most"

// family is a kind of topology, with the strategy that it defeats.
type family struct {
	kind, victim string
	make         func(sources int) (*topology.File, error)
}

func worstCase(ctx context.Context, l *lab) (*findings, error) {
	all, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	all = all.where("function", "constant") // a certificate is the same in every function's row
	found := &findings{Method: "The paper gives no such graphs; these two are ours. " +
		"In a fan, each of k sources has a spoke of cost k to the sink and a link of cost 1 to the next. " +
		"In a chain, links of cost 10 join the sink and the sources in a row, and each source has a shortcut of cost 11 to the sink. " +
		"A worst ratio is over all canonical functions, and is certified."}
	picture := chart.Chart{X: chart.Axis{Label: "Sources, k", Log: true}, Y: chart.Axis{Label: worstRatioLabel, Log: true}}
	for _, f := range []family{{"fan", "spt", topology.Fan}, {"chain", "steiner", topology.Chain}} {
		runs := all.where("topology.kind", f.kind)
		sizes := runs.distinct(column.Sources.Name())
		ks := pluck(sizes, number)
		worst := func(strategy string, size int, c column.ID) []float64 {
			return runs.where("strategy", strategy).where(column.Sources.Name(), sizes[size]).values(c)
		}
		last := len(sizes) - 1
		growth := pluck(over(worst(f.victim, last, column.WorstAtLeast), worst(f.victim, last-1, column.WorstAtMost)), math.Log2)
		found.claim(ours, near(1, 10), mean(growth), "On the %s, the exponent of k in the worst ratio of %s, from k = %v to %v",
			f.kind, f.victim, ks[last-1], ks[last])
		found.claim(ours, atLeast(0.4*ks[last]), mean(worst(f.victim, last, column.WorstAtLeast)),
			"On the %s, the worst ratio of %s at k = %v", f.kind, f.victim, ks[last])
		found.claim(proven, atMost(onePlusLog(ks[last])), mean(worst("matching", last, column.WorstAtMost)),
			"On the %s, the worst ratio of matching at k = %v", f.kind, ks[last])

		series := runs.byStrategy(column.Sources.Name(), func(r rows) []float64 { return r.values(column.WorstAtMost) })
		picture.X.Ticks = ks
		picture.Panels = append(picture.Panels,
			chart.Panel{Title: f.kind, Series: append(series, curve("1 + log k", chart.Reference(), ks, onePlusLog))})
		trees, err := f.trees(ctx)
		if err != nil {
			return nil, err
		}
		found.draw("worst-case-"+f.kind, fmt.Sprintf("Three plans on a %s of %d sources. Line width shows load; "+
			"lengths are not to scale.", f.kind, len(trees.Sources)), trees)
	}
	found.draw("worst-case", "Each simple tree fails on one family, and the other strategies on neither.", picture)
	return found, nil
}

// trees draws what three strategies do on a small member of the family.
func (f family) trees(ctx context.Context) (chart.Field, error) {
	var field chart.Field
	file, err := f.make(16)
	if err != nil {
		return field, err
	}
	p, err := routing.NewProblem(file.Network, file.Sinks, file.Sources)
	if err != nil {
		return field, err
	}
	bounds, err := p.Bounds(ctx, 1)
	if err != nil {
		return field, err
	}
	field.Sinks, field.Sources = file.Sinks, pluck(file.Sources, func(s topology.Source) int32 { return s.Node })
	for v, place := range file.Network.Layout() {
		field.X, field.Y = append(field.X, place.X), append(field.Y, place.Y)
		neighbours, _ := file.Network.Neighbours(int32(v))
		for _, w := range neighbours {
			if int32(v) < w {
				field.Links = append(field.Links, int32(v), w)
			}
		}
	}
	names := []string{"spt", "steiner", "matching"}
	for i, strategy := range []routing.Strategy{routing.SPT{}, routing.Steiner{}, routing.Matching{}} {
		plan, err := routing.Build(ctx, strategy, p, routing.Env{})
		if err != nil {
			return field, err
		}
		field.Maps = append(field.Maps, chart.Map{
			Title: names[i], Note: fmt.Sprintf("worst ratio %.1f", bounds.Certify(p.Profile(plan)).AtMost),
			Color: chart.Strategies(names)[names[i]].Color, Edges: edges(plan),
		})
	}
	return field, nil
}

func edges(plan *routing.Plan) []chart.Edge {
	var all []chart.Edge
	for i, load := range plan.Loads() {
		if s := plan.Stops[i]; s.Parent >= 0 {
			all = append(all, chart.Edge{From: s.Node, To: plan.Stops[s.Parent].Node, Load: load})
		}
	}
	return all
}

func randomFields(ctx context.Context, l *lab) (*findings, error) {
	runs, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	runs = runs.where("function", "constant")
	worst := func(strategy string) []float64 { return runs.where("strategy", strategy).values(column.WorstAtMost) }
	k := runs.values(column.Sources)[0]
	found := &findings{Method: fmt.Sprintf("The same strategies on %d random fields of %v nodes and %v sources. "+
		"The paper's merit is its guarantee; it claims nothing about such fields.",
		len(worst("spt")), runs.values(column.Nodes)[0], k)}
	found.claim(proven, atMost(onePlusLog(k)), mean(worst("matching")), "On random fields, the worst ratio of matching")
	for _, simple := range []string{"spt", "steiner"} {
		found.claim(ours, atLeast(1), mean(over(worst("matching"), worst(simple))),
			"On random fields, the worst ratio of matching over that of %s", simple)
	}
	names := runs.distinct("strategy")
	panel := chart.Panel{Rules: []chart.Rule{{Name: "optimum", At: 1}}}
	for i, name := range names {
		panel.Series = append(panel.Series,
			chart.Series{Kind: chart.Bars, Style: chart.Strategies(names)[name], Points: []chart.Point{at(float64(i), mean(worst(name)))}})
	}
	found.draw("random-fields", "The certified worst ratio over all canonical functions: means over the fields, with 95% intervals.",
		chart.Chart{
			X: chart.Axis{Categories: names}, Y: chart.Axis{Label: worstRatioLabel}, Panels: []chart.Panel{panel}, Horizontal: true,
		})
	return found, nil
}
