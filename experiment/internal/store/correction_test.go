package store

import "testing"

func TestAnOldRowKnowsItsSettings(t *testing.T) {
	const yes, no, maybe = "yes", "no", "maybe"
	for _, c := range []struct {
		set              []string
		key, value, want string
	}{
		{nil, "simulation.mac.kind", "ideal", yes},
		{nil, "simulation.mac.kind", "csma", no},
		{nil, "topology.degree", "", yes},
		{nil, "simulation.mac.max_backoffs", "4", no},
		{[]string{"simulation.mac=csma"}, "simulation.mac.max_backoffs", "4", yes},
		{[]string{"simulation.radio=cc2420"}, "simulation.radio.power_dbm", "0.0", yes},
		// The row is at the last point of a sweep.
		{[]string{"sweep.simulation.mac.kind=[ideal, csma]"}, "simulation.mac.kind", "ideal", no},
		{[]string{"sweep.simulation.mac.kind=[ideal, csma]"}, "simulation.mac.retries", "3", yes},
		{[]string{"sweep.simulation.mac.kind=[csma, ideal]"}, "simulation.mac.retries", "3", no},
		{[]string{"sweep.simulation.mac=[ideal, CSMA]"}, "simulation.mac.kind", "csma", yes},
		{[]string{"sweep.simulation.mac=[ideal, csma]"}, "simulation.mac.retries", "3", maybe},
		{[]string{"sweep.simulation=[{mac: {kind: csma, retries: 1}}]"}, "simulation.mac.retries", "3", no},
		{[]string{"sweep.simulation=[{mac: tdma}]"}, "simulation.mac.kind", "tdma", yes},
		{[]string{"sweep.simulation=[{mac: tdma}]"}, "simulation.radio.kind", "unit", maybe},
		{[]string{"sweep.simulation.mac=[{kind: csma, retries: 1}]", "sweep.simulation.mac.retries=[2]"}, "simulation.mac.retries", "2", yes},
	} {
		m := manifestOf(t, c.set...)
		r := OldRow{settings: newPointSettings(m, m.Trial(m.Trials()).Point)}
		if is, isNot := r.Is(c.key, c.value), r.IsNot(c.key, c.value); is != (c.want != no) || isNot != (c.want != yes) {
			t.Errorf("%v: Is(%s, %q) is %v and IsNot %v, want %s", c.set, c.key, c.value, is, isNot, c.want)
		}
	}
}

func TestAnOldRowKnowsItsStrategyFunctionAndValues(t *testing.T) {
	m := manifestOf(t, "strategies=[spt, {kind: last, label: My v1.2 (b), stretch: 3}, minimax]", "sweep.strategies.minimax.effort=[5, 6]")
	m.Inputs["streets.GraphML.gz"] = "sha256:"
	r := OldRow{newPointSettings(m, []string{"6"}), "My v1.2 (b)", m.Functions[1], []string{"cost", "frames"}, []string{"2.5", ""}}
	swept := r
	swept.strategy = "minimax"
	for i, holds := range []bool{
		r.StrategyIs("spt", "last"), !r.StrategyIs("spt"), r.OptionIsNot("stretch", "2"), !r.OptionIsNot("stretch", "3"),
		swept.StrategyIs("minimax"), swept.OptionIsNot("effort", "5"), !swept.OptionIsNot("effort", "6"),
		r.FunctionIs("power"), !r.FunctionIs("sqrt"), r.Reads(".csv", ".graphml"), !r.Reads(".csv"),
		r.Has("cost"), !r.Has("frames"), !r.Has("other"), r.Value("cost") == 2.5,
	} {
		if !holds {
			t.Errorf("statement %d is false", i+1)
		}
	}
}
