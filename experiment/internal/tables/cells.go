package tables

import (
	"fmt"
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/internal/table"
)

// footer explains the signs that a table's means and changes hold.
func footer(means, changes string) string {
	var sentences []string
	for _, sign := range []struct{ cells, sign, meaning string }{
		{changes, "~", "~ is a change within the noise."},
		{changes, "?", "? is a change with too few repetitions to tell."},
		{means, "≥", "≥ is a lower bound on the mean, where runs ended before the death."},
		{means, " of ", "(n of m) counts the trials that have a value."},
	} {
		if strings.Contains(sign.cells, sign.sign) {
			sentences = append(sentences, sign.meaning)
		}
	}
	return strings.Join(sentences, " ")
}

func (s *Summary) meanText(g Group, id column.ID) string {
	e := g.Mean(id)
	counted := fmt.Sprintf("(%d of %d)", e.N, g.Trials)
	if bound, censored := g.AtLeast[id.Name()]; censored && s.has(id) {
		return "≥ " + table.Number(math.Floor(bound)) + " " + counted
	}
	if g.Constant {
		e.Low, e.High = math.NaN(), math.NaN()
	}
	switch {
	case e.N == 0:
		return ""
	case math.IsNaN(e.Mean):
		return "– " + counted
	case id.Column().Bound == column.Upper:
		return table.Up(e.Mean) + ratioSpread(e)
	case id.Column().Bound == column.Lower:
		return table.Down(e.Mean) + ratioSpread(e)
	case e.N < g.Trials:
		return table.PlusMinus(e.Mean, e.High-e.Mean) + " " + counted
	}
	return table.PlusMinus(e.Mean, e.High-e.Mean)
}

func ratioSpread(e stats.Estimate) string {
	if !e.HasInterval() {
		return ""
	}
	return fmt.Sprintf(" ±%.3f", e.High-e.Mean)
}

func changeText(g Group, id column.ID) (change, interval string) {
	e := g.Change(id)
	places := 1
	size := math.Abs(e.Mean)
	if !e.Significant() {
		size = e.High - e.Low
	}
	if size > 0 && size < 0.1 { // neither a real change nor an interval may read as 0.0
		places = min(6, int(-math.Floor(math.Log10(size))))
	}
	switch {
	case e.N == 0:
		return "", ""
	case !e.HasInterval():
		return fmt.Sprintf("? %+.1f%%", e.Mean), ""
	case e.Low == e.High && g.Constant:
		return fmt.Sprintf("%+.*f%%", places, e.Mean), ""
	case e.Significant():
		change = fmt.Sprintf("%+.*f%%", places, e.Mean)
	default:
		change = "~"
	}
	return change, fmt.Sprintf("[%+.*f, %+.*f]", places, e.Low, places, e.High)
}
