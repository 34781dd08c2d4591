package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// percentSaved returns, field by field, how much less one value is than another.
func percentSaved(values, baseline []float64) []float64 {
	return pluck(over(values, baseline), func(share float64) float64 { return 100 * (1 - share) })
}

func krishnamachari(ctx context.Context, l *lab) (*findings, error) {
	const (
		model, count, reach = "sources.kind", "sources.count", "topology.range"
		usualCount          = "9"
		usualRange          = "30"
		none                = "no aggregation"
	)
	all, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	runs := slices.Concat(all.where("function", "constant"), all.where("function", "linear").where("strategy", "spt").relabelled(none))
	cost := func(r rows) []float64 { return r.values(column.Cost) }
	savedByGIT := func(r rows, baseline string) []float64 {
		return percentSaved(cost(r.where("strategy", "git")), cost(r.where("strategy", baseline)))
	}
	found := &findings{Method: "The set-up is our reconstruction: 100 nodes in a 100 m square, the sink in a corner, " +
		"and sources either at random or nearest to a random event. " +
		"It counts transmissions under perfect aggregation. " +
		"Among paths of equally few hops spt takes any one, and does not try to merge. " +
		"Only the paper's abstract could be read, so no figure here is compared with a published one. " +
		"Unless they say otherwise, the claims are for 9 sources and a range of 30 m."}
	byRange := chart.Chart{X: chart.Axis{Label: "Range", Unit: "m"}, Y: chart.Axis{Label: "Transmissions", Zero: true}}
	byCount := chart.Chart{X: chart.Axis{Label: "Sources"}, Y: byRange.Y}
	for _, kind := range runs.distinct(model) {
		placed := runs.where(model, kind)
		atRange := placed.where(reach, usualRange)
		usual, counts := atRange.where(count, usualCount), placed.distinct(count)
		found.claim(recalled, between(50, 80), mean(savedByGIT(usual, none)), "Percent saved by GIT over no aggregation, %s sources", kind)
		for _, other := range []string{"spt", "cns"} {
			found.claim(ours, atLeast(0), mean(savedByGIT(usual, other)), "Percent saved by GIT over %s, %s sources", other, kind)
		}
		few, many := counts[1], counts[len(counts)-1]
		found.claim(ours, atLeast(0),
			mean(minus(savedByGIT(atRange.where(count, many), none), savedByGIT(atRange.where(count, few), none))),
			"Rise in GIT's percent saved from %s to %s %s sources", few, many, kind)
		title := kind + " sources"
		byRange.Panels = append(byRange.Panels, chart.Panel{Title: title, Series: placed.where(count, usualCount).byStrategy(reach, cost)})
		byCount.Panels = append(byCount.Panels, chart.Panel{Title: title, Series: atRange.byStrategy(count, cost)})
	}
	found.draw("krishnamachari-range", "Transmissions against range, for 9 sources, with 95% intervals.", byRange)
	found.draw("krishnamachari-sources", "Transmissions against the number of sources, at a range of 30 m, with 95% intervals.", byCount)
	return found, nil
}

func intanagonwiwat(ctx context.Context, l *lab) (*findings, error) {
	const key = "topology.nodes"
	runs, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	frames := func(r rows) []float64 { return r.values(column.Frames) }
	saved := func(nodes string) []float64 {
		r := runs.where(key, nodes)
		return percentSaved(frames(r.where("strategy", "git")), frames(r.where("strategy", "spt")))
	}
	sizes := runs.distinct(key)
	sparse, dense := sizes[0], sizes[len(sizes)-1]
	found := &findings{Method: fmt.Sprintf("The abstract reports that a greedy tree saves up to 45%% over opportunistic aggregation "+
		"at high density, and about nothing at low density. "+
		"The set-up is our reconstruction: five sources in one corner of a 200 m square, the sink in the opposite one, "+
		"and %d fields at each density. "+
		"Paths with the fewest hops stand in for opportunistic aggregation, and only data frames are counted. "+
		"The paper's figure includes 802.11 and diffusion traffic, so only the trend can carry over. The tolerances are ours.",
		len(saved(sparse)))}
	found.claim(abstract, between(-10, 10), mean(saved(sparse)), "Percent saved by the greedy tree at low density, %s nodes", sparse)
	found.claim(abstract, atLeast(0), mean(minus(saved(dense), saved(sparse))),
		"Rise in the greedy tree's percent saved from %s to %s nodes", sparse, dense)
	found.claim(abstract, near(45, 25), mean(saved(dense)), "Percent saved by the greedy tree at high density, %s nodes", dense)

	saving := chart.Series{Name: "git", Style: chart.Strategies([]string{"git"})["git"]}
	for _, nodes := range sizes {
		saving.Points = append(saving.Points, at(number(nodes), mean(saved(nodes))))
	}
	found.draw("intanagonwiwat", "Frames in a round, and the greedy tree's saving on the same fields, with 95% intervals.", chart.Chart{
		X: chart.Axis{Label: "Nodes"}, FreeY: true,
		Panels: []chart.Panel{
			{Title: "Transmissions", Y: &chart.Axis{Label: "Data frames", Zero: true}, Series: runs.byStrategy(key, frames)},
			{Title: "Saving", Y: &chart.Axis{
				Label: "Frames saved", Unit: "%", Zero: true,
			}, Series: []chart.Series{saving}, Rules: []chart.Rule{{Name: "the abstract's 45%", At: 45}}},
		},
	})
	return found, nil
}
