package experiment

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// Limits on what a summary lists one by one.
const (
	maxFailuresListed = 100
	maxNotes          = 30
)

// trialRow is a row of runs.csv within its trial.
type trialRow struct {
	strategy, entry int
	store.Row
	numbers column.Values
}

// rowsOf lists a trial's rows. A function that two entries both give, such as
// min(8) and atomic, comes once.
func rowsOf(o store.Outcome, m *store.Manifest) []trialRow {
	var rows []trialRow
	seen := map[string]bool{}
	for i, c := range o.Cells {
		if i%len(m.Functions) == 0 {
			clear(seen)
		}
		for n := 0; c != nil && n < len(c.Rows); n++ {
			if r := c.Rows[n]; !seen[r.Function] {
				seen[r.Function] = true
				numbers := column.Parse(r.Values)
				if numbers.Derive() {
					r.Values = numbers.String()
				}
				rows = append(rows, trialRow{i / len(m.Functions), i % len(m.Functions), r, numbers})
			}
		}
	}
	return rows
}

// summariser takes the trials in order, and keeps the tallies of one point at a time.
type summariser struct {
	manifest *store.Manifest
	results  *Results
	t        stats.StudentT

	point   []string
	tallies []*tally
	byKey   map[groupKey]*tally

	entryOf        map[string]int
	hasValue       []bool
	notes          map[string]bool
	redrawn, draws int
}

func newSummariser(dir string, m *store.Manifest) *summariser {
	return &summariser{
		manifest: m, t: stats.StudentT{}, hasValue: make([]bool, column.Count()),
		byKey: map[groupKey]*tally{}, entryOf: map[string]int{}, notes: map[string]bool{},
		results: &Results{
			Dir: dir, Name: m.Name, Description: m.Description, Scenario: m.ScenarioYAML, Keys: m.Keys(),
			Strategies: m.Strategies, Baseline: m.Baseline, Planned: m.Trials(), Figures: m.Figures, FigureFormats: m.FigureFormats,
			FigureWidth: m.FigureWidth, Labels: m.Labels, Kinds: strategyKinds(m),
		},
	}
}

// strategyKinds reads the kind of each strategy from the stored scenario.
func strategyKinds(m *store.Manifest) map[string]string {
	var scenario struct{ Strategies []struct{ Kind string } }
	kinds := map[string]string{}
	if err := json.Unmarshal(m.Scenario, &scenario); err == nil && len(scenario.Strategies) == len(m.Strategies) {
		for i, s := range scenario.Strategies {
			kinds[m.Strategies[i]] = s.Kind
		}
	}
	return kinds
}

func (s *summariser) add(t store.Trial, o store.Outcome, rows []trialRow) {
	if t.Repetition == 1 {
		s.closePoint()
		s.point = t.Point
	}
	if o.Complete() {
		s.results.Done++
	}
	for _, note := range o.Notes {
		if len(s.notes) < maxNotes {
			s.notes[note] = true
		}
	}
	byFunction := map[string][]column.Values{}
	for _, r := range rows {
		if byFunction[r.Function] == nil {
			byFunction[r.Function] = make([]column.Values, len(s.results.Strategies))
		}
		byFunction[r.Function][r.strategy] = r.numbers
	}
	for _, r := range rows {
		t := s.tally(r)
		if t.add(byFunction[r.Function]); r.Curve != nil {
			t.curve.add(r.Curve)
		}
	}
	if len(rows) > 0 && rows[0].numbers[column.Draws] > 1 {
		s.redrawn++
		s.draws += int(rows[0].numbers[column.Draws]) - 1
	}
}

func (s *summariser) addFailure(t store.Trial, f *store.Failure) {
	if s.results.Failed++; len(s.results.Failures) < maxFailuresListed {
		s.results.Failures = append(s.results.Failures, Failure{Number: t.Number, Trial: s.manifest.Describe(t), Error: f.Error, Command: f.Command})
	}
}

func (s *summariser) tally(r trialRow) *tally {
	key := groupKey{r.strategy, r.Function}
	if s.byKey[key] == nil {
		s.byKey[key] = newTally(key, r.entry, slices.Index(s.results.Strategies, s.results.Baseline))
		s.tallies = append(s.tallies, s.byKey[key])
		if _, known := s.entryOf[r.Function]; !known {
			s.entryOf[r.Function], s.results.Functions = r.entry, append(s.results.Functions, r.Function)
		}
	}
	return s.byKey[key]
}

func (s *summariser) closePoint() {
	slices.SortStableFunc(s.tallies, func(a, b *tally) int {
		return cmp.Or(a.strategy-b.strategy, a.entry-b.entry)
	})
	for _, t := range s.tallies {
		g := t.group(s.byKey[groupKey{t.baseline, t.function}], s.t)
		g.Point, g.Strategy = s.point, s.results.Strategies[t.strategy]
		for id := range s.hasValue {
			s.hasValue[id] = s.hasValue[id] || t.columns[id].mean.N() > 0
		}
		s.results.Groups = append(s.results.Groups, g)
	}
	s.tallies = nil
	clear(s.byKey)
}

func (s *summariser) finish() *Results {
	s.closePoint()
	r := s.results
	slices.SortStableFunc(r.Functions, func(a, b string) int { return s.entryOf[a] - s.entryOf[b] })
	someUnit, allUnit := s.unitRadio()
	for id, c := range column.All() {
		if c.Unit == "J" && someUnit {
			c.Unit = ""
		}
		if s.hasValue[id] {
			r.Metrics = append(r.Metrics, Metric{Column: c.Name, Label: c.Label, Unit: c.Unit, HigherIsBetter: c.HigherIsBetter})
		}
	}
	r.Notes = slices.Sorted(maps.Keys(s.notes))
	if s.redrawn > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("In %d of %d trials the field left sources cut off and was drawn again (extra draws: %d). Results hold for connected fields.", s.redrawn, r.Done, s.draws))
	}
	if someUnit && !allUnit {
		r.Notes = append(r.Notes, "Energy is shown without a unit: it is a count under the unit radio and in joules under the others, so do not compare it across radios.")
	}
	r.Notes = slices.Concat(r.Notes, r.missingValueNotes(), r.idleNotes(), r.repetitionNotes())
	if builds := s.manifest.OtherBuilds; len(builds) > 0 {
		r.Notes = append(r.Notes, "Several builds of aggsim have run in this folder: "+strings.Join(builds, "; ")+"; "+s.manifest.Build+".")
	}
	return r
}

// unitRadio reports whether some, and whether all, points use the radio whose energy has no unit.
func (s *summariser) unitRadio() (some, all bool) {
	for _, a := range s.manifest.Sweep {
		if !slices.Contains([]string{"simulation", "simulation.radio", "simulation.radio.kind"}, a.Key) {
			continue
		}
		units := 0
		for _, value := range a.Values {
			if slices.Contains(strings.FieldsFunc(strings.ToLower(value), func(r rune) bool { return strings.ContainsRune("{},: ", r) }), "unit") {
				units++
			}
		}
		if units > 0 {
			return true, units == len(a.Values)
		}
	}
	all = s.manifest.Settings["simulation.radio.kind"] == "unit"
	return all, all
}
