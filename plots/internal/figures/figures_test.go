package figures

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
	"github.com/aggsim/aggsim/scenarios"
)

func ys(s chart.Series) []float64 {
	var values []float64
	for _, p := range s.Points {
		values = append(values, p.Y)
	}
	return values
}

func TestFiguresAppearOnlyWhereTheyMeanSomething(t *testing.T) {
	for want, columns := range map[string]map[string]float64{
		"lifetime trees":                                              {"energy_j": 1, "first_death": 5, "last_death": 9},
		"cost cost-change trees":                                      {"cost": 1},
		"energy energy-change trees":                                  {"energy_j": 1, "energy_send_j": 1, "energy_sleep_j": 0, "delivery_ratio": 1, "lost_queue": 0},
		"delivery energy energy-change losses trees":                  {"energy_j": 1, "delivery_ratio": 0.9, "lost_queue": 3},
		"energy energy-by-state energy-change latency lifetime trees": {"energy_j": 1, "energy_send_j": 1, "energy_sleep_j": 1, "latency_s": 1, "first_death": 5},
	} {
		r := studytest.New("a b", "f", nil, 5, 0.1, func(experiment.Group) map[string]float64 { return columns }).Results(t)
		if got := strings.Join(slices.Sorted(maps.Keys(figuresOf(t, study.New(r, studytest.LineTrial(r, 3))))), " "); got != want {
			t.Errorf("%v gives %s, want %s", columns, got, want)
		}
	}
}

func TestNoKeyIsAveragedOver(t *testing.T) {
	s := studytest.New("s1 s2", "f1 f2 f3", []studytest.Swept{{"n", "3 1 2"}, {"m", "4 5"}, {"k", "6 7 8"}}, 5, 0.1, studytest.Spelled).Study(t)
	c := chartOf(t, s, "energy-vs-n")
	studytest.WantText(t, c.Note, "At k = 7.", "Means of 5 trials, with 95% intervals")
	if len(c.Panels) != 6 || c.Panels[5].Title != "m\u00a0=\u00a05, f3" {
		t.Fatalf("panels: %+v", c.Panels)
	}
	last := c.Panels[5].Series[1]
	if want := []float64{15723, 25723, 35723}; last.Name != "s2" || !slices.Equal(ys(last), want) {
		t.Errorf("%s has %v, want %v", last.Name, ys(last), want)
	}
	if p := last.Points[0]; p.X != 1 || math.Abs(p.High-1.1*p.Y) > 1e-9 || math.Abs(p.Low-0.9*p.Y) > 1e-9 {
		t.Errorf("first point: %+v", p)
	}
}

func TestSweepAxes(t *testing.T) {
	for values, want := range map[string]chart.Axis{
		"100 200 300":       {Ticks: []float64{100, 200, 300}},
		"10 100 1000":       {Ticks: []float64{10, 100, 1000}, Log: true},
		"0 0.001 0.01 0.1":  {Ticks: []float64{0, 0.001, 0.01, 0.1}, Log: true},
		"0 0.1 0.2 0.4":     {Ticks: []float64{0, 0.1, 0.2, 0.4}},
		"1s 500ms 1.5s":     {Ticks: []float64{0.5, 1, 1.5}, Unit: "s"},
		"100":               {Categories: []string{"100"}},
		"30 40 unlimited":   {Categories: []string{"30", "40", "unlimited"}},
		"ideal tdma csma":   {Categories: []string{"ideal", "tdma", "csma"}},
		"1 1.0 2":           {Categories: []string{"1", "1.0", "2"}},
		"1 2 inf":           {Categories: []string{"1", "2", "inf"}},
		"-25 -10 0":         {Ticks: []float64{-25, -10, 0}},
		"1 2 3 4 5 6 7 8 9": {Ticks: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}},
	} {
		got := chartOf(t, studytest.New("a", "f", []studytest.Swept{{"k", values}}, 5, 0, studytest.Spelled).Study(t), "energy-vs-k").X
		if !slices.Equal(got.Ticks, want.Ticks) || !slices.Equal(got.Categories, want.Categories) || got.Log != want.Log || got.Unit != want.Unit {
			t.Errorf("%s: got %+v, want %+v", values, got, want)
		}
	}
}

func TestLargeGridsAreCutAndSaySo(t *testing.T) {
	s := studytest.New(studytest.Numbered("s", 20), studytest.Numbered("f", 25), []studytest.Swept{{"n", "1 2"}}, 5, 0.1, studytest.Spelled).Study(t)
	c := chartOf(t, s, "energy")
	studytest.WantText(t, c.Note, "At n = 1.", "of the 25 values of function")
	if len(c.X.Categories) != 20 || c.Panels[0].Title != "f1" || c.Panels[len(c.Panels)-1].Title != "f25" {
		t.Errorf("%d strategies, from %s", len(c.X.Categories), c.Panels[0].Title)
	}
}

func TestMissingResultsLeaveGaps(t *testing.T) {
	r := studytest.New("s1 s2", "f1", []studytest.Swept{{"n", "1 2 3"}}, 5, 0.1, studytest.Spelled).Results(t)
	r.Groups, r.Done = slices.Delete(r.Groups, 3, 4), 10
	c := chartOf(t, study.New(r, nil), "energy-vs-n")
	studytest.WantText(t, c.Note, "Partial results: 10 of 15 trials")
	if got := ys(c.Panels[0].Series[1]); got[0] != 121 || !math.IsNaN(got[1]) || got[2] != 321 {
		t.Errorf("got %v", got)
	}
}

func TestValuesThatSomeTrialsLackAreBoundsOrGaps(t *testing.T) {
	r := studytest.New("a b", "f", nil, 5, 0, func(experiment.Group) map[string]float64 {
		return map[string]float64{"rounds": 9, "first_death": 7, "latency_s": 1, "energy_per_delivered_j": 2}
	}).Results(t)
	b, withheld := &r.Groups[1], experiment.Estimate(stats.Withheld(2))
	b.Means["first_death"], b.Means["latency_s"], b.AtLeast = withheld, withheld, map[string]float64{"first_death": 8.8}
	s := study.New(r, nil)
	c := chartOf(t, s, "lifetime")
	studytest.WantText(t, c.Note, "An arrow marks a lower bound")
	if got := c.Panels[0].Series[0].Points; got[0].Y != 7 || got[0].AtLeast || got[1].Y != 8.8 || !got[1].AtLeast {
		t.Errorf("got %+v", got)
	}
	c = chartOf(t, s, "latency")
	if studytest.WantText(t, c.Note, "No mean is shown"); !math.IsNaN(c.Panels[0].Series[1].Points[0].Y) {
		t.Errorf("got %+v", c.Panels[0])
	}
	c = chartOf(t, s, "trade-off")
	if got := c.Panels[1].Series[1].Points[0]; got.X != 2 || got.Y != 8.8 || !got.AtLeast {
		t.Errorf("the trade-off has %+v", got)
	}
}

func TestPanelsOfDifferentMagnitudeGetTheirOwnAxes(t *testing.T) {
	for values, want := range map[string]bool{"1 2": false, "1 90": true} {
		c := chartOf(t, studytest.New("a b", "f g", []studytest.Swept{{"n", values}}, 5, 0.1, func(g experiment.Group) map[string]float64 {
			n, _ := strconv.ParseFloat(g.Point[0], 64)
			return map[string]float64{"energy_j": n}
		}).Study(t), "energy")
		if c.FreeY != want || strings.Contains(c.Note, "its own scale") != want {
			t.Errorf("%s: own axes %t, with the note %q", values, c.FreeY, c.Note)
		}
	}
}

func TestLabelsAndKindsReachTheFigures(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 1
topology: {nodes: 20, field: [60, 60], range: 30}
strategies: [{kind: steiner, label: Mehlhorn}, spt]
sweep: {simulation.reading_bytes: [{value: 8, label: small}, 64]}`)
	c := chartOf(t, study.New(r, nil), "energy-vs-simulation-reading_bytes")
	if !slices.Equal(c.X.Categories, []string{"small", "64"}) || c.Panels[0].Series[0].Style != chart.Strategies([]string{"steiner"})["steiner"] {
		t.Errorf("the axis has %q, and Mehlhorn the style %v", c.X.Categories, c.Panels[0].Series[0].Style)
	}
	var tables strings.Builder
	if err := r.WriteTables(&tables, experiment.TableOptions{}); err != nil {
		t.Fatal(err)
	}
	studytest.WantText(t, tables.String(), "\nsmall ")
}

func TestCustomFigures(t *testing.T) {
	r := studytest.New("s1 s2", "f1 f2", []studytest.Swept{{"n", "1 2"}, {"m", "3 4"}}, 5, 0, studytest.Spelled).Results(t)
	r.Figures = []scenarios.Figure{
		{Name: "../mine", Title: "Mine", X: "m", Y: "energy_j", Series: "n", Panels: "function", LogY: true},
		{Name: "Energy", Y: "first_death"},
	}
	s := study.New(r, nil)
	c := chartOf(t, s, "mine")
	last := c.Panels[len(c.Panels)-1]
	if got := last.Series[1]; c.Title != "Mine" || !c.Y.Log || last.Title != "f2, s2" || got.Name != "n = 2" || !slices.Equal(ys(got), []float64{2322, 2422}) {
		t.Errorf("got %+v in %q", got, last.Title)
	}
	if got := ys(chartOf(t, s, "Energy").Panels[0].Series[0]); !math.IsNaN(got[0]) {
		t.Errorf("a column without values gives %v", got)
	}
	chartOf(t, s, "energy-2") // the standard figure gives way, even where only the case differs

	for _, bad := range []scenarios.Figure{{X: "nodes"}, {X: "n", Series: "n"}} {
		r.Figures = []scenarios.Figure{bad}
		if _, err := All(study.New(r, nil)); err == nil || !strings.Contains(err.Error(), `"`+bad.X+`"`) {
			t.Errorf("%+v: got %v", bad, err)
		}
	}
}

func TestFiguresOfOneTrial(t *testing.T) {
	r := studytest.New("spt direct", "constant sqrt", nil, 5, 0, studytest.Energies(nil)).Results(t)
	r.Metrics[0].Unit = ""
	trial := studytest.LineTrial(r, 4)
	trial.Plans[0].Ratios = []sample.Ratio{{M: 1, AtLeast: 1.5, AtMost: 1.6}, {M: 3, AtLeast: 1, AtMost: 1}}
	trial.Runs[1].Death, trial.Runs[1].Alive = []int{0, 4, 0, 6}, []sample.Alive{{Round: 4, Nodes: 2}, {Round: 6, Nodes: 1}}
	s := study.New(r, trial)

	trees, _ := figuresOf(t, s)["trees"].(chart.Field)
	studytest.WantText(t, trees.Note, "function = sqrt", "repetition 1")
	if want := []chart.Edge{{From: 1, To: 0, Load: 3}, {From: 2, To: 1, Load: 2}, {From: 3, To: 2, Load: 1}}; !slices.Equal(trees.Maps[0].Edges, want) {
		t.Errorf("edges %v, want %v", trees.Maps[0].Edges, want)
	}
	if got := trees.Maps[1].Values[3]; math.Abs(got-0.008/10) > 1e-9 || trees.Colour.Unit != "" {
		t.Errorf("node 3 spends %v %s", got, trees.Colour.Unit)
	}
	alive := chartOf(t, s, "alive").Panels[0].Series
	if !slices.Equal(ys(alive[0]), []float64{3, 2, 1, 1}) || !slices.Equal(ys(alive[1]), []float64{3, 3}) || alive[1].Points[1].X != 10 {
		t.Errorf("alive: %+v", alive)
	}
	if ratio := chartOf(t, s, "ratio").Panels[0].Series; len(ratio) != 1 || ratio[0].Points[0] != (chart.Point{X: 1, Y: 1.6, Low: 1.5, High: 1.6}) {
		t.Errorf("ratio: %+v", ratio)
	}
	if deaths, _ := figuresOf(t, s)["deaths"].(chart.Field); deaths.Maps[0].Values[1] != 0 || deaths.Maps[0].Values[3] != 50 || !math.IsNaN(deaths.Maps[1].Values[1]) {
		t.Errorf("deaths: %+v", deaths.Maps)
	}
}

func TestPlanThatDoublesBackAddsItsLoads(t *testing.T) {
	// Node 1 sends to 2, where a second stop merges, and both readings come back through 1.
	plan := sample.Plan{Node: []int32{0, 1, 2, 2, 1}, Parent: []int32{-1, 0, 1, 2, 3}, Load: []int{2, 2, 2, 1, 1}}
	if got, want := planEdges(plan), []chart.Edge{{From: 1, To: 0, Load: 2}, {From: 2, To: 1, Load: 3}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func figuresOf(t *testing.T, s *study.Study) map[string]chart.Figure {
	t.Helper()
	figures, err := All(s)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]chart.Figure{}
	for _, f := range figures {
		byName[f.Name] = f.Picture
	}
	return byName
}

func chartOf(t *testing.T, s *study.Study, name string) chart.Chart {
	t.Helper()
	figures := figuresOf(t, s)
	c, ok := figures[name].(chart.Chart)
	if !ok {
		t.Fatalf("no chart %s among %v", name, slices.Sorted(maps.Keys(figures)))
	}
	return c
}
