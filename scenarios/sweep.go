package scenarios

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// The largest experiment that a scenario may describe.
const (
	maxPoints = 100_000
	maxTrials = 10_000_000
)

// Axis is one swept key, with its values as runs.csv shows them.
type Axis struct {
	Key    string
	Values []string
	// Labels holds, by value, the names that the scenario gives some values for tables and figures.
	Labels map[string]string
}

// axis is an [Axis] as it was written.
type axis struct {
	document.Origin
	path   []string
	values []*document.Value
	labels map[*document.Value]string
}

func (a axis) key() string { return strings.Join(a.path, ".") }

// valueRange is a range of values in a sweep. From, To and Step are numbers or durations.
type valueRange struct {
	From   string  `json:"from" doc:"the first value"`
	To     string  `json:"to" doc:"the last value"`
	Step   string  `json:"step" doc:"added from one value to the next"`
	Factor float64 `json:"factor" above:"1" doc:"multiplied from one value to the next"`
	Count  int     `json:"count" min:"1" doc:"the number of values"`
	Scale  string  `json:"scale" enum:"linear,log" doc:"how count spaces them"`
}

func (r *reader) readSweep(sweep *document.Value) ([]axis, error) {
	if sweep == nil {
		return nil, nil
	}
	if sweep.Shape != document.Map {
		return nil, sweep.Errorf("sweep: expected keys with their values, such as topology.nodes: [100, 200], not %s", sweep.Describe())
	}
	axes, err := r.readAxes(sweep, nil)
	points := 1
	for i, a := range axes {
		if slices.ContainsFunc(axes[:i], func(b axis) bool { return a.key() == b.key() }) {
			return nil, a.Errorf("sweep: %s is swept twice", a.key())
		}
		if points *= len(a.values); points > maxPoints {
			return nil, a.Errorf("sweep: with %s it has at least %d points, and the limit is %d", a.key(), points, maxPoints)
		}
	}
	return axes, err
}

// isNestedSweep tells a map of further keys from a range.
func isNestedSweep(v *document.Value) bool {
	return v.Shape == document.Map && v.Get("from") == nil && v.Get("to") == nil
}

// readAxes takes dotted keys, and nested ones as in the scenario itself.
func (r *reader) readAxes(sweep *document.Value, prefix []string) ([]axis, error) {
	var axes []axis
	for _, e := range sweep.Entries {
		a := axis{Origin: e.Origin, path: slices.Concat(prefix, splitKey(e.Key))}
		for i := range a.path {
			if i != 1 || !isEntryList(a.path[0]) {
				a.path[i] = document.Fold(a.path[i])
			}
		}
		var err error
		switch v := e.Value; {
		case isNestedSweep(v):
			nested, err := r.readAxes(v, a.path)
			if err != nil {
				return nil, err
			}
			axes = append(axes, nested...)
			continue
		case presentational(a.path[0]) || a.path[0] == "output" || a.path[len(a.path)-1] == "label":
			err = e.Errorf("sweep: %s cannot be swept", a.key())
		case isEntryList(a.path[0]) && len(a.path) < 3:
			err = e.Errorf("sweep: every trial runs all %s already; an option of one is swept as in strategies.last.stretch", a.path[0])
		case v.Shape == document.Map:
			a.values, err = r.expand(v, "sweep."+a.key())
		case v.Shape == document.Null || len(v.AsList()) == 0:
			err = e.Errorf("sweep: %s has no values", a.key())
		default:
			a.values = v.AsList()
		}
		if err == nil {
			err = a.takeLabels()
		}
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(a.values, func(v *document.Value) bool { return v.Shape == document.Null }); i >= 0 {
			return nil, a.values[i].Errorf("sweep: a value of %s is empty", a.key())
		}
		axes = append(axes, a)
	}
	return axes, nil
}

// expand returns the values of a range.
func (r *reader) expand(v *document.Value, key string) ([]*document.Value, error) {
	var s valueRange
	if err := r.DecodeStruct(v, reflect.ValueOf(&s).Elem(), key); err != nil {
		return nil, err
	}
	timed := false
	var ends [3]float64
	for i, text := range []string{s.From, s.To, s.Step} {
		var ok bool
		if ends[i], ok = document.Plain(text).Number(); ok || i == 2 && text == "" {
			continue
		}
		d, ok := document.Plain(text).Duration()
		if !ok {
			return nil, v.Errorf("%s: %s must be a number or a duration, not %q", key, []string{"from", "to", "step"}[i], text)
		}
		ends[i], timed = d.Seconds(), true
	}
	count, at, cause := s.spacing(ends[0], ends[1], ends[2])
	if cause == "" && !(count <= maxPoints) {
		cause = "the range has " + table.Rounded(count, 3) + " values, and the limit is " + strconv.Itoa(maxPoints)
	}
	if cause != "" {
		return nil, v.Errorf("%s: %s", key, cause)
	}
	values := make([]*document.Value, int(count))
	for i := range values {
		x := roundDecimal(at(float64(i)))
		values[i] = &document.Value{Origin: v.Origin, Shape: document.Scalar, Text: table.Number(x), Inexact: true}
		if timed {
			values[i].Text = time.Duration(math.Round(x * 1e9)).String()
		}
	}
	return values, nil
}

// spacing returns the number of values in a range and the value at each index, or else a complaint.
func (s valueRange) spacing(from, to, step float64) (count float64, at func(i float64) float64, cause string) {
	const slack = 1e-9 // so that rounding does not lose the last value
	given := 0
	for _, is := range []bool{s.Step != "", s.Factor != 0, s.Count != 0} {
		if is {
			given++
		}
	}
	logarithmic, last := s.Factor != 0 || s.Scale == "log", float64(max(s.Count-1, 1))
	switch {
	case given != 1:
		return 0, nil, "a range takes one of step, factor and count"
	case logarithmic && s.Step != "" || s.Factor != 0 && s.Scale == "linear":
		return 0, nil, "step is for a linear range, and factor for a logarithmic one"
	case logarithmic && (from <= 0 || to <= 0):
		return 0, nil, "a logarithmic range needs from and to above 0"
	case s.Factor != 0:
		up := math.Copysign(1, to-from)
		return math.Floor(up*math.Log(to/from)/math.Log(s.Factor)+slack) + 1, func(i float64) float64 { return from * math.Pow(s.Factor, up*i) }, ""
	case logarithmic:
		return float64(s.Count), func(i float64) float64 { return from * math.Pow(to/from, i/last) }, ""
	case s.Count != 0:
		count, step = float64(s.Count), (to-from)/last
	case step == 0:
		return 0, nil, "step must not be 0"
	default:
		step = math.Copysign(step, to-from)
		count = math.Floor((to-from)/step+slack) + 1
	}
	return count, func(i float64) float64 {
		if x := from + i*step; math.Abs(x) > math.Abs(step)*slack {
			return x
		}
		return 0
	}, ""
}

// roundDecimal drops the noise of binary arithmetic: 0.1·3 becomes 0.3.
func roundDecimal(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return rounded
}
