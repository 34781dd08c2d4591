package figures

import (
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

func TestFiguresOfLifetime(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 3
topology: {nodes: 12, field: [60, 60], range: 25}
strategies: [spt, max-lifetime]
functions: [constant]
certify: true
simulation: {rounds: until-dead, battery_j: 0.002}`)
	s := study.New(r, nil)
	for _, m := range curveMeasures() {
		for i, series := range chartOf(t, s, m.name).Panels[0].Series {
			curve := r.Groups[i].Curve
			for j, p := range series.Points {
				if e := m.of(curve[j]); p.X != float64(curve[j].Round) || p.Y != e.Mean || p.Low != e.Low || m.name == "alive" && p.High > 12 {
					t.Fatalf("%s of %s: %+v stands for %+v", m.name, series.Name, p, curve[j])
				}
			}
			if len(series.Points) != len(curve) || len(curve) < 10 {
				t.Errorf("%s of %s has %d points for %d rounds", m.name, series.Name, len(series.Points), len(curve))
			}
		}
	}
	means := r.Groups[1].Means
	if bar := chartOf(t, s, "ceiling").Panels[0].Series[1].Points[0]; bar.Y != 100*means["first_death_share"].Mean {
		t.Errorf("the share of the ceiling is drawn as %+v", bar)
	}
	if rules := chartOf(t, s, "lifetime").Panels[0].Rules; len(rules) != 1 || rules[0].At != means["first_death_at_most"].Mean {
		t.Errorf("the ceiling is drawn as %+v", rules)
	}
}

func TestClusterHeadsAreMarked(t *testing.T) {
	r := studytest.Run(t, "repetitions: 1\ntopology: {nodes: 12, range: unlimited}\nstrategies: [{kind: leach-c, clusters: 3}, direct]\nfunctions: [constant]")
	trial, err := sample.Load(r.Dir)
	if err != nil {
		t.Fatal(err)
	}
	maps := figuresOf(t, study.New(r, trial))["trees"].(chart.Field).Maps
	var senders []int32
	for _, e := range maps[0].Edges {
		if e.To == trial.Sinks[0] {
			senders = append(senders, e.From)
		}
	}
	if slices.Sort(senders); len(senders) != 3 || !slices.Equal(maps[0].Heads, senders) || len(maps[1].Heads) > 0 {
		t.Errorf("heads %v and %v, where %v send to the sink", maps[0].Heads, maps[1].Heads, senders)
	}
}
