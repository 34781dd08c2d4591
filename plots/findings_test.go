package plots

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/seed"
)

func findingsOf(s *resultSet) string {
	sentences := s.cautions()
	topics, _ := s.findings()
	for _, topic := range topics {
		sentences = append(sentences, topic.Sentences...)
	}
	return plain(strings.Join(sentences, "\n"))
}

// plain returns a sentence as it reads.
func plain(s string) string { return strings.NewReplacer("\u00a0", " ", nameMark, "").Replace(s) }

func byStrategy(table map[string]map[string]float64) func(experiment.Group) map[string]float64 {
	return func(g experiment.Group) map[string]float64 { return table[g.Strategy] }
}

func TestFindings(t *testing.T) {
	abc := energies(map[string]float64{"a": 10, "b": 8, "c": 9})
	for name, c := range map[string]struct {
		design
		want string
	}{
		"a clear lead": {design{"a b", "f", nil, 10, 0.01, abc},
			"b uses the least energy (8.00 J).\nIts paired difference from the runner-up, a, is −20% (95% interval −21% to −19%)."},
		"noise": {design{"a b", "f", nil, 10, 0.3, abc},
			"b and a tie for the least energy; the best mean is that of b (8.00 J).\nIts paired difference from the runner-up, a, is −20% (95% interval −50% to +10%)."},
		"one trial": {design{"a b c", "f", nil, 1, 0, abc},
			"With one trial for each result there are no intervals, and any difference may be random. Raise repetitions to tell.\n" +
				"b uses the least energy (8.00 J) in the one trial run.\nIts paired difference from the runner-up, c, is −11%.\nThe change from the baseline, a, is −20%."},
		"the baseline leads": {design{"b a", "f", nil, 10, 0.01, abc},
			"b uses the least energy (8.00 J).\nThe runner-up is a, with a paired difference of +25% (95% interval +24% to +26%)."},
		"too small to matter": {design{"a b", "f", nil, 10, 1e-9, energies(map[string]float64{"a": 500, "b": 499.999})},
			"b and a tie for the least energy; the best mean is that of b (500 J).\nIts paired difference from the runner-up, a, is −0.00020%, which is too small to matter."},
		"equal": {design{"a b", "f g", nil, 10, 0.01, energies(map[string]float64{"a": 0.3, "b": 0.3 + 1e-15})},
			"Several strategies tie for the least energy in both cases, where all are within 0.1% of each other."},
		"many winners": {design{"a b c d", "f g h i j", nil, 10, 0.01, energies(map[string]float64{"a": 9, "b": 9, "c": 9, "d": 9, "a f": -1, "b g": -1, "c h": -1, "d i": -3, "d j": -3})},
			"d uses the least energy in 2 of the 5 cases (under i or j), a in 1 (under f) and 2 other strategies in 2.\n" +
				"The winner leads the runner-up by 11% to 33%.\nThe baseline, a, is beaten in 4 cases, by 11% to 33%."},
		"one strategy":   {design{"a", "f", nil, 10, 0.1, abc}, "With a it is 10.0 J (95% interval 9.00 J to 11.0 J)."},
		"nothing random": {design{"a", "f", nil, 3, 0, abc}, "Every repetition gave the same values, so there are no intervals.\nWith a it is 10.0 J."},
		"deaths": {design{"a b", "f", nil, 10, 1e-9, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 1, firstDeath: 100}, "b": {energyColumn: 2, firstDeath: 300}})},
			"b has the latest first death (300 rounds).\nIts paired difference from the runner-up, a, is +200%.\n" +
				"The strategies are not ranked, because nodes die, and a network that dies early spends less."},
		"the same failures": {design{"a b", "f", nil, 10, 1e-9, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 2, firstDeath: 5}, "b": {energyColumn: 1, firstDeath: 5}})},
			"a and b tie for the latest first death; the best mean is that of a (5 rounds).\nb uses the least energy (1.00 J).\nIts paired difference from the runner-up, a, is −50%."},
		"the best never dies": {design{"a b c", "f", nil, 10, 1e-9, byStrategy(map[string]map[string]float64{
			"a": {roundsColumn: 500, firstDeath: 100}, "b": {roundsColumn: 500, firstDeath: 300}, "c": {roundsColumn: 500}})},
			"The strategies are not ranked, because some runs of c end before any node dies; run more rounds to compare lifetimes."},
		"losses": {design{"a b", "f", nil, 10, 1e-9, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 3, perDeliveredColumn: 3, deliveryColumn: 0.9999}, "b": {energyColumn: 2, perDeliveredColumn: 4, deliveryColumn: 0.5}})},
			"a uses the least energy per delivered reading (3.00 J).\nThe runner-up is b, with a paired difference of +33%.\n" +
				"a has the highest delivery ratio (99.99%).\nThe runner-up is b, with a paired difference of −50%."},
	} {
		if got := findingsOf(c.resultSet(t)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestFindingsSayWhereInTheSweep(t *testing.T) {
	d := design{"a b", "f g", []swept{{"n", "1 2 3"}}, 10, 0, func(g experiment.Group) map[string]float64 {
		if g.Strategy == "b" && g.Point[0] == "3" {
			return map[string]float64{costColumn: 1}
		}
		return map[string]float64{costColumn: map[string]float64{"a": 2, "b": 4}[g.Strategy]}
	}}
	wantText(t, findingsOf(d.resultSet(t)), "a has the lowest cost in 4 of the 6 cases (at n = 1 or 2) and b in 2 (at n = 3).")
}

func TestBoundsAreRoundedOutwards(t *testing.T) {
	d := design{"a b", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
		"a": {costColumn: 1, ratioAtLeast: 2.289, ratioAtMost: 2.301}, "b": {costColumn: 1, ratioAtLeast: 1.1, ratioAtMost: 1.171}})}
	if leading, _ := d.resultSet(t).tables(); leading[1].Blocks[0].Rows[1].Cells[0].Mean != "1.18" {
		t.Errorf("the table has %+v", leading[1].Blocks[0].Rows[1])
	}
	wantText(t, findingsOf(d.resultSet(t)), "plan of b is proven to cost at most 1.18 times", "a 2.31", "at least 2.28 times")
}

func TestCautions(t *testing.T) {
	r := design{"a b", "f", nil, 3, 0.1, energies(map[string]float64{"a": 1, "b": 2})}.results(t)
	r.Planned, r.Failed = 1000, 2
	wantText(t, findingsOf(newResultSet(r, nil)), "3 of 1,000 trials", "2 trials failed", "only 3 trials")
}

func TestTableCells(t *testing.T) {
	r := design{"a b c d", "f", nil, 10, 0.05, energies(map[string]float64{"a": 0.1, "b": 0.08, "c": 0.102, "d": 0.2})}.results(t)
	r.Groups[3].Means[roundsColumn] = experiment.Estimate{N: 12}
	cells := func() (got []tableCell) {
		leading, _ := newResultSet(r, nil).tables()
		wantText(t, leading[0].Title, "(mJ)")
		for _, row := range leading[0].Blocks[0].Rows {
			row.Cells[0].Detail = ""
			got = append(got, row.Cells[0])
		}
		return got
	}
	want := []tableCell{{Mean: "100", Margin: "5"}, {Mean: "80.0", Margin: "4.0", Remark: "−20%", Best: true}, {Mean: "102", Margin: "5", Remark: "~"}, {Mean: "200", Margin: "10", Remark: "in 10 of 12 trials"}}
	if got := cells(); !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestFirstFigureComesWithin500Words(t *testing.T) {
	for _, labelWords := range []int{1, 8, 60} {
		r := design{numbered("s", 8), "f1 f2 f3", []swept{{"n", "1 2 3"}, {"m", "1 2 3"}, {"k", "1 2 3"}}, 3, 0.01, func(g experiment.Group) map[string]float64 {
			x := 1 + float64(seed.Derive(1, addressOf(&g)...)%100)
			return map[string]float64{energyColumn: x, latencyColumn: 1 / x, deliveryColumn: x / 101, firstDeath: x, ratioAtMost: x}
		}}.results(t)
		long := strings.Repeat(" word", labelWords-1)
		for i := range r.Groups {
			r.Groups[i].Strategy += long
		}
		for i := range r.Strategies {
			r.Strategies[i] += long
		}
		r.Baseline, r.Description, r.Failed, r.Planned = r.Baseline+long, strings.Repeat(long, 10), 1, 1000
		var page strings.Builder
		if err := newResultSet(r, nil).writeHTML(&page, []shownFigure{{}}); err != nil {
			t.Fatal(err)
		}
		_, body, _ := strings.Cut(page.String(), "<body>")
		before, _, found := strings.Cut(body, "<figure>")
		if n := words(regexp.MustCompile("<[^>]*>").ReplaceAllString(before, "")); !found || n > 500 || !strings.Contains(before, "First death") {
			t.Errorf("with labels of %d words, %d come before the first figure", labelWords, n)
		}
	}
}

func TestFindingsGiveTheShareOfTheCeiling(t *testing.T) {
	row := func(death float64) map[string]float64 {
		return map[string]float64{firstDeath: death, ceilingColumn: 200, ceilingShareColumn: death / 200}
	}
	d := design{"a b c d", "f", nil, 10, 0.01, byStrategy(map[string]map[string]float64{"a": row(50), "b": row(196), "c": row(90), "d": {ceilingColumn: 200}})}
	wantText(t, findingsOf(d.resultSet(t)), "b reaches 98% of the proven ceiling", "; c and a reach 25% to 45%.")
}
