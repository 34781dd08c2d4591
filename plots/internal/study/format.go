package study

import (
	"fmt"
	"math"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// Span is the least and the greatest of some numbers.
type Span struct {
	Lo, Hi float64
	N      int
}

// Add widens the span to a number, unless it is NaN.
func (s *Span) Add(v float64) {
	if math.IsNaN(v) {
		return
	}
	if s.N++; s.N == 1 {
		s.Lo, s.Hi = v, v
	}
	s.Lo, s.Hi = min(s.Lo, v), max(s.Hi, v)
}

// Text writes "3 to 5", or one number if both ends read the same.
func (s Span) Text(format func(float64) string) string {
	if format(s.Lo) == format(s.Hi) {
		return format(s.Lo)
	}
	return format(s.Lo) + " to " + format(s.Hi)
}

// Wide reports whether the values are positive and span so much that one linear axis would crush the small ones.
func (s Span) Wide() bool { return s.Lo > 0 && s.Hi > 10*s.Lo }

// Whole writes a number without decimals.
func Whole(v float64) string { return chart.Fixed(v, 0) }

// Share writes a percentage with the digits that keep it from passing for 100.
func Share(percent float64) string {
	if percent >= 100 {
		return "100"
	}
	digits := 3
	for strings.HasPrefix(chart.Number(percent, digits), "100") && digits < 12 {
		digits++
	}
	return chart.Number(percent, digits)
}

// Percent writes a change to two digits, and never lets 99.9% pass for 100%.
func Percent(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "–"
	case size < 100 && size >= 99.5:
		return chart.Fixed(math.Trunc(v*10)/10, 1) + "%"
	}
	return chart.Number(v, 2) + "%"
}

// Signed writes a change in percent with its sign.
func Signed(change float64) string {
	if change > 0 {
		return "+" + Percent(change)
	}
	return Percent(change)
}

// ChangeWithInterval writes a paired change, and its interval if it has one.
func ChangeWithInterval(e experiment.Estimate) string {
	if !(e.Low < e.High) || Signed(e.Low) == Signed(e.High) {
		return Signed(e.Mean)
	}
	return fmt.Sprintf("%s (95%% interval %s to %s)", Signed(e.Mean), Signed(e.Low), Signed(e.High))
}

// RoundedUp writes an upper bound, so that it stays true.
func RoundedUp(v float64) string { return chart.Fixed(math.Ceil(v*100-1e-7)/100, 2) }

// RoundedDown writes a lower bound, so that it stays true.
func RoundedDown(v float64) string { return chart.Fixed(math.Floor(v*100+1e-7)/100, 2) }

// Days writes a time in the unit that suits it.
func Days(days float64) string {
	unit, perDay := column.TimeUnit(days)
	return chart.Number(days*perDay, 3) + "\u00a0" + unit
}
