package column

import (
	"math"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
)

// Run is all that is known of one strategy under one function in one trial. The columns are computed from it.
type Run struct {
	Problem *routing.Problem
	// RangeM is 0 where the network has no range.
	RangeM float64
	Draws  int

	// Plan is that of the first round. Its Cost is NaN where it has none.
	Plan               *routing.Plan
	Depth, MaxChildren int
	Cost               float64
	// Certificate is nil unless the plan is certified under the function. LowerBound is then the least cost of any plan.
	Certificate *routing.Certificate
	LowerBound  float64

	// Result is nil if nothing was simulated.
	Result *sim.Result
	Field  *sim.Field
	Config *sim.Config
	// NodesCanDie marks a study of lifetime.
	NodesCanDie bool
	// LeastRoundJ is the proven least energy of a round, or nil. Ceiling is the latest possible first death, or 0.
	LeastRoundJ *float64
	Ceiling     int
}

// Values returns the run's row of runs.csv.
func (r *Run) Values() Values {
	v := NoValues()
	for id := range columns {
		if of := columns[id].Of; of != nil {
			v.set(id, of(r))
		}
	}
	v.Derive()
	return v
}

// Flawless reports whether the simulation lost neither a reading nor a node, and cut no round short.
// A round that does may cost less than LeastRoundJ.
func (r *Run) Flawless() bool {
	wholeRounds := r.Config.Duration%r.Config.Period == 0
	return wholeRounds && r.Result.FirstDeath == 0 && float64(r.Result.Delivered) == float64(r.Result.Rounds)*float64(r.Problem.Weight())
}

// FirstToDie returns the id of the node whose battery is empty first, or "".
func (r *Run) FirstToDie() string {
	if !isDrained(r) {
		return ""
	}
	return r.Problem.Network().ID(r.Result.Projection.Node)
}

func (r *Run) ratioAtMost() float64 {
	if r.Cost > r.LowerBound {
		return min(r.Cost/r.LowerBound, r.Certificate.AtMost)
	}
	return 1
}

// The functions below keep the rows of the tables short.

// when returns x where it applies, and otherwise the NaN of an empty cell.
func when[T int | float64](x T, applies bool) float64 {
	if !applies {
		return math.NaN()
	}
	return float64(x)
}

func positive[T int | float64](x T) float64 { return when(x, x > 0) }

func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// per is empty where there is nothing to divide by.
func per[T, U int | float64](x T, n U) float64 { return when(float64(x)/float64(n), n > 0) }

const secondsPerDay = 24 * 60 * 60

// Days turns a projection into days, or into NaN if there is none.
func Days(seconds float64) float64 { return positive(seconds) / secondsPerDay }

// daysTo gives the time of an event in days, if it came in some round.
func daysTo(seconds float64, round int) float64 { return when(seconds/secondsPerDay, round > 0) }

func always[T int | float64](of func(*Run) T) func(*Run) float64 {
	return func(r *Run) float64 { return float64(of(r)) }
}

// only leaves a column empty in the runs that fail a test.
func only[T int | float64](test func(*Run) bool, of func(*Run) T) func(*Run) float64 {
	return func(r *Run) float64 {
		if !test(r) {
			return math.NaN()
		}
		return float64(of(r))
	}
}

func isSimulated(r *Run) bool { return r.Result != nil }
func isCertified(r *Run) bool { return r.Certificate != nil }
func isDrained(r *Run) bool {
	return isSimulated(r) && r.Result.Projection != nil && r.Result.Projection.FirstDeathS > 0
}
func hasEnergyBound(r *Run) bool { return r.LeastRoundJ != nil }

func simulated[T int | float64](of func(*sim.Result) T) func(*Run) float64 {
	return only(isSimulated, func(r *Run) T { return of(r.Result) })
}

// distributed is for the protocols that form their own tree.
func distributed[T int | float64](of func(*sim.Result) T) func(*Run) float64 {
	return only(func(r *Run) bool { return isSimulated(r) && r.Result.Routing != nil }, func(r *Run) T { return of(r.Result) })
}

// mortal is for studies of lifetime.
func mortal[T int | float64](of func(*sim.Result) T) func(*Run) float64 {
	return only(func(r *Run) bool { return isSimulated(r) && r.NodesCanDie }, func(r *Run) T { return of(r.Result) })
}

// lost returns the row of a cause of loss.
func lost(cause sim.Cause, part, label, meaning string) Column {
	return Column{
		Name: "lost_" + cause.String(), Label: label, Total: true, Whole: LossesByCause, Part: part,
		Topic: traffic, Meaning: "Readings lost " + meaning,
		Of: simulated(func(r *sim.Result) int { return r.Lost[cause] }),
	}
}
