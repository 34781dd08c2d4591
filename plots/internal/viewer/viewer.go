// Package viewer is the interactive map of one trial in the HTML report.
package viewer

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

var (
	//go:embed viewer.js
	script string
	//go:embed viewer.css
	style string
)

// Script returns the JavaScript that draws a [Viewer].
func Script() template.JS { return template.JS(script) }

// Style returns the viewer's stylesheet.
func Style() template.CSS { return template.CSS(style) }

// What the viewer may hold, so that the report stays small whatever the experiment.
const (
	maxNodes = 4000
	maxLinks = 8000
	// maxNumbers bounds the plans and runs together, and maxFrames all rounds to play.
	maxNumbers = 150_000
	maxFrames  = 15_000
	// maxParentChanges is shared equally among the runs that have any.
	maxParentChanges = 30_000
	// maxRepairNumbers is shared in the same way.
	maxRepairNumbers = 100_000
)

// Viewer is the data of viewer.js: one trial, reduced to keep the page small.
type Viewer struct {
	Note string   `json:"-"`
	IDs  []string `json:"ids"`
	// X and Y run from 0 to at most 10,000, on one scale.
	X        []int      `json:"x"`
	Y        []int      `json:"y"`
	Sinks    []int32    `json:"sinks"`
	Sources  []int32    `json:"sources"`
	Mains    []int32    `json:"mains"`
	Links    []int32    `json:"links"`
	Plans    []planData `json:"plans"`
	Runs     []runData  `json:"runs"`
	Function string     `json:"function"` // the one shown first
	Unit     string     `json:"unit"`
	Ramp     []string   `json:"ramp"`
}

type planData struct {
	// Edges holds from, to and load of each link in turn.
	Edges []int `json:"edges"`
	// Load is the readings that each node sends in a round, or that a sink receives.
	Load []int `json:"load"`
}

type runData struct {
	Strategy string   `json:"strategy"`
	Function string   `json:"function"`
	Plan     int      `json:"plan"`
	Rounds   int      `json:"rounds"`
	Energy   []number `json:"energy"`
	Death    []int    `json:"death"`
	// Life is when each node's battery is empty at the measured drain, in days.
	Life []number `json:"life"`
	// Frames holds from, to, start, duration, readings and lost (0 or 1) of each frame in turn; times are in microseconds.
	Frames []float64 `json:"frames"`
	// Parents holds node, parent (−1 for none) and time of each change of parent in turn.
	// That time and Warmup are in milliseconds from the start of the warm-up.
	Parents []int `json:"parents"`
	Warmup  int   `json:"warmup"`
	// Period is in milliseconds too, or 0 if an older release did not store it.
	Period  float64      `json:"period"`
	Repairs []repairData `json:"repairs"`
}

// repairData is the plan from a round on, and the nodes that have died since the last.
type repairData struct {
	planData
	Round int     `json:"round"`
	Dead  []int32 `json:"dead"`
}

// number is one that JSON writes as null if it is not finite.
type number float32

func (r number) MarshalJSON() ([]byte, error) {
	if v := float64(r); math.IsNaN(v) || math.IsInf(v, 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(r), 'g', 7, 32), nil
}

// New returns the viewer of a trial that has runs. The note describes the trial, and unit is that of energy.
func New(t *sample.Trial, note, unit string) *Viewer {
	v := &Viewer{Note: note, Unit: unit}
	for i := range 32 {
		v.Ramp = append(v.Ramp, chart.Hex(chart.Ramp(float64(i)/31)))
	}
	runs := v.chooseRuns(t)
	nodes := chooseNodes(t, runs)
	if len(nodes.kept) < t.Nodes {
		v.Note += fmt.Sprintf(" To keep this page small, it shows the %s that carry most.", chart.Count(len(nodes.kept), "node"))
	} else if len(t.Background) <= 2*maxLinks {
		v.Links = t.Background
	}
	v.IDs, v.Sinks, v.Sources = pick(t.IDs, nodes), nodes.rename(t.Sinks), nodes.rename(t.Sources)
	v.Mains = nodes.rename(t.Mains)
	v.X, v.Y = onGrid(pick(t.X, nodes), pick(t.Y, nodes))

	plans := map[int]int{}
	for _, r := range runs {
		if _, ok := plans[r.Plan]; !ok {
			plans[r.Plan] = len(v.Plans)
			v.Plans = append(v.Plans, nodes.plan(t.Plans[r.Plan]))
		}
		run := runData{Strategy: r.Strategy, Function: r.Function, Plan: plans[r.Plan], Rounds: r.Rounds, Death: pick(r.Death, nodes)}
		run.Energy, run.Life = pickNumbers(r.EnergyJ, nodes), pickNumbers(r.LifeDays, nodes)
		v.Runs = append(v.Runs, run)
	}
	if len(nodes.kept) == len(t.X) {
		v.addFrames(runs)
		v.addParents(runs)
		v.addRepairs(runs, nodes)
	}
	return v
}

// chooseRuns keeps every strategy, under as many functions as the budget allows.
func (v *Viewer) chooseRuns(t *sample.Trial) []sample.Run {
	var functions []string
	for _, r := range t.Runs {
		functions = append(functions, r.Function)
	}
	functions = choose.Distinct(functions)
	v.Function = choose.Function(functions)
	nodes := min(len(t.X), maxNodes)
	for n := len(functions); ; n-- {
		kept := choose.Evenly(functions, n)
		if n == 1 {
			kept = []string{v.Function}
		}
		runs := slices.DeleteFunc(slices.Clone(t.Runs), func(r sample.Run) bool { return !slices.Contains(kept, r.Function) })
		numbers, counted := 0, map[int]bool{}
		for _, r := range runs {
			numbers += min(len(r.EnergyJ), nodes) + min(len(r.Death), nodes) + min(len(r.LifeDays), nodes)
			if !counted[r.Plan] {
				numbers, counted[r.Plan] = numbers+nodes+3*min(len(t.Plans[r.Plan].Node), nodes), true
			}
		}
		if numbers <= maxNumbers || n == 1 {
			if n < len(functions) {
				v.Note += fmt.Sprintf(" There is room for %d of its %d functions.", n, len(functions))
			}
			v.Function = choose.Function(kept)
			return runs
		}
	}
}

// addFrames spends the budget of frames on whole rounds, first those of the function shown first.
func (v *Viewer) addFrames(runs []sample.Run) {
	left := maxFrames
	for _, first := range []bool{true, false} {
		for i, r := range runs {
			if (r.Function == v.Function) != first || len(r.Frames) > left {
				continue
			}
			left -= len(r.Frames)
			for _, f := range r.Frames {
				lost := 0.0
				if f.Lost {
					lost = 1
				}
				start, end := math.Round(f.StartS*1e6), math.Round(f.EndS*1e6)
				v.Runs[i].Frames = append(v.Runs[i].Frames, float64(f.From), float64(f.To), start, end-start, float64(f.Readings), lost)
			}
		}
	}
}

// addParents adds the first changes of parent of each protocol that formed its tree on the air.
func (v *Viewer) addParents(runs []sample.Run) {
	protocols := 0
	for _, r := range runs {
		protocols += min(len(r.Parents), 1)
	}
	milliseconds := func(seconds float64) int { return int(math.Round(1000 * seconds)) }
	for i, r := range runs {
		v.Runs[i].Warmup, v.Runs[i].Period = milliseconds(r.WarmupS), 1000*r.PeriodS
		for _, c := range r.Parents[:min(len(r.Parents), maxParentChanges/max(protocols, 1))] {
			v.Runs[i].Parents = append(v.Runs[i].Parents, int(c.Node), int(c.Parent), milliseconds(c.TimeS))
		}
	}
}

// addRepairs adds the first plans that followed deaths.
func (v *Viewer) addRepairs(runs []sample.Run, nodes selection) {
	repaired := 0
	for _, r := range runs {
		repaired += min(len(r.Repairs), 1)
	}
	for i, r := range runs {
		left := maxRepairNumbers / max(repaired, 1)
		for _, repair := range r.Repairs {
			left -= len(nodes.kept) + 3*len(repair.Plan.Node)
			if left < 0 {
				break
			}
			v.Runs[i].Repairs = append(v.Runs[i].Repairs, repairData{nodes.plan(repair.Plan), repair.Round, nodes.rename(repair.Dead)})
		}
	}
}

// selection is some of a sample's nodes, counted anew.
type selection struct {
	kept  []int32
	index []int32 // by node of the sample; -1 if left out
}

// chooseNodes keeps the sinks and the nodes that carry most in some plan. Load
// never falls towards a sink, so what is kept of each plan hangs together.
func chooseNodes(t *sample.Trial, runs []sample.Run) selection {
	s := selection{kept: make([]int32, len(t.X)), index: make([]int32, len(t.X))}
	for v := range s.kept {
		s.kept[v], s.index[v] = int32(v), -1
	}
	if len(t.X) > maxNodes {
		// Stops compete by rank within their plan, so that each plan gets a like share.
		rank := slices.Repeat([]int{math.MaxInt}, len(t.X))
		var plans []int
		for _, r := range runs {
			plans = append(plans, r.Plan)
		}
		for _, i := range choose.Distinct(plans) {
			plan := t.Plans[i]
			stops := make([]int, len(plan.Node))
			for stop := range stops {
				stops[stop] = stop
			}
			slices.SortFunc(stops, func(a, b int) int { return cmp.Or(cmp.Compare(plan.Load[b], plan.Load[a]), cmp.Compare(a, b)) })
			for place, stop := range stops {
				rank[plan.Node[stop]] = min(rank[plan.Node[stop]], place)
			}
		}
		for _, v := range t.Sinks {
			rank[v] = -1
		}
		slices.SortFunc(s.kept, func(a, b int32) int { return cmp.Or(cmp.Compare(rank[a], rank[b]), cmp.Compare(a, b)) })
		s.kept = s.kept[:maxNodes]
	}
	for i, v := range s.kept {
		s.index[v] = int32(i)
	}
	return s
}

// pick returns the selected nodes' values, or none if there are none.
func pick[T any](byNode []T, s selection) []T {
	if len(byNode) == 0 {
		return nil
	}
	values := make([]T, len(s.kept))
	for i, v := range s.kept {
		values[i] = byNode[v]
	}
	return values
}

func pickNumbers(byNode []float32, s selection) (numbers []number) {
	for _, x := range pick(byNode, s) {
		numbers = append(numbers, number(x))
	}
	return numbers
}

func (s selection) rename(nodes []int32) []int32 {
	var renamed []int32
	for _, v := range nodes {
		if s.index[v] >= 0 {
			renamed = append(renamed, s.index[v])
		}
	}
	return renamed
}

func (s selection) plan(plan sample.Plan) planData {
	out := planData{Load: make([]int, len(s.kept))}
	var edges []chart.Edge
	for i, parent := range plan.Parent {
		from := s.index[plan.Node[i]]
		if from < 0 || parent >= 0 && plan.Node[parent] == plan.Node[i] {
			continue
		}
		out.Load[from] += plan.Load[i]
		if parent >= 0 && s.index[plan.Node[parent]] >= 0 {
			edges = append(edges, chart.Edge{From: from, To: s.index[plan.Node[parent]], Load: plan.Load[i]})
		}
	}
	for _, e := range chart.MergeEdges(edges) {
		out.Edges = append(out.Edges, int(e.From), int(e.To), e.Load)
	}
	return out
}

// onGrid turns positions into short whole numbers.
func onGrid(x, y []float32) (gridX, gridY []int) {
	if len(x) == 0 {
		return nil, nil
	}
	left, bottom := float64(slices.Min(x)), float64(slices.Min(y))
	step := cmp.Or(max(float64(slices.Max(x))-left, float64(slices.Max(y))-bottom), 1) / 10_000
	for i := range x {
		gridX = append(gridX, int(math.Round((float64(x[i])-left)/step)))
		gridY = append(gridY, int(math.Round((float64(y[i])-bottom)/step)))
	}
	return gridX, gridY
}
