package reproduce

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// leachClusters finds the number of clusters that takes least energy.
func leachClusters(ctx context.Context, l *lab) (*findings, error) {
	const key = "strategies.leach.head_probability"
	runs, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	// With unlimited batteries every node stays eligible, so LEACH-C's rounds differ only by its annealing.
	central, err := onFields(ctx, l, func(ctx context.Context, t trial) (float64, error) {
		job := t.job("leach")
		job.Protocol = sim.LEACHC{Clusters: int(100*job.Protocol.(*sim.LEACH).HeadProbability + 0.5)}
		r, err := sim.Run(ctx, job)
		if err != nil {
			return 0, err
		}
		return r.Energy.Total() / float64(r.Rounds), nil
	}, scenarios.Override{Key: "simulation.rounds", Value: "2"})
	if err != nil {
		return nil, err
	}
	shares := runs.distinct(key)
	clusters := pluck(shares, func(share string) float64 { return float64(int(100*number(share) + 0.5)) })
	drawn := pluck(shares, func(share string) []float64 {
		return over(runs.where(key, share).values(column.Energy), runs.where(key, share).values(column.Rounds))
	})
	found := &findings{Method: "By a reader's notes on the paper, 3 to 5 clusters take least energy in a round. " +
		"The set-up is from the same notes: 100 nodes on a 100 m field, " +
		"the sink at (50, 175), and messages of 500 + 25 bytes. We use the two-ray radio, perfect aggregation and free set-up traffic. " +
		"Under LEACH the number of clusters is a mean, and under LEACH-C it is exact."}
	var panel chart.Panel
	names := []string{"leach", "leach-c"}
	for i, energies := range [][][]float64{drawn, central} {
		series := chart.Series{Name: names[i], Style: chart.Strategies(names)[names[i]]}
		for k, perRound := range energies {
			series.Points = append(series.Points, at(clusters[k], mean(perRound)))
		}
		means := pluck(series.Points, func(p chart.Point) float64 { return p.Y })
		best := largest([]float64{clusters[floats.MinIdx(means)]})
		best.N = len(energies[0])
		found.claim(secondHand, between(3, 5), best, "Number of clusters with the least mean energy in a round under %s",
			[]string{"LEACH", "LEACH-C"}[i])
		if at := slices.Index(clusters, 5); at >= 0 {
			found.remark("Under %s, 5 clusters take %.1f%% more energy than the best number.",
				names[i], 100*(means[at]/slices.Min(means)-1))
		}
		panel.Series = append(panel.Series, series)
	}
	found.remark("With a mean of k clusters, LEACH draws no head in about one round in eᵏ, " +
		"and every node then sends to the distant sink itself. That counts against few clusters.")
	found.draw("leach-clusters", "The energy of a round against the number of clusters, with 95% intervals.", chart.Chart{
		X: chart.Axis{Label: "Clusters", Ticks: clusters}, Y: chart.Axis{Label: "Energy of a round", Unit: "J", Zero: true},
		Panels: []chart.Panel{panel},
	})
	return found, nil
}

func sep(ctx context.Context, l *lab) (*findings, error) {
	const key = "simulation.batteries.advanced_extra"
	runs, nodes, ceilings, err := l.runWithCeilings(ctx)
	if err != nil {
		return nil, err
	}
	found := &findings{Method: "SEP's purpose is a later first death than LEACH's where some nodes have more energy. " +
		"We could not read the paper, so there is no published figure to compare with. " +
		"The set-up is that of the authors' MATLAB code: 100 nodes on a 100 m field, the sink in the middle, 0.5 J, " +
		"messages of 4,000 bits, 10% cluster heads, the two-ray radio and free set-up traffic. " +
		"A fifth of the nodes have 1 + α times the energy. DEEC runs beside them."}
	var panels []chart.Panel
	for i, extra := range runs.distinct(key) {
		title, own := "α = "+extra, runs.where(key, extra)
		gain := func(strategy string) []float64 {
			return percentMore(own.where("strategy", strategy).values(column.FirstDeath),
				own.where("strategy", "leach").values(column.FirstDeath))
		}
		found.claim(ours, atLeast(0), mean(gain("sep")), "Percent later first death under SEP than LEACH, %s", title)
		found.remark("With %s, DEEC's first death comes %s%% later than LEACH's.", title, plusMinus(mean(gain("deec"))))
		found.compareWithCeiling(title, own, ceilings[i])
		panels = append(panels, withCeiling(alivePanel(title, nodes.where(key, extra)), ceilings[i]))
	}
	found.draw("sep", "Nodes alive, as a mean over the fields.", aliveChart(panels...))
	return found, nil
}
