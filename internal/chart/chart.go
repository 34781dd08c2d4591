// Package chart draws figures from plain data, as PNG, SVG or PDF. A [Chart]
// holds panels of lines, bars and steps under one legend; a [Field] holds maps
// of one network side by side.
//
// It draws on gonum/plot's canvases, but chooses ticks and aligns panels itself.
// gonum's tickers know neither the length of an axis nor the width of a label:
// they give equal labels to close values, and a logarithmic axis shorter than two
// decades may get one label or none. Its Align needs the height in advance and
// neither wraps labels nor shares them among panels.
//
// The same figure gives the same bytes, all text is drawn literally, and any
// number of goroutines may draw at once.
package chart

import "math"

// Chart is a grid of panels with one legend above them.
type Chart struct {
	// Title stands above the figure, and Note in smaller type below the title.
	Title, Note string
	// X and Y are the axes of the panels that have none of their own.
	X, Y   Axis
	Panels []Panel
	// FreeY gives each panel its own range of Y.
	FreeY bool
	// Horizontal turns the panels, so that X runs down the left side. It suits
	// bars with many or long names.
	Horizontal bool
	// Columns is the most panels in a row; 0 chooses.
	Columns int
}

// Axis says what an axis measures. Its range and ticks follow from the data.
type Axis struct {
	// Label and Unit give "Label (Unit)". The units J, s, W and m get an SI prefix.
	Label, Unit string
	// Log asks for a logarithmic scale. Zero then gets a place of its own beyond
	// a break; with negative values the scale stays linear, and the figure says so.
	Log bool
	// Zero makes a linear axis reach zero. Axes under bars always do.
	Zero bool
	// Min and Max, if Min < Max, are what the quantity cannot pass. Intervals are cut there.
	Min, Max float64
	// Categories make the axis nominal: the value i stands for Categories[i].
	Categories []string
	// Ticks are the values to label, if there is room for them all.
	Ticks []float64
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	Series []Series
	Rules  []Rule
	// X and Y, if set, replace the chart's axes.
	X, Y *Axis
}

// Kind is the way in which a series is drawn.
type Kind int

// The kinds of series.
const (
	// Line joins markers, each with its interval as an error bar.
	Line Kind = iota
	// Curve is a line without markers, for a formula or a bound.
	Curve
	// Band is a line whose intervals are shaded.
	Band
	// Steps holds each value until the next point.
	Steps
	// Dots are markers with error bars. Within a category they stand side by side.
	Dots
	// Bars stand side by side within a category. On a logarithmic axis, where
	// a bar's length means nothing, they become dots.
	Bars
	// Stack stacked the panel's series of this kind on one another.
	Stack
)

// Series is one line or one set of bars. Series of one name share an entry in
// the legend; those without a name have none.
type Series struct {
	Name string
	Kind Kind
	// Style, if zero, is the series' turn in the palette.
	Style  Style
	Points []Point
}

// Point is a value with its interval, which is drawn if Low < High. A Y that is
// NaN or infinite is missing: it breaks a line, and leaves a dash in place of a bar.
type Point struct {
	X, Y      float64
	Low, High float64
	// XLow and XHigh are the interval of X, which dots draw if XLow < XHigh.
	XLow, XHigh float64
	// AtLeast marks Y as only a lower bound, which gets an arrow.
	AtLeast bool
}

// Rule is a reference line across a panel, at a value of Y or, if OnX, of X.
// Its name goes in the legend.
type Rule struct {
	Name string
	At   float64
	OnX  bool
}

// ScalesDiffer reports whether the values of some panel are so much smaller than
// those of another that a shared linear Y axis would flatten them.
func (c Chart) ScalesDiffer() bool {
	const factor = 8
	var sizes extent
	for _, p := range c.Panels {
		var x, y extent
		p.Rules = nil
		if p.measure(&x, &y); p.Y == nil {
			sizes.add(max(math.Abs(y.lo), math.Abs(y.hi)))
		}
	}
	return !c.Y.Log && sizes.positive > 0 && sizes.hi > factor*sizes.positive
}

func (p Point) missing() bool { return !finite(p.X) || !finite(p.Y) }

func (p Point) hasInterval() bool { return p.Low < p.High && finite(p.Low) && finite(p.High) }

func (a Axis) nominal() bool { return len(a.Categories) > 0 }
