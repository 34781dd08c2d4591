package figures

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

// The radios idle nearly all the time, so 5 rounds of ten times the period take ten times the energy at about the same power.
func TestFiguresShowRatesWhereRunsDifferInLength(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 1
topology: {kind: grid, rows: 2, columns: 2, spacing: 10}
strategies: [rpl, spt]
functions: [sqrt]
simulation: {rounds: 5, radio: telosb, mac: lpl, warmup: 60s, jitter: 5s, channel: {loss: 0.7}}
sweep: {simulation.period: [10s, 100s]}
figures: [{name: total, y: control_frames}, {name: rate, y: control_frames_per_hour}]`)
	s := study.New(r, nil)
	rpl := r.Groups[2].Means
	perHour, watts := 3600/500.0, 1/500.0/3
	for name, want := range map[string]float64{
		"energy-vs-simulation-period":         watts * rpl["energy_j"].Mean,
		"traffic-energy-vs-simulation-period": watts * rpl["traffic_energy_j"].Mean,
		"control-frames-vs-simulation-period": perHour * rpl["control_frames"].Mean,
		"rate":                                perHour * rpl["control_frames"].Mean,
		"total":                               rpl["control_frames"].Mean,
	} {
		c := chartOf(t, s, name)
		if got := c.Panels[0].Series[0].Points[1].Y; !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("%s shows %v as %q, want %v", name, got, c.Y.Label, want)
		}
		if warns := strings.Contains(c.Note, "y: control_frames_per_hour gives the rate"); warns != (name == "total") {
			t.Errorf("%s has the note %q", name, c.Note)
		}
	}
	for name, want := range map[string]string{
		"energy": "Mean power per node", "energy-by-state": "Mean power per node",
		"losses": "Readings lost per hour", "control-traffic": "Frames sent per hour",
	} {
		if got := chartOf(t, s, name).Y.Label; got != want {
			t.Errorf("%s shows %q, want %q", name, got, want)
		}
	}
	stacked := 0.0
	for _, state := range chartOf(t, s, "energy-by-state").Panels[1].Series {
		stacked += state.Points[0].Y
	}
	if want := rpl["power_w"].Mean; math.Abs(stacked/want-1) > 1e-12 {
		t.Errorf("the states add up to %v W, want %v", stacked, want)
	}
	if got := chartOf(t, s, "trade-off").Panels[1].Y; got.Unit != "W" {
		t.Errorf("the trade-off shows %q", got.Label)
	}
}

func TestFiguresOfBatteryLife(t *testing.T) {
	const scenario = `
repetitions: 1
topology: {kind: grid, rows: 1, columns: 3, spacing: 10, range: 10}
strategies: [spt]
functions: [linear]
sweep: {simulation.period: [1h, 2h]}
simulation: {battery_j: 1, rounds: %s}`
	r := studytest.Run(t, fmt.Sprintf(scenario, "3"))
	trial, err := sample.Load(r.Dir)
	if err != nil {
		t.Fatal(err)
	}
	s, years := study.New(r, trial), r.Groups[0].Means["projected_first_death_days"].Mean/365.25
	for _, name := range []string{"battery-life", "battery-life-vs-simulation-period"} {
		if c := chartOf(t, s, name); c.Y.Unit != "years" || math.Abs(c.Panels[0].Series[0].Points[0].Y/years-1) > 1e-12 {
			t.Errorf("%s shows %+v %s, want %v years", name, c.Panels[0].Series[0].Points, c.Y.Unit, years)
		}
	}
	m := figuresOf(t, s)["battery-life-map"].(chart.Field).Maps[0]
	if studytest.WantText(t, m.Note, "node "+trial.IDs[1]+","); math.Abs(m.Values[1]/years-1) > 1e-6 || !(m.Values[2] > m.Values[1]) {
		t.Errorf("the relay and the leaf last %v years, want %v and more", m.Values[1:], years)
	}
	// The same number of rounds lasts twice as long.
	c := chartOf(t, study.New(studytest.Run(t, fmt.Sprintf(scenario, "until-first-death")), nil), "first-death-vs-simulation-period")
	if got := ys(c.Panels[0].Series[0]); c.Y.Unit != "years" || math.Abs(got[1]/got[0]-2) > 1e-3 {
		t.Errorf("the first death comes after %v %s", got, c.Y.Unit)
	}
}
