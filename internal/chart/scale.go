package chart

import (
	"math"
	"slices"
	"strings"
)

// extent gathers the values that an axis must show.
type extent struct {
	lo, hi     float64 // of values and intervals
	positive   float64 // the least above zero
	zero       bool    // some value is zero
	negative   bool    // some value is below zero
	fractional bool
	count      int
}

func (e *extent) add(v float64) {
	if !finite(v) {
		return
	}
	e.zero = e.zero || v == 0
	e.negative = e.negative || v < 0
	e.fractional = e.fractional || v != math.Trunc(v)
	e.reach(v)
}

// reach takes in the end of an interval, which a logarithmic axis may cut off.
func (e *extent) reach(v float64) {
	if e.count == 0 {
		e.lo, e.hi = v, v
	}
	e.count++
	e.lo, e.hi = min(e.lo, v), max(e.hi, v)
	if v > 0 && (e.positive == 0 || v < e.positive) {
		e.positive = v
	}
}

// scale maps values to [0, 1] along an axis.
type scale struct {
	Axis
	lo, hi float64
	// broken is set on a logarithmic axis that keeps a place for zero.
	broken bool
	// whole is set if ticks between whole numbers would mean nothing.
	whole bool
	// divisor turns values into the unit that the label names.
	divisor float64
}

// On a broken axis zero stands at zeroPlace, and the logarithms start at breakEnd.
const zeroPlace, breakEnd = 0.03, 0.19

func newScale(a Axis, e extent) scale {
	s := scale{Axis: a, divisor: 1, whole: !e.fractional && e.hi-e.lo >= 1}
	s.Log = a.Log && !a.nominal() && !e.negative && e.positive > 0
	switch {
	case a.nominal():
		s.lo, s.hi = -0.5, float64(len(a.Categories))-0.5
		return s
	case s.Log:
		pad := math.Exp(0.05 * (math.Log(e.hi) - math.Log(e.positive)))
		if pad < 1+1e-9 {
			pad = 2
		}
		s.lo, s.hi, s.broken = e.positive/pad, min(e.hi*pad, math.MaxFloat64), e.zero
		return s
	}
	lo, hi := e.lo, e.hi
	if a.Min < a.Max {
		lo, hi = min(max(lo, a.Min), a.Max), max(min(hi, a.Max), a.Min)
	}
	if a.Zero {
		lo, hi = min(lo, 0), max(hi, 0)
	}
	pad := 0.05*hi - 0.05*lo
	switch size := max(math.Abs(lo), math.Abs(hi)); {
	case size < 1e-300:
		lo, hi, pad = 0, 1, 0.05
	case pad <= 1e-10*size: // equal but for rounding
		pad = 0.1 * size
	}
	s.lo, s.hi = lo-pad, hi+pad
	if a.Zero && lo == 0 {
		s.lo = 0
	}
	return s
}

// widen adds a share of the axis's length at each end.
func (s *scale) widen(share float64) {
	if s.Log {
		pad := math.Exp(share * (math.Log(s.hi) - math.Log(s.lo)))
		s.lo, s.hi = s.lo/pad, min(s.hi*pad, math.MaxFloat64)
		return
	}
	pad := share*s.hi - share*s.lo
	s.lo, s.hi = s.lo-pad, s.hi+pad
}

// at returns the share of the axis that lies before v, cut to [0, 1].
func (s scale) at(v float64) float64 {
	if s.Min < s.Max {
		v = min(max(v, s.Min), s.Max)
	}
	if !s.Log {
		return min(max((v-s.lo)/(s.hi-s.lo), 0), 1)
	}
	t := (math.Log(min(max(v, s.lo), s.hi)) - math.Log(s.lo)) / (math.Log(s.hi) - math.Log(s.lo))
	switch {
	case !s.broken:
		return t
	case v <= 0:
		return zeroPlace
	}
	return breakEnd + t*(1-breakEnd)
}

// shows reports whether v has a true place on the axis.
func (s scale) shows(v float64) bool {
	slack := 1e-9 * (s.hi - s.lo)
	if s.Log {
		slack = 0
	}
	possible := s.Min >= s.Max || v >= s.Min-slack && v <= s.Max+slack
	return possible && v >= s.lo-slack && v <= s.hi+slack
}

// measureIn picks the unit's prefix, or a power of ten, for values up to size.
func (s *scale) measureIn(size float64) {
	if s.nominal() || s.Log && s.hi/s.lo > 1e4 {
		return
	}
	s.Unit, s.divisor = Prefixed(s.Unit, size)
	if size /= s.divisor; !s.Log && (size >= 1e6 || size < 1e-3) {
		power := 3 * int(math.Floor(math.Log10(size)/3))
		s.divisor *= math.Pow10(power)
		s.Unit = strings.TrimSpace("×" + powerOfTen(power) + " " + s.Unit)
	}
}

func (s scale) size() float64 { return max(math.Abs(s.lo), math.Abs(s.hi)) }

func (s scale) title() string {
	if s.Unit == "" {
		return s.Label
	}
	return s.Label + " (" + s.Unit + ")"
}

// tick is a mark on an axis; a minor one has no label.
type tick struct {
	at    float64
	label string
}

// ticks returns the densest round ticks whose labels keep clear of one
// another on an axis of the given length. A label takes room(label) along it.
func (s scale) ticks(length float64, room func(label string) float64) []tick {
	var last []tick
	for _, ticks := range s.candidates(length) {
		ticks = slices.DeleteFunc(ticks, func(t tick) bool { return math.IsNaN(t.at) })
		if s.broken {
			ticks = slices.Insert(ticks, 0, tick{zeroPlace, "0"})
		}
		labelled, fits, end := 0, true, math.Inf(-1)
		for _, t := range ticks {
			if t.label != "" {
				half := room(t.label) / 2
				labelled, fits, end = labelled+1, fits && t.at*length-half >= end, t.at*length+half
			}
		}
		if fits && (labelled >= 2 || labelled == 1 && len(s.Ticks) == 1) {
			return ticks
		}
		if labelled >= 2 || last == nil {
			last = ticks
		}
	}
	return outermost(last)
}

// outermost keeps only the first and the last label.
func outermost(ticks []tick) []tick {
	previous := -1
	for i := slices.IndexFunc(ticks, func(t tick) bool { return t.label != "" }) + 1; i < len(ticks); i++ {
		if ticks[i].label != "" {
			if previous >= 0 {
				ticks[previous].label = ""
			}
			previous = i
		}
	}
	return ticks
}

// tick returns the mark for v, with a place of NaN if the axis lacks it.
func (s scale) tick(v float64, label string) tick {
	if !s.shows(v) {
		return tick{at: math.NaN()}
	}
	return tick{s.at(v), label}
}

// candidates lists sets of ticks, the most wanted first.
func (s scale) candidates(length float64) [][]tick {
	var sets [][]tick
	if len(s.Ticks) > 0 {
		values := slices.Sorted(slices.Values(s.Ticks))
		labels, strides := distinctNumbers(values, s.divisor), 1
		if s.Log {
			strides = 3 // every second power of two still reads well
		}
		for stride := 1; stride <= strides; stride++ {
			set := make([]tick, len(values))
			for i, v := range values {
				if set[i] = s.tick(v, labels[i]); i%stride != 0 {
					set[i].label = ""
				}
			}
			sets = append(sets, set)
		}
	}
	if s.Log && s.hi/s.lo >= 5 {
		return append(sets, s.decades()...)
	}
	span := (s.hi - s.lo) / s.divisor
	least := span / min(max(length/18, 4), 8)
	for power := int(math.Floor(math.Log10(least))); math.Pow10(power) <= span; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			if step >= least && (!s.whole || step*s.divisor >= 1) {
				sets = append(sets, s.multiples(step, max(-power, 0)))
			}
		}
	}
	return sets
}

func (s scale) multiples(step float64, decimals int) []tick {
	var ticks []tick
	first := math.Floor(s.lo / s.divisor / step)
	for i := range int((s.hi-s.lo)/s.divisor/step) + 3 {
		v := (first + float64(i)) * step
		label := Fixed(v, decimals)
		if v == 0 {
			label = "0"
		}
		ticks = append(ticks, s.tick(v*s.divisor, label))
	}
	return ticks
}

// decades lists logarithmic ticks: at 1, 2 and 5, then at ever fewer powers of ten.
func (s scale) decades() [][]tick {
	first, last := int(math.Floor(math.Log10(s.lo/s.divisor))), int(math.Ceil(math.Log10(s.hi/s.divisor)))
	set := func(stride int, labelled ...float64) []tick {
		var ticks []tick
		for power := first; power <= last; power++ {
			for digit := 1.0; digit < 10 && (digit == 1 && (last-first <= 30 || power%stride == 0) || last-first <= 7); digit++ {
				v, label := digit*math.Pow10(power), ""
				if power%stride == 0 && slices.Contains(labelled, digit) {
					if label = short(v); digit == 1 && len(labelled) == 1 && (first < -4 || last > 5) {
						label = powerOfTen(power)
					}
				}
				ticks = append(ticks, s.tick(v*s.divisor, label))
			}
		}
		return ticks
	}
	var sets [][]tick
	if s.hi/s.lo < 300 {
		sets = append(sets, set(1, 1, 2, 5), set(1, 1, 3))
	}
	for _, stride := range []int{1, 2, 3, 5, 10, 50, 100} {
		sets = append(sets, set(stride, 1))
	}
	return sets
}
