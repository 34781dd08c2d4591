package figures

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

func TestFiguresOfAProtocolOnTheAir(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 1
topology: {nodes: 12, field: [60, 60], range: 30}
strategies: [rpl, spt]
functions: [sqrt]
simulation: {rounds: 2, period: 10s, warmup: 60s, radio: cc2420, mac: csma}`)
	trial, err := sample.Load(r.Dir)
	if err != nil {
		t.Fatal(err)
	}
	s, rpl := study.New(r, trial), r.Groups[0].Means
	// The curve of the one trial must average to the column.
	series := chartOf(t, s, "joining").Panels[0].Series
	joins, sum := series[0].Points[1:len(series[0].Points)-1], 0.0
	for _, p := range joins {
		sum += p.X
	}
	if want := rpl["join_time_s"].Mean; len(series) != 1 || len(joins) != 11 || math.Abs(sum/11-want) > 1e-6*want {
		t.Errorf("%d curves; %d nodes join after %v s in all, want 11 after %v s each", len(series), len(joins), sum, want)
	}
	if warmup := chartOf(t, s, "control-traffic").Panels[0].Series[2]; warmup.Points[0].Y != rpl["warmup_control_frames"].Mean || warmup.Points[0].Y < 12 {
		t.Errorf("got %+v", warmup)
	}
	if _, drawn := figuresOf(t, s)["duty-cycle"]; drawn {
		t.Error("radios that never sleep have a figure of duty cycle")
	}
}

func TestDutyCycleIsInPercent(t *testing.T) {
	c := chartOf(t, studytest.New("a", "f", nil, 5, 0.1, func(experiment.Group) map[string]float64 {
		return map[string]float64{"duty_cycle": 0.025, "energy_sleep_j": 1}
	}).Study(t), "duty-cycle")
	if got := c.Panels[0].Series[0].Points[0].Y; got != 2.5 || c.Y.Unit != "%" {
		t.Errorf("got %v %s", got, c.Y.Unit)
	}
}

// Under Orchestra's receiver rule each node listens in the slot of its address.
func TestTheFigureOfASchedule(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 1
topology: {nodes: 9, field: [30, 30], range: 50}
strategies: [spt]
functions: [sqrt]
simulation: {rounds: 1, period: 10s, radio: cc2420, mac: {kind: tsch, schedule: orchestra, slotframe: 11}}`)
	trial, err := sample.Load(r.Dir)
	if err != nil {
		t.Fatal(err)
	}
	panel := chartOf(t, study.New(r, trial), "schedule").Panels[0]
	listens := panel.Series[1]
	if listens.Name != "listens" || len(listens.Points) != 9 || panel.Rules[0].At != 11 {
		t.Fatalf("got %+v", panel)
	}
	for _, p := range listens.Points {
		if p.X != p.Y {
			t.Errorf("node %v listens in slot %v", p.Y, p.X)
		}
	}
}
