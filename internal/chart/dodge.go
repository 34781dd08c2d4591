package chart

import "slices"

// dodgeStep is the distance in points between the error bars of neighbouring series.
const dodgeStep = 2.6

// dodge shifts the lines of all panels sideways if the error bars of any would hide each other.
func dodge(cells []cell) {
	if !slices.ContainsFunc(cells, cell.errorBarsOverlap) {
		return
	}
	for i := range cells {
		c := &cells[i]
		if c.dodged = c.count(Line) > 1; !c.x.nominal() && !c.x.Zero {
			c.x.widen(min(0.008*float64(c.count(Line)), 0.08))
		}
	}
}

// errorBarsOverlap reports whether two lines have intervals that meet at the same X, and are longer than a marker.
func (c cell) errorBarsOverlap() bool {
	const visible = 0.05 // as a share of the axis
	seen := map[float64][]Point{}
	for _, s := range c.Series {
		if s.Kind != Line || len(s.Points) > maxMarkers {
			continue
		}
		for _, pt := range s.Points {
			if pt.missing() || !pt.hasInterval() || c.y.at(pt.High)-c.y.at(pt.Low) < visible {
				continue
			}
			if slices.ContainsFunc(seen[pt.X], func(o Point) bool { return o.Low < pt.High && pt.Low < o.High }) {
				return true
			}
			seen[pt.X] = append(seen[pt.X], pt)
		}
	}
	return false
}

// lineShift returns how far the turn-th line is shifted, and the half-width of its error bars' caps.
// The lines together take at most 60% of the distance between two values of X.
func (d plotter) lineShift(turn int) (shift, capWidth float64) {
	n := float64(d.count(Line))
	if !d.dodged {
		return 0, 1.8
	}
	step := min(dodgeStep, 0.6*d.spacing(0.3)/n)
	return (float64(turn) - (n-1)/2) * step, 0.42 * step
}
