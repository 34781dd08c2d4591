package findings

import (
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

func findingsOf(s *study.Study) string {
	sentences := Cautions(s)
	topics, _ := Topics(s)
	for _, topic := range topics {
		sentences = append(sentences, topic.Sentences...)
	}
	return plain(strings.Join(sentences, "\n"))
}

// plain returns a sentence as it reads.
func plain(s string) string { return strings.NewReplacer("\u00a0", " ", nameMark, "").Replace(s) }

func TestFindings(t *testing.T) {
	abc := studytest.Energies(map[string]float64{"a": 10, "b": 8, "c": 9})
	for name, c := range map[string]struct {
		studytest.Design
		want string
	}{
		"a clear lead": {studytest.New("a b", "f", nil, 10, 0.01, abc),
			"b uses the least energy (8.00 J).\nIts paired difference from the runner-up, a, is −20% (95% interval −21% to −19%)."},
		"noise": {studytest.New("a b", "f", nil, 10, 0.3, abc),
			"b and a tie for the least energy; the best mean is that of b (8.00 J).\nIts paired difference from the runner-up, a, is −20% (95% interval −50% to +10%)."},
		"one trial": {studytest.New("a b c", "f", nil, 1, 0, abc),
			"With one trial for each result there are no intervals, and any difference may be random. Raise repetitions to tell.\n" +
				"b uses the least energy (8.00 J) in the one trial run.\nIts paired difference from the runner-up, c, is −11%.\nThe change from the baseline, a, is −20%."},
		"the baseline leads": {studytest.New("b a", "f", nil, 10, 0.01, abc),
			"b uses the least energy (8.00 J).\nThe runner-up is a, with a paired difference of +25% (95% interval +24% to +26%)."},
		"too small to matter": {studytest.New("a b", "f", nil, 10, 1e-9, studytest.Energies(map[string]float64{"a": 500, "b": 499.999})),
			"b and a tie for the least energy; the best mean is that of b (500 J).\nIts paired difference from the runner-up, a, is −0.00020%, which is too small to matter."},
		"equal": {studytest.New("a b", "f g", nil, 10, 0.01, studytest.Energies(map[string]float64{"a": 0.3, "b": 0.3 + 1e-15})),
			"Several strategies tie for the least energy in both cases, where all are within 0.1% of each other."},
		"many winners": {studytest.New("a b c d", "f g h i j", nil, 10, 0.01, studytest.Energies(map[string]float64{"a": 9, "b": 9, "c": 9, "d": 9, "a f": -1, "b g": -1, "c h": -1, "d i": -3, "d j": -3})),
			"d uses the least energy in 2 of the 5 cases (under i or j), a in 1 (under f) and 2 other strategies in 2.\n" +
				"The winner leads the runner-up by 11% to 33%.\nThe baseline, a, is beaten in 4 cases, by 11% to 33%."},
		"one strategy":   {studytest.New("a", "f", nil, 10, 0.1, abc), "With a it is 10.0 J (95% interval 9.00 J to 11.0 J)."},
		"nothing random": {studytest.New("a", "f", nil, 3, 0, abc), "Every repetition gave the same values, so there are no intervals.\nWith a it is 10.0 J."},
		"deaths": {studytest.New("a b", "f", nil, 10, 1e-9, studytest.ByStrategy(map[string]map[string]float64{
			"a": {"energy_j": 1, "first_death": 100}, "b": {"energy_j": 2, "first_death": 300}})),
			"b has the latest first death (300 rounds).\nIts paired difference from the runner-up, a, is +200%.\n" +
				"The strategies are not ranked, because nodes die, and a network that dies early spends less."},
		"the same failures": {studytest.New("a b", "f", nil, 10, 1e-9, studytest.ByStrategy(map[string]map[string]float64{
			"a": {"energy_j": 2, "first_death": 5}, "b": {"energy_j": 1, "first_death": 5}})),
			"a and b tie for the latest first death; the best mean is that of a (5 rounds).\nb uses the least energy (1.00 J).\nIts paired difference from the runner-up, a, is −50%."},
		"the best never dies": {studytest.New("a b c", "f", nil, 10, 1e-9, studytest.ByStrategy(map[string]map[string]float64{
			"a": {"rounds": 500, "first_death": 100}, "b": {"rounds": 500, "first_death": 300}, "c": {"rounds": 500}})),
			"The strategies are not ranked, because some runs of c end before any node dies; run more rounds to compare lifetimes."},
		"losses": {studytest.New("a b", "f", nil, 10, 1e-9, studytest.ByStrategy(map[string]map[string]float64{
			"a": {"energy_j": 3, "energy_per_delivered_j": 3, "delivery_ratio": 0.9999}, "b": {"energy_j": 2, "energy_per_delivered_j": 4, "delivery_ratio": 0.5}})),
			"a uses the least energy per delivered reading (3.00 J).\nThe runner-up is b, with a paired difference of +33%.\n" +
				"a has the highest delivery ratio (99.99%).\nThe runner-up is b, with a paired difference of −50%."},
	} {
		if got := findingsOf(c.Study(t)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestFindingsSayWhereInTheSweep(t *testing.T) {
	d := studytest.New("a b", "f g", []studytest.Swept{{"n", "1 2 3"}}, 10, 0, func(g experiment.Group) map[string]float64 {
		if g.Strategy == "b" && g.Point[0] == "3" {
			return map[string]float64{"cost": 1}
		}
		return map[string]float64{"cost": map[string]float64{"a": 2, "b": 4}[g.Strategy]}
	})
	studytest.WantText(t, findingsOf(d.Study(t)), "a has the lowest cost in 4 of the 6 cases (at n = 1 or 2) and b in 2 (at n = 3).")
}

func TestBoundsAreRoundedOutwards(t *testing.T) {
	d := studytest.New("a b", "f", nil, 10, 0, studytest.ByStrategy(map[string]map[string]float64{
		"a": {"cost": 1, "worst_ratio_at_least": 2.289, "worst_ratio_at_most": 2.301}, "b": {"cost": 1, "worst_ratio_at_least": 1.1, "worst_ratio_at_most": 1.171}}))
	studytest.WantText(t, findingsOf(d.Study(t)), "plan of b is proven to cost at most 1.18 times", "a 2.31", "at least 2.28 times")
}

func TestCautions(t *testing.T) {
	r := studytest.New("a b", "f", nil, 3, 0.1, studytest.Energies(map[string]float64{"a": 1, "b": 2})).Results(t)
	r.Planned, r.Failed = 1000, 2
	studytest.WantText(t, findingsOf(study.New(r, nil)), "3 of 1,000 trials", "2 trials failed", "only 3 trials")
}

func TestFindingsGiveTheShareOfTheCeiling(t *testing.T) {
	row := func(death float64) map[string]float64 {
		return map[string]float64{"first_death": death, "first_death_at_most": 200, "first_death_share": death / 200}
	}
	d := studytest.New("a b c d", "f", nil, 10, 0.01, studytest.ByStrategy(map[string]map[string]float64{"a": row(50), "b": row(196), "c": row(90), "d": {"first_death_at_most": 200}}))
	studytest.WantText(t, findingsOf(d.Study(t)), "b reaches 98% of the proven ceiling", "; c and a reach 25% to 45%.")
}

func TestFindingsNameTheFirstNodeToDie(t *testing.T) {
	r := studytest.New("a b", "f", nil, 10, 1e-9, studytest.ByStrategy(map[string]map[string]float64{
		"a": {"projected_first_death_days": 100}, "b": {"projected_first_death_days": 730.5}})).Results(t)
	r.Metrics[0].HigherIsBetter = true
	a := &r.Groups[0]
	a.Trials, a.FirstToDie, a.FirstToDieTrials = 10, "pond", 7
	studytest.WantText(t, findingsOf(study.New(r, nil)), "b has the longest battery life (2.00 years).",
		"At the measured drain, the first battery is empty after 100 days to 2.00 years.",
		"It is soonest with a, where the first to die is node pond in 7 of 10 trials.")
}
