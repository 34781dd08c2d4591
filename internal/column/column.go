// Package column defines the columns of runs.csv and nodes.csv. Each is one row of a table, in runs.go or nodes.go,
// which says all that the store, the statistics, the figures and the manual know of it.
//
// To add a column, put its row at the end of its table, and run `go test ./internal/column -update` for docs/results.md.
package column

import "slices"

// Column describes a numeric column of runs.csv.
type Column struct {
	// Label and Unit are for axes and tables.
	Name, Label, Unit string
	// Meaning is the manual's text, which stands under Topic.
	Topic, Meaning string

	HigherIsBetter bool
	// Descriptive marks a column that is no merit of a strategy, and so is not compared.
	Descriptive bool
	// Total marks a sum over the run, which grows with its length. It gets an [ID.Rate].
	Total bool
	// Missing says what an empty cell means for the mean over trials.
	Missing Missing
	// Best is what the findings say of the winner, verb first. In such a column every two strategies are paired.
	Best string

	// Ratio marks a column whose natural reference is 1, so that its axis need not reach zero.
	Ratio bool
	// Percent is the label of a share that figures show in percent.
	Percent string
	// Bound says which way to round, so that what is shown stays true.
	Bound Bound
	// Part names the column in a figure of all the parts of Whole.
	Whole Whole
	Part  string

	// Of measures the value in a run; From derives it from other columns, and so fills in the rows of older releases too.
	// A column has one of the two. NaN and infinity leave the cell empty.
	Of   func(*Run) float64
	From func(Values) float64

	rate ID
}

// Missing is the meaning of an empty cell.
type Missing int

// The meanings.
const (
	// Unknown values leave the column without a mean, as that of the other trials would be biased.
	Unknown Missing = iota
	// Censored values are rounds that the run did not reach. They give a lower bound on the mean.
	Censored
	// NoReadings leaves a trial out of the mean if it made no reading. Other empty cells are unknown.
	NoReadings
	// NoEvent leaves the trial out of the mean: there was nothing to measure.
	NoEvent
)

// Bound is the side from which a column bounds a true value.
type Bound int

// The sides.
const (
	NoBound Bound = iota
	Upper
	Lower
)

// Whole is a set of columns that one figure shows together.
type Whole int

// The sets.
const (
	EnergyByState Whole = iota + 1
	LossesByCause
	StagesOfLife
	FramesByKind
)

// Parts returns the columns of the set, in order.
func (w Whole) Parts() []ID { return Where(func(c *Column) bool { return c.Whole == w }) }

// ID is a column's place among the numeric columns.
type ID int

// columns is filled by the rows in runs.go and their rates when the program starts, and never changes.
var columns []Column

func add(c Column) ID {
	columns = append(columns, c)
	return ID(len(columns) - 1)
}

// Count returns the number of columns.
func Count() int { return stored }

// All returns the columns by [ID].
func All() []Column { return slices.Clone(columns[:stored]) }

// Names returns the names of the columns by [ID].
func Names() []string { return Metrics()[:stored] }

// Where returns the columns that pass a test.
func Where(test func(*Column) bool) (ids []ID) {
	for id := range columns {
		if test(&columns[id]) {
			ids = append(ids, ID(id))
		}
	}
	return ids
}

// Named looks a column or a rate up.
func Named(name string) (ID, bool) {
	for id := range columns {
		if columns[id].Name == name {
			return ID(id), true
		}
	}
	return 0, false
}

// Column returns the column's row.
func (id ID) Column() Column { return columns[id] }

// Name returns the column's name in runs.csv.
func (id ID) Name() string { return columns[id].Name }
