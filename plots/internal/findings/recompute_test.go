package findings

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

// This file recomputes the findings from runs.csv alone, with gonum's statistics and none of ours.

// csvCase holds one case's values by strategy and column, in order of repetition. An empty cell is NaN.
type csvCase struct {
	at     map[string]string // the function and the swept values
	values map[string]map[string][]float64
}

func readCases(t *testing.T, r *experiment.Results) []*csvCase {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(r.Dir, "runs.csv"))
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var cases []*csvCase
	header, keys := lines[0], len(r.Keys)
	for _, line := range lines[1:] {
		at := map[string]string{"function": line[keys+2]}
		for i, key := range header[:keys] {
			at[key] = line[i]
		}
		i := slices.IndexFunc(cases, func(c *csvCase) bool { return maps.Equal(c.at, at) })
		if i < 0 {
			i, cases = len(cases), append(cases, &csvCase{at, map[string]map[string][]float64{}})
		}
		strategy := line[keys+1]
		if cases[i].values[strategy] == nil {
			cases[i].values[strategy] = map[string][]float64{}
		}
		for j, name := range header {
			x, err := strconv.ParseFloat(line[j], 64)
			if err != nil {
				x = math.NaN()
			}
			cases[i].values[strategy][name] = append(cases[i].values[strategy][name], x)
		}
		own := cases[i].values[strategy]
		last := func(name string) float64 { return own[name][len(own[name])-1] }
		own["traffic_power_w"] = append(own["traffic_power_w"], last("traffic_energy_j")/last("duration_s")/(last("nodes")-last("sinks")))
	}
	return cases
}

func (c *csvCase) mean(strategy, column string) float64 {
	return stat.Mean(c.values[strategy][column], nil)
}

// change is from b to a, in percent.
func (c *csvCase) change(a, b, column string) float64 {
	return 100 * (c.mean(a, column)/c.mean(b, column) - 1)
}

// rejects is the paired t test of a = (1 + percent/100)·b.
func (c *csvCase) rejects(a, b, column string, percent float64) bool {
	x := c.values[a][column]
	mean, deviation := stat.MeanStdDev(floats.AddScaledTo(make([]float64, len(x)), x, -1-percent/100, c.values[b][column]), nil)
	n := float64(len(x))
	return math.Abs(mean) > distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)*deviation/math.Sqrt(n)
}

// intervalEnd finds by bisection where the test turns, on one side of the change.
func (c *csvCase) intervalEnd(a, b, column string, side float64) float64 {
	inside := c.change(a, b, column)
	outside := inside + side*1e7
	for range 80 {
		if middle := (inside + outside) / 2; c.rejects(a, b, column, middle) {
			outside = middle
		} else {
			inside = middle
		}
	}
	return inside
}

func (c *csvCase) differs(a, b, column string) bool {
	return c.rejects(a, b, column, 0) && math.Abs(c.change(a, b, column)) >= 0.1
}

// csvRanking is what the manual's rules make of one case.
type csvRanking struct {
	*csvCase
	order, leaders []string // no leaders if it is not ranked
	deliversLess   bool
}

func (c *csvCase) rank(strategies []string, m study.Measure) csvRanking {
	r := csvRanking{csvCase: c, order: slices.Clone(strategies)}
	total := m.ID == column.Energy || m.ID == column.TrafficEnergy
	for _, name := range strategies {
		dies := slices.ContainsFunc(c.values[name]["first_death"], func(x float64) bool { return x > 0 })
		if math.IsNaN(c.mean(name, m.Column)) || total && dies {
			return r
		}
	}
	slices.SortStableFunc(r.order, func(a, b string) int {
		switch change := c.change(a, b, m.Column); {
		case !(math.Abs(change) > 1e-10):
			return 0
		case change < 0 != m.HigherIsBetter:
			return -1
		}
		return 1
	})
	first := r.order[0]
	for _, name := range r.order {
		if !c.differs(first, name, m.Column) {
			r.leaders = append(r.leaders, name)
		}
		r.deliversLess = r.deliversLess || !m.IsDeath() && c.change(first, name, "delivery_ratio") < 0 && c.differs(first, name, "delivery_ratio")
	}
	if total && r.deliversLess && len(r.leaders) < len(strategies) {
		r.leaders = nil
	}
	return r
}

// claims is the text of a topic, from which each statement is struck out once it is confirmed.
type claims struct {
	*testing.T
	text string
}

// must strikes out a statement that has to be there, and may one that need not.
func (c *claims) must(format string, args ...any) {
	c.Helper()
	if !c.may(format, args...) {
		c.Errorf("%q is not in: %s", fmt.Sprintf(format, args...), c.text)
	}
}

func (c *claims) may(format string, args ...any) bool {
	statement := regexp.MustCompile(regexp.QuoteMeta(plain(fmt.Sprintf(format, args...))) + `(\D|$)`)
	at := statement.FindStringSubmatchIndex(c.text)
	if at != nil {
		c.text = c.text[:at[0]] + "✓" + c.text[at[2]:]
	}
	return at != nil
}

func (c *claims) oneCase(r csvRanking, m study.Measure, baseline string) {
	if r.leaders == nil {
		c.must("not ranked")
		return
	}
	first, second := r.order[0], r.order[1]
	if c.must("(%s)", m.Format(r.mean(first, m.Column))); len(r.leaders) > 1 {
		c.must("%s tie for", prose.List(r.leaders, "and"))
	} else {
		c.must("%s %s the", first, wordingOf(m).has)
	}
	difference := func(a, b string) string {
		e := experiment.Estimate{Mean: r.change(a, b, m.Column)}
		if r.rejects(a, b, m.Column, 1e7) {
			e.Low, e.High = r.intervalEnd(a, b, m.Column, -1), r.intervalEnd(a, b, m.Column, 1)
		}
		return study.ChangeWithInterval(e)
	}
	switch {
	case !(math.Abs(r.change(first, second, m.Column)) > 1e-10):
	case first == baseline:
		c.must("runner-up is %s, with a paired difference of %s", second, difference(second, first))
	default:
		c.must("runner-up, %s, is %s", second, difference(first, second))
	}
	c.may("baseline, %s, is %s", baseline, difference(first, baseline))
}

func (c *claims) severalCases(all []csvRanking, m study.Measure, s *study.Study, b Scoreboard) {
	won, tied, best := map[string][]csvRanking{}, map[string]int{}, map[string]int{}
	var leads, gains study.Span
	var ties, unranked, deliversLess int
	for _, r := range all {
		switch len(r.leaders) {
		case 0:
			unranked++
			continue
		case 1:
			won[r.order[0]] = append(won[r.order[0]], r)
			if leads.Add(math.Abs(r.change(r.order[0], r.order[1], m.Column))); r.deliversLess {
				deliversLess++
			}
		default:
			ties++
			for _, name := range r.leaders {
				if tied[name]++; !(math.Abs(r.change(r.order[0], name, m.Column)) > 1e-10) {
					best[name]++
				}
			}
		}
		if !slices.Contains(r.leaders, s.Baseline) {
			gains.Add(math.Abs(r.change(r.order[0], s.Baseline, m.Column)))
		}
	}
	share := func(n int) string { return shareOfCases(n, Scoreboard{Rankings: make([]experiment.Ranking, len(all))}) }
	if len(b.Won) != leads.N || len(b.Tied) != ties || len(b.Rankings)-b.Ranked() != unranked {
		c.Errorf("%s: %d won and %d tied, want %d, %d and %d not ranked", m.Column, len(b.Won), len(b.Tied), leads.N, ties, unranked)
	}
	for _, name := range s.Strategies {
		if b.Wins[name] != len(won[name]) || b.Ties[name] != tied[name] {
			c.Errorf("%s: %s has %d wins and %d ties, want %d and %d", m.Column, name, b.Wins[name], b.Ties[name], len(won[name]), tied[name])
		}
		c.may("in %d of those %s has the best mean", best[name], name)
		c.may("%s is in the most ties (%d)", name, tied[name])
	}
	winners := slices.DeleteFunc(slices.Clone(s.Strategies), func(name string) bool { return won[name] == nil })
	slices.SortStableFunc(winners, func(a, b string) int { return len(won[b]) - len(won[a]) })
	for i, name := range winners {
		if i == 0 {
			c.must("%s %s %s in %s", name, wordingOf(m).has, wordingOf(m).best, share(len(won[name])))
		} else {
			c.must("%s in %d", name, len(won[name]))
		}
		for _, d := range s.FunctionThenKeys() {
			values := slices.DeleteFunc(slices.Clone(d.Values), func(v string) bool {
				return !slices.ContainsFunc(won[name], func(r csvRanking) bool { return r.at[d.Name] == v })
			})
			c.may("✓ (%s)", placedAt(d, values...))
		}
	}
	if leads.N > 0 {
		c.must("leads the runner-up by %s", leads.Text(study.Percent))
	}
	if deliversLess > 0 {
		c.must("In %s the winner delivers fewer", chart.Count(deliversLess, "case"))
	}
	if ties > 0 && !c.may("tie in %s", chart.Count(ties, "case")) {
		c.must("tie for %s in %s", wordingOf(m).best, share(ties))
	}
	// The cases that are not ranked have a sentence for each cause.
	for n := range unranked + 1 {
		if c.may("no ranking in %s", share(unranked-n)) {
			if n > 0 {
				c.must("no ranking in %s", share(n))
			}
			break
		}
	}
	c.may("within 0.1%%")
	c.may("is beaten in %s, by %s", chart.Count(gains.N, "case"), gains.Text(study.Percent))
}

func (c *claims) idleShare(cases []*csvCase) {
	var idle study.Span
	for _, one := range cases {
		for name := range one.values {
			idle.Add(100 * (one.mean(name, "energy_listen_j") + one.mean(name, "energy_sleep_j")) / one.mean(name, "energy_j"))
		}
	}
	c.must("use %s of all energy", idle.Text(func(v float64) string { return fmt.Sprintf("%.1f%%", math.Floor(10*v)/10) }))
}

func (c *claims) certificates(cases []*csvCase, strategies []string) {
	for _, name := range strategies {
		var upper, lower study.Span
		for _, one := range cases {
			upper.Add(one.mean(name, "worst_ratio_at_most"))
			lower.Add(one.mean(name, "worst_ratio_at_least"))
		}
		if !c.may("%s is proven to cost at most %s", name, study.RoundedUp(upper.Hi)) {
			c.must("%s %s", name, study.RoundedUp(upper.Hi))
		}
		c.may("%s cost at least %s", name, study.RoundedDown(lower.Hi))
	}
}

func (c *claims) ceiling(cases []*csvCase, strategies []string) {
	shares := map[string][]float64{}
	for _, one := range cases {
		for _, name := range strategies {
			if !math.IsNaN(one.mean(name, "first_death_at_most")) {
				own := one.values[name]
				shares[name] = append(shares[name], 100*stat.Mean(floats.DivTo(slices.Clone(own["first_death"]), own["first_death"], own["first_death_at_most"]), nil))
			}
		}
	}
	names := slices.DeleteFunc(slices.Clone(strategies), func(name string) bool { return shares[name] == nil || floats.HasNaN(shares[name]) })
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(slices.Min(shares[b]), slices.Min(shares[a])) })
	var others study.Span
	for i, name := range names {
		own := study.Span{Lo: slices.Min(shares[name]), Hi: slices.Max(shares[name]), N: 2}
		if i == 0 {
			c.must("%s reaches %s of the proven ceiling", name, own.Text(study.Percent))
			continue
		}
		others.Add(own.Lo)
		others.Add(own.Hi)
	}
	if others.N > 0 && !c.may("reaches %s", others.Text(study.Percent)) {
		c.must("reach %s", others.Text(study.Percent))
	}
}

// batteryLife leaves the first node to die, which runs.csv does not name, to [TestFindingsNameTheFirstNodeToDie].
func (c *claims) batteryLife(cases []*csvCase) {
	var days study.Span
	for _, one := range cases {
		for name := range one.values {
			days.Add(one.mean(name, "projected_first_death_days"))
		}
	}
	c.may("battery is empty after %s", days.Text(study.Days))
	c.text = regexp.MustCompile(`(It is soonest|The first to die) .*`).ReplaceAllString(c.text, "")
}

func randomScenario(rng *rand.Rand) string {
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	strategies := []string{"spt", "steiner", "matching", "frt", "cns", "git"}
	rng.Shuffle(len(strategies), func(i, j int) { strategies[i], strategies[j] = strategies[j], strategies[i] })
	return fmt.Sprintf(`
seed: %d
repetitions: %d
topology: {nodes: 20, field: [70, 70], range: 30}
sources: {kind: random, count: 8}
strategies: [%s]
functions: %s
certify: %s
simulation: {%s}
sweep: {%s}`, rng.IntN(1000), 3+rng.IntN(6), strings.Join(strategies[:2+rng.IntN(2)], ", "),
		pick("[sqrt]", "[linear]", "[constant, linear]"), pick("false", "false", "true"),
		pick("rounds: 3", "rounds: 3, channel: {loss: 0.2}", "rounds: 1, channel: {loss: 0.6}", "rounds: 30, battery_j: 0.001", "rounds: 3, battery_j: 50",
			"rounds: until-dead, battery_j: 0.0005",
			"rounds: 3, radio: cc2420, mac: csma", "rounds: 3, radio: cc2420, mac: tdma, channel: {loss: 0.3}"),
		pick("", "", "sources.count: [3, 12]", "simulation.period: [1s, 4s]", "simulation.reading_bytes: [8, 64], sources.count: [2, 6, 15]"))
}

func TestFindingsFollowFromTheCSVFiles(t *testing.T) {
	for n := range uint64(30) {
		scenario := randomScenario(seed.Stream(n, "findings"))
		s := study.New(studytest.Run(t, scenario), nil)
		cases := readCases(t, s.Results)
		topics, boards := Topics(s)
		for _, topic := range topics {
			c := &claims{t, plain(strings.Join(topic.Sentences, " "))}
			if i := slices.IndexFunc(boards, func(b Scoreboard) bool { return wordingOf(b.Measure).heading == topic.Heading }); i < 0 {
				c.certificates(cases, s.Strategies)
			} else {
				c.ranking(cases, boards[i].Measure, s, boards[i])
			}
			if strings.ContainsAny(c.text, "0123456789") {
				t.Errorf("%s: a number is not confirmed in: %s", topic.Heading, c.text)
			}
		}
		if t.Failed() {
			t.Fatal(scenario)
		}
	}
}

func (c *claims) ranking(cases []*csvCase, m study.Measure, s *study.Study, b Scoreboard) {
	if m.ID == column.TrafficEnergy {
		c.idleShare(cases)
	}
	if m.Column == "first_death" {
		c.ceiling(cases, s.Strategies)
	}
	c.batteryLife(cases)
	var rankings []csvRanking
	for _, one := range cases {
		rankings = append(rankings, one.rank(s.Strategies, m))
	}
	if len(cases) == 1 {
		c.oneCase(rankings[0], m, s.Baseline)
	} else {
		c.severalCases(rankings, m, s, b)
	}
}
