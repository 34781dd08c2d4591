package experiment

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/experiment/internal/tally"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// Limits on what a summary lists one by one.
const (
	maxFailuresListed = 100
	maxNotes          = 30
)

// summarise reads the planned trials in order, and shows each to visit too. It counts the failures of the shard own.
func summarise(f folder.Folder, own Shard, visit func(store.Trial, store.Outcome, []folder.Row) error) (*Results, error) {
	s := newSummariser(f.Dir, f.Manifest)
	notes, err := f.Read(func(t store.Trial, o store.Outcome, rows []folder.Row) error {
		if o.Failed() && own.has(t.Number) {
			s.addFailure(t, o.Failure)
		}
		s.add(t, o, rows)
		if visit == nil {
			return nil
		}
		return visit(t, o, rows)
	})
	if err != nil {
		return nil, err
	}
	results := s.finish()
	results.Notes = append(notes, results.Notes...)
	return results, nil
}

type groupKey struct {
	strategy int
	function string
}

// openGroup is a group of the current point. Its function comes from the scenario's entry at that place.
type openGroup struct {
	groupKey
	entry int
	*tally.Tally
}

// summariser takes the trials in order, and keeps the tallies of one point at a time.
type summariser struct {
	manifest *store.Manifest
	results  *Results
	t        stats.StudentT

	point    []string
	groups   []openGroup
	byKey    map[groupKey]*tally.Tally
	baseline int

	entryOf        map[string]int
	hasValue       []bool
	notes          map[string]bool
	redrawn, draws int
}

func newSummariser(dir string, m *store.Manifest) *summariser {
	return &summariser{
		manifest: m, t: stats.StudentT{}, hasValue: make([]bool, len(column.NoValues())), baseline: slices.Index(m.Strategies, m.Baseline),
		byKey: map[groupKey]*tally.Tally{}, entryOf: map[string]int{}, notes: map[string]bool{},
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

func (s *summariser) add(t store.Trial, o store.Outcome, rows []folder.Row) {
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
		byFunction[r.Function][r.Strategy] = r.Numbers
	}
	for _, r := range rows {
		s.tally(r).Add(r.Row, byFunction[r.Function])
	}
	if len(rows) > 0 && rows[0].Numbers[column.Draws] > 1 {
		s.redrawn++
		s.draws += int(rows[0].Numbers[column.Draws]) - 1
	}
}

func (s *summariser) addFailure(t store.Trial, f *store.Failure) {
	if s.results.Failed++; len(s.results.Failures) < maxFailuresListed {
		s.results.Failures = append(s.results.Failures,
			Failure{Number: t.Number, Trial: s.manifest.Describe(t), Error: f.Error, Command: f.Command})
	}
}

func (s *summariser) tally(r folder.Row) *tally.Tally {
	key := groupKey{r.Strategy, r.Function}
	if s.byKey[key] == nil {
		s.byKey[key] = tally.New(r.Strategy, s.baseline)
		s.groups = append(s.groups, openGroup{key, r.Entry, s.byKey[key]})
		if _, known := s.entryOf[r.Function]; !known {
			s.entryOf[r.Function], s.results.Functions = r.Entry, append(s.results.Functions, r.Function)
		}
	}
	return s.byKey[key]
}

func (s *summariser) closePoint() {
	slices.SortStableFunc(s.groups, func(a, b openGroup) int { return cmp.Or(a.strategy-b.strategy, a.entry-b.entry) })
	for _, t := range s.groups {
		s.results.Groups = append(s.results.Groups, s.group(t))
	}
	s.groups = nil
	clear(s.byKey)
}

func (s *summariser) group(t openGroup) Group {
	g := Group{
		Point: s.point, Strategy: s.results.Strategies[t.strategy], Function: t.function, Trials: t.Trials(),
		Means: map[string]Estimate{}, Changes: map[string]Estimate{}, AtLeast: map[string]float64{},
		index: t.strategy, differences: map[string][]stats.Moments{},
	}
	g.FirstToDie, g.FirstToDieTrials = t.FirstToDie()
	baseline := s.byKey[groupKey{s.baseline, t.function}]
	for id := range column.ID(len(s.hasValue)) {
		if mean, ok := t.Mean(id, s.t); ok {
			g.Means[id.Name()], s.hasValue[id] = Estimate(mean), true
		}
		if change, ok := t.Change(id, baseline, s.t); ok {
			g.Changes[id.Name()] = Estimate(change)
		}
		if bound, ok := t.AtLeast(id); ok {
			g.AtLeast[id.Name()] = bound
		}
		if differences := t.Differences(id); differences != nil {
			g.differences[id.Name()] = differences
		}
	}
	for _, m := range t.Curve(s.t) {
		g.Curve = append(g.Curve, RoundMeans{m.Round, Estimate(m.Alive), Estimate(m.Connected), Estimate(m.Delivered), Estimate(m.LeftJ)})
	}
	return g
}

func (s *summariser) finish() *Results {
	s.closePoint()
	r := s.results
	slices.SortStableFunc(r.Functions, func(a, b string) int { return s.entryOf[a] - s.entryOf[b] })
	someUnit, allUnit := s.unitRadio()
	for id, c := range column.All() {
		if (c.Unit == "J" || c.Unit == "W") && someUnit {
			c.Unit = ""
		}
		if s.hasValue[id] {
			r.Metrics = append(r.Metrics, Metric{Column: c.Name, Label: c.Label, Unit: c.Unit, HigherIsBetter: c.HigherIsBetter})
		}
	}
	r.Notes = slices.Sorted(maps.Keys(s.notes))
	if s.redrawn > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("In %d of %d trials the field left sources cut off and was drawn again (extra draws: %d). "+
			"Results hold for connected fields.", s.redrawn, r.Done, s.draws))
	}
	if someUnit && !allUnit {
		r.Notes = append(r.Notes, "Energy is shown without a unit: "+
			"it is a count under the unit radio and in joules under the others, so do not compare it across radios.")
	}
	r.Notes = slices.Concat(r.Notes, r.missingValueNotes(), r.lengthNotes(), r.idleNotes(), r.repetitionNotes())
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
			words := strings.FieldsFunc(strings.ToLower(value), func(r rune) bool { return strings.ContainsRune("{},: ", r) })
			if slices.Contains(words, "unit") {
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
