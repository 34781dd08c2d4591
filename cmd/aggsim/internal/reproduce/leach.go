package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/scenarios"
)

// lifespan holds the rounds of the first and the last death.
type lifespan [2]float64

func deathNames() [2]string { return [2]string{"first death", "last death"} }

// leachRow is one protocol in the paper's table, by battery.
type leachRow struct {
	strategy, name string
	// tolerance is ours, in percent. Direct has nothing random or unstated in it.
	tolerance float64
	published map[string]lifespan
}

// leachTable is from C. M. Angelopoulos's lecture notes "Internet of Things".
func leachTable() []leachRow {
	return []leachRow{
		{"direct", "Direct", 5, map[string]lifespan{"0.25": {55, 117}, "0.5": {109, 234}, "1": {217, 468}}},
		{"mte", "MTE", 25, map[string]lifespan{"0.25": {5, 221}, "0.5": {8, 429}, "1": {15, 843}}},
		{staticClusters, "Static clusters", 25, map[string]lifespan{"0.25": {41, 67}, "0.5": {80, 110}, "1": {106, 240}}},
		{"leach", "LEACH", 25, map[string]lifespan{"0.25": {394, 665}, "0.5": {932, 1312}, "1": {1848, 2608}}},
	}
}

const (
	staticClusters = "static"
	batteryKey     = "simulation.battery_j"
)

// deaths returns the first (0) or last (1) death of each lifespan.
func deaths(spans []lifespan, which int) []float64 {
	return pluck(spans, func(s lifespan) float64 { return s[which] })
}

func lifespans(runs rows) []lifespan {
	return pluck(runs, func(r row) lifespan {
		return lifespan{number(r.text(column.FirstDeath.Name())), number(r.text(column.LastDeath.Name()))}
	})
}

func leach(ctx context.Context, l *lab) (*findings, error) {
	runs, nodes, err := l.runLifetimes(ctx)
	if err != nil {
		return nil, err
	}
	static, err := onFields(ctx, l, keepFirstClusters)
	if err != nil {
		return nil, err
	}
	halfJoule := scenarios.Override{Key: batteryKey, Value: "0.5"}
	ceilings, err := l.ceilings(ctx, halfJoule)
	if err != nil {
		return nil, err
	}
	nearest, err := onFields(ctx, l, nearestHopMTE, halfJoule)
	if err != nil {
		return nil, err
	}
	batteries := runs.distinct(batteryKey)
	measured := func(strategy, battery string) []lifespan {
		if strategy == staticClusters {
			return static[slices.Index(batteries, battery)]
		}
		return lifespans(runs.where(batteryKey, battery).where("strategy", strategy))
	}
	found := &findings{Method: fmt.Sprintf("The paper's table of first and last deaths is taken second-hand, from C. M. "+
		"Angelopoulos's lecture notes \"Internet of Things\". "+
		"The set-up is our reconstruction: %s, on %d random 50 m fields with the sink 100 m beyond one side, and 5%% cluster heads. "+
		"Static clusters keep LEACH's first round, and a cluster ends with its head. The tolerances are ours.",
		lifetimeSetUp, len(static[0]))}
	comparison := chart.Chart{
		X: chart.Axis{Label: "Battery", Unit: "J", Zero: true, Ticks: pluck(batteries, number)},
		Y: chart.Axis{Label: "Round", Zero: true}, FreeY: true, Columns: 2,
	}
	for _, protocol := range leachTable() {
		panel := chart.Panel{Title: protocol.name}
		for which, death := range deathNames() {
			here := chart.Series{Name: death, Style: chart.Nth(which)}
			there := chart.Series{Name: death + ", published", Kind: chart.Dots, Style: chart.Reference()}
			there.Style.Marker = here.Style.Marker + chart.Hollow
			for _, battery := range batteries {
				got, want := mean(deaths(measured(protocol.strategy, battery), which)), protocol.published[battery][which]
				found.claim(secondHand, near(want, protocol.tolerance), got, "%s with %s J: round of the %s", protocol.name, battery, death)
				here.Points, there.Points = append(here.Points, at(number(battery), got)),
					append(there.Points, chart.Point{X: number(battery), Y: want})
			}
			panel.Series = append(panel.Series, here, there)
		}
		comparison.Panels = append(comparison.Panels, panel)
	}
	found.draw("leach-table", "The lifetime table: our means with 95% intervals, and the published rounds.", comparison)
	found.draw("leach-alive", "Nodes alive with 0.5 J, as a mean over the fields.",
		aliveChart(withCeiling(alivePanel("", nodes.where(batteryKey, "0.5")), ceilings[0])))
	found.compareWithCeiling("with 0.5 J", runs.where(batteryKey, "0.5"), ceilings[0])
	found.compareBatteries(batteries, measured)
	busiest := eachField(nodes.where(batteryKey, batteries[0]), "mte", func(field rows) float64 {
		return slices.Max(field.numbers("load"))
	})
	found.remark("Under MTE the busiest node sends %s of the first round's 100 messages, over the last 100 m to the sink, "+
		"at 2.1 mJ or more each. "+
		"To last 15 rounds on 1 J, as in the table, it could send about 30. "+
		"So the paper's routes must have spread the last hop more than least-energy routes do. "+
		"With the rule of the authors' ns-2 code (nearest_hop) and 0.5 J, the first and last death come in rounds %s and %s, "+
		"against the published 8 and 429.",
		plusMinus(mean(busiest)), plusMinus(mean(deaths(nearest[0], 0))), plusMinus(mean(deaths(nearest[0], 1))))
	return found, l.explainLEACH(ctx, found)
}

// compareBatteries reports what the table says about itself.
func (f *findings) compareBatteries(batteries []string, measured func(strategy, battery string) []lifespan) {
	for _, protocol := range leachTable()[1:] {
		var published, here []string
		for _, battery := range batteries {
			published = append(published, fmt.Sprintf("%.0f", protocol.published[battery][0]/number(battery)))
			here = append(here, fmt.Sprintf("%.0f", mean(deaths(measured(protocol.strategy, battery), 0)).Mean/number(battery)))
		}
		single := deaths(measured(protocol.strategy, batteries[0]), 0)
		f.remark("%s: for each joule of battery, the first death comes after %s rounds in the table's three rows, and after %s here. "+
			"Our single runs with %s J range from round %v to %v.",
			protocol.name, prose.List(published, "and"), prose.List(here, "and"), batteries[0], slices.Min(single), slices.Max(single))
	}
}
