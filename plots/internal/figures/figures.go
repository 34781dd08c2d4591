// Package figures decides which figures the results give meaning to, and fills each with its numbers. Package chart draws them.
package figures

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// Figure is a picture with the name of its files and its caption in the report.
type Figure struct {
	Name, Caption string
	Picture       chart.Figure
	Formats       []string
}

// All returns the scenario's own figures and then the standard ones, each with a file name of its own.
func All(s *study.Study) ([]Figure, error) {
	var figures []Figure
	for i, f := range s.Figures {
		if len(s.Groups) == 0 {
			break
		}
		custom, err := customFigure(s, f)
		if err != nil {
			return nil, fmt.Errorf("figure %d of the scenario: %w", i+1, err)
		}
		figures = append(figures, custom)
	}
	figures = append(figures, standardFigures(s)...)
	taken := map[string]bool{} // in lower case, as some file systems see them
	for i := range figures {
		f := &figures[i]
		stem := chart.FileName(f.Name)
		f.Name = stem
		for n := 2; taken[strings.ToLower(f.Name)]; n++ {
			f.Name = fmt.Sprintf("%s-%d", stem, n)
		}
		taken[strings.ToLower(f.Name)] = true
		if f.Formats == nil {
			f.Formats = choose.Distinct(s.FigureFormats)
		}
		if len(f.Formats) == 0 {
			f.Formats = []string{"png"}
		}
	}
	return figures, nil
}

// standardFigures returns those of the standard figures that the results give meaning to.
func standardFigures(s *study.Study) []Figure {
	if len(s.Groups) == 0 {
		return nil
	}
	spending := slices.Concat(energyFigures(s), tradeOffFigure(s), treeFigure(s), ratioFigure(s), stateFigure(s))
	lifetime := slices.Concat(curveFigures(s), lifetimeFigures(s), batteryFigures(s), ceilingFigure(s), deathFigure(s))
	return slices.Concat(lifetime, spending, deliveryFigures(s), stackFigures(s), sweepFigures(s))
}
