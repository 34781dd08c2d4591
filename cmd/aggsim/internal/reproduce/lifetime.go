package reproduce

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// runLifetimes runs the scenario, and returns runs.csv and the sources' rows of nodes.csv.
func (l *lab) runLifetimes(ctx context.Context) (runs, nodes rows, err error) {
	if runs, err = l.run(ctx); err != nil {
		return nil, nil, err
	}
	nodes, err = readRows(filepath.Join(l.folder(), "nodes.csv"))
	return runs, nodes.where("role", "source"), err
}

// eachField sums up a strategy's nodes, field by field.
func eachField(nodes rows, strategy string, summary func(rows) float64) []float64 {
	own := nodes.where("strategy", strategy)
	return pluck(own.distinct("repetition"), func(repetition string) float64 { return summary(own.where("repetition", repetition)) })
}

// percentile returns the least value that the given share of the values do not exceed.
func percentile(values []float64, percent int) float64 {
	return slices.Sorted(slices.Values(values))[(len(values)*percent+99)/100-1]
}

// deathRounds returns the round in which each node died. One that outlived its run dies after all others, at infinity.
func deathRounds(nodes rows) []float64 {
	return pluck(nodes.numbers("death"), func(round float64) float64 {
		if math.IsNaN(round) {
			return math.Inf(1)
		}
		return round
	})
}

// deadBy returns, for each field, the round by which a share of a strategy's nodes had died. It is NaN if the run ended first.
func deadBy(nodes rows, strategy string, percent int) []float64 {
	return eachField(nodes, strategy, func(field rows) float64 {
		if round := percentile(deathRounds(field), percent); !math.IsInf(round, 1) {
			return round
		}
		return math.NaN()
	})
}

// firstVictimsBurden returns what the first node to die spends on sending in a round, over the median.
func firstVictimsBurden(field rows) float64 {
	deaths := field.numbers("death")
	if slices.ContainsFunc(deaths, math.IsNaN) {
		return math.NaN()
	}
	sending := over(field.values(column.SendEnergy), deaths)
	return sending[floats.MinIdx(deaths)] / percentile(sending, 50)
}

// alivePanel shows the share of nodes alive, pooled over the fields.
func alivePanel(title string, nodes rows) chart.Panel {
	names := nodes.distinct("strategy")
	return chart.Panel{Title: title, Series: pluck(names, func(name string) chart.Series {
		deaths := deathRounds(nodes.where("strategy", name))
		slices.Sort(deaths)
		last := 0.0
		if died := sort.SearchFloat64s(deaths, math.Inf(1)); died > 0 {
			last = deaths[died-1]
		}
		rounds := slices.Compact(pluck(steps(0, last, 200), math.Round))
		return curve(name, chart.Strategies(names)[name], rounds, func(round float64) float64 {
			return 100 * (1 - float64(sort.SearchFloat64s(deaths, round+1))/float64(len(deaths)))
		})
	})}
}

func aliveChart(panels ...chart.Panel) chart.Chart {
	return chart.Chart{X: chart.Axis{Label: "Round"}, Y: chart.Axis{Label: "Nodes alive", Unit: "%", Zero: true}, Panels: panels}
}

const lifetimeSetUp = "100 nodes, the first-order radio, messages of 2,000 bits, perfect aggregation and free set-up traffic"

func pegasis(ctx context.Context, l *lab) (*findings, error) {
	runs, nodes, ceilings, err := l.runWithCeilings(ctx)
	if err != nil {
		return nil, err
	}
	found := &findings{Method: "The abstract reports about 100 to 300% more rounds than LEACH until 1, 20, " +
		"50 and 100% of the nodes are dead. " +
		"Its Table 1, for the 50 m field, is second-hand, from a reader's notes on the paper; the tolerances are ours. " +
		"The same notes confirm the set-up: " + lifetimeSetUp +
		", with 0.25 J in each battery. The sink stands at (25, 150) for a 50 m field, and at (50, 300) for a 100 m one. " +
		"Every node takes its turn as leader: the paper spares those with a long link, but gives no threshold."}
	var panels []chart.Panel
	for i, field := range nodes.distinct("topology") {
		title, own := []string{"50 m field", "100 m field"}[i], nodes.where("topology", field)
		for _, percent := range []int{1, 20, 50, 100} {
			gain := percentMore(deadBy(own, "pegasis", percent), deadBy(own, "leach", percent))
			found.claim(abstract, between(100, 300), mean(gain), "Percent more rounds under PEGASIS than LEACH until %d%% are dead, %s",
				percent, title)
		}
		if i == 0 {
			found.comparePEGASISTable(own, ceilings[i])
		}
		found.compareWithCeiling(title, runs.where("topology", field), ceilings[i])
		panels = append(panels, withCeiling(alivePanel(title, own), ceilings[i]))
		found.remark("On the %s half are dead in round %s under PEGASIS, and %s under LEACH. The greedy chain leaves a few long links: "+
			"the first node to die under PEGASIS spends %s times as much on sending in a round as the median node.", title,
			plusMinus(mean(deadBy(own, "pegasis", 50))), plusMinus(mean(deadBy(own, "leach", 50))),
			plusMinus(mean(eachField(own, "pegasis", firstVictimsBurden))))
	}
	found.remark("The radio limits the gain. Receiving one message and sending one costs 200 µJ at any distance, " +
		"so a node inside a chain cannot last past round 1,250.")
	found.draw("pegasis", "Nodes alive, as a mean over the fields.", aliveChart(panels...))
	return found, nil
}

// comparePEGASISTable makes claims of the paper's Table 1, for the 50 m field with 0.25 J.
func (f *findings) comparePEGASISTable(nodes rows, ceilings []float64) {
	percents := []int{1, 20, 50, 100}
	for _, row := range []struct {
		strategy, name string
		rounds         []float64
	}{{"leach", "LEACH", []float64{402, 480, 523, 635}}, {"pegasis", "PEGASIS", []float64{788, 1004, 1041, 1096}}} {
		for i, percent := range percents {
			f.claim(secondHand, near(row.rounds[i], 25), mean(deadBy(nodes, row.strategy, percent)),
				"Table 1: round by which %d%% are dead under %s", percent, row.name)
		}
	}
	f.claim(secondHand, near(1100, 10), mean(ceilings),
		"The proven ceiling on the first death against the paper's estimate of it, 50 m field")
	f.remark("The gains in the paper's own Table 1 are 96, 109, 99 and 73%%, so three of the four fall short of its abstract too.")
}

func pedap(ctx context.Context, l *lab) (*findings, error) {
	const key = "topology.sink"
	runs, nodes, ceilings, err := l.runWithCeilings(ctx)
	if err != nil {
		return nil, err
	}
	found := &findings{Method: "The abstract reports 4 to 20 times LEACH's lifetime, and about 3 times that of PEGASIS; " +
		"we take lifetime as the first death, under the power-aware form, and \"about\" as 25%. " +
		"The set-up is our reconstruction: " + lifetimeSetUp +
		", on a 100 m field with 0.5 J in each battery. pedap-pa makes a new tree every 100 rounds, and pedap-pa-10 every 10."}
	var panels []chart.Panel
	for i, sink := range runs.distinct(key) {
		title := []string{"sink 200 m beyond the field", "sink in the middle"}[i]
		first := func(strategy string) []float64 {
			return runs.where(key, sink).where("strategy", strategy).values(column.FirstDeath)
		}
		times := func(strategy, other string) string { return plusMinus(mean(over(first(strategy), first(other)))) }
		found.claim(abstract, between(4, 20), mean(over(first("pedap-pa"), first("leach"))),
			"First death under power-aware PEDAP over LEACH's, %s", title)
		found.claim(abstract, near(3, 25), mean(over(first("pedap-pa"), first("pegasis"))),
			"First death under power-aware PEDAP over that of PEGASIS, %s", title)
		found.remark("With the %s, the first node dies in round %s under plain PEDAP and %s under the power-aware form. "+
			"With a new tree every 10 rounds it dies in round %s, which is %s times LEACH's and %s times that of PEGASIS.", title,
			plusMinus(mean(first("pedap"))), plusMinus(mean(first("pedap-pa"))), plusMinus(mean(first("pedap-pa-10"))),
			times("pedap-pa-10", "leach"), times("pedap-pa-10", "pegasis"))
		last := func(strategy string) []float64 {
			return runs.where(key, sink).where("strategy", strategy).values(column.LastDeath)
		}
		found.remark("If lifetime means the last death, plain PEDAP's is %s times LEACH's there, and %s times that of PEGASIS.",
			plusMinus(mean(over(last("pedap"), last("leach")))), plusMinus(mean(over(last("pedap"), last("pegasis")))))
		found.compareWithCeiling(title, runs.where(key, sink), ceilings[i])
		panels = append(panels, withCeiling(alivePanel(title, nodes.where(key, sink)), ceilings[i]))
	}
	found.remark("The result turns on the sink's place and on how often the tree is made again, " +
		"and we could check neither against the paper. " +
		"One node carries all data over 200 m at 8 mJ a round or more, so it dies before the second tree of pedap-pa is due. " +
		"A claim that fails here does not refute the paper.")
	found.draw("pedap", fmt.Sprintf("Nodes alive, as a mean over %d fields.", len(runs.distinct("repetition"))), aliveChart(panels...))
	return found, nil
}
