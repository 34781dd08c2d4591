package plots

import (
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
)

func findingsOf(s *resultSet) string {
	sentences := s.cautions()
	for _, topic := range s.findings() {
		sentences = append(sentences, topic.Sentences...)
	}
	return strings.NewReplacer("\u00a0", " ", nameMark, "").Replace(strings.Join(sentences, "\n"))
}

func byStrategy(table map[string]map[string]float64) func(experiment.Group) map[string]float64 {
	return func(g experiment.Group) map[string]float64 { return table[g.Strategy] }
}

func TestFindings(t *testing.T) {
	abc := energies(map[string]float64{"a": 10, "b": 8, "c": 9})
	for name, c := range map[string]struct {
		design
		want string
	}{
		"a clear lead": {design{"a b c", "f", nil, 10, 0.01, abc},
			"b uses the least energy (8.00 J), 20% less than a (95% interval 19% to 21%)."},
		"noise": {design{"a b c", "f", nil, 10, 0.1, abc},
			"b uses the least energy on average (8.00 J), 20% less than a (95% interval 10% to 30%), but the intervals do not set it apart from c."},
		"only noise": {design{"a b c", "f", nil, 10, 0.3, abc},
			"b uses the least energy on average (8.00 J), but the intervals do not set it apart from c or a."},
		"one trial": {design{"a b c", "f", nil, 1, 0, abc},
			"With one trial for each result there are no intervals, and any difference may be chance. Raise repetitions to tell.\n" +
				"b uses the least energy (8.00 J) in the one trial run."},
		"the baseline leads": {design{"b a c", "f", nil, 10, 0, abc},
			"b uses the least energy (8.00 J); the next best, c, uses 12% more."},
		"a tie": {design{"a b", "f g", nil, 10, 0.01, energies(map[string]float64{"a": 0.3, "b": 0.3 + 1e-15})},
			"Under every function, the strategies all use the same energy (300 mJ)."},
		"leaders by function": {design{"a b", "f g h", nil, 10, 0.01, energies(map[string]float64{"a": 10, "b f": 5, "b g": 8, "b h": 20})},
			"Under f or g, b uses the least energy, 20% to 50% less than a.\n" +
				"Under h, a uses the least energy (10.0 J); the next best, b, uses 100% more (95% interval 99% to 101%)."},
		"one strategy": {design{"a", "f", nil, 10, 0.1, abc},
			"energy_j, with a: 10.0 J (95% interval 9.00 J to 11.0 J)."},
		"deaths": {design{"a b", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 1, firstDeath: 100}, "b": {energyColumn: 2, firstDeath: 300}})},
			"b keeps all nodes alive the longest (300 rounds), 200% longer than a.\n" +
				"Here nodes die, so total energy ranks nothing: a network that dies early spends less."},
		"the same failures": {design{"a b", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 2, firstDeath: 5}, "b": {energyColumn: 1, firstDeath: 5}})},
			"Here the strategies all lose their first node after the same time (5 rounds).\nb uses the least energy (1.00 J), 50% less than a."},
		"the best never dies": {design{"a b c", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
			"a": {roundsColumn: 500, firstDeath: 100}, "b": {roundsColumn: 500, firstDeath: 300}, "c": {roundsColumn: 500}})},
			"Here there is no ranking, because with c some runs end before any node dies; run more rounds to compare lifetimes."},
		"losses": {design{"a b", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
			"a": {energyColumn: 2, deliveryColumn: 0.9999}, "b": {energyColumn: 1, deliveryColumn: 0.5}})},
			"b uses the least energy (1.00 J), 50% less than a.\n" +
				"Some readings are lost, and a lost reading costs nothing further: read energy beside delivery.\n" +
				"a delivers the most readings (99.99%); the next best, b, delivers 50% fewer."},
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
	wantText(t, findingsOf(d.resultSet(t)), "At n = 1 or 2, a costs the least", "At n = 3, b costs the least, 50% less than a.")
}

func TestBoundsAreRoundedOutwards(t *testing.T) {
	d := design{"a b", "f", nil, 10, 0, byStrategy(map[string]map[string]float64{
		"a": {ratioAtLeast: 2.289, ratioAtMost: 2.301}, "b": {ratioAtLeast: 1.1, ratioAtMost: 1.171}})}
	if leading, _ := d.resultSet(t).tables(); leading[0].Blocks[0].Rows[1].Cells[0].Mean != "1.18" {
		t.Errorf("the table has %+v", leading[0].Blocks[0].Rows[1])
	}
	wantText(t, findingsOf(d.resultSet(t)), "plan of b is proven to cost at most 1.18 times", "a 2.31", "at least 2.28 times")
}

func TestCautions(t *testing.T) {
	r := design{"a b", "f", nil, 3, 0, energies(map[string]float64{"a": 1, "b": 2})}.results(t)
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
	want := []tableCell{{Mean: "100", Margin: "5"}, {Mean: "80.0", Margin: "4.0", Remark: "−20%"}, {Mean: "102", Margin: "5", Remark: "~"}, {Mean: "200", Margin: "10", Remark: "in 10 of 12 trials"}}
	if got := cells(); !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	delete(r.Groups[3].Means, roundsColumn)
	if got := cells(); !got[1].Best || got[0].Best {
		t.Errorf("b alone should be bold: %+v", got)
	}
}
