package chart

import "image/color"

// lane returns the width and the shift of the turn-th of n series that share a slot.
func (d plotter) lane(turn, n int, widest float64) (width, shift float64) {
	width = min(0.78*d.slot()/float64(n), widest)
	return width, (float64(turn%n) - float64(n-1)/2) * width
}

func (d plotter) dots(s Series, turn int) {
	width, shift := 9.0, 0.0
	if d.x.nominal() {
		width, shift = d.lane(turn, d.lanes(Dots), width)
	}
	for _, pt := range s.Points {
		if !pt.missing() {
			d.errorBar(pt, shift, min(width/3, 1.8), s.Style.Color)
			d.mark(s.Style.Marker, s.Style.Color, min(max(0.7*width, 1.7), markerRadius), d.place(pt.X, pt.Y, shift))
		}
	}
}

func (d plotter) bar(x, from, to, shift, width float64, c color.NRGBA) {
	a, b := shift-width/2, shift+width/2
	d.polygon(c, d.place(x, from, a), d.place(x, to, a), d.place(x, to, b), d.place(x, from, b))
}

// lanes returns how many series of a kind stand side by side in a category: all
// of them, or one if no two meet, as when each strategy has a bar in its own colour.
func (p Panel) lanes(kind Kind) int {
	taken := map[float64]bool{}
	for _, s := range p.Series {
		for _, pt := range s.Points {
			if s.Kind == kind && taken[pt.X] {
				return p.count(kind)
			}
			taken[pt.X] = taken[pt.X] || s.Kind == kind
		}
	}
	return 1
}

func (d plotter) bars(s Series, turn int) {
	width, shift := d.lane(turn, d.lanes(Bars), 30)
	for _, pt := range s.Points {
		if !finite(pt.X) {
			continue
		}
		// inward returns the place that lies the given distance from the bar's foot.
		foot := d.place(pt.X, 0, shift)
		inward := func(by float64) xy {
			if pt.Y < 0 {
				by = -by
			}
			if d.horizontal {
				return xy{foot.x + by, foot.y}
			}
			return xy{foot.x, foot.y - by}
		}
		if pt.missing() {
			d.text(d.remark, inward(5), alignCentre, "–")
			continue
		}
		if pt.Y == 0 && !pt.hasInterval() {
			d.text(d.remark, inward(5), alignCentre, "0")
		}
		d.bar(pt.X, 0, pt.Y, shift, width*0.92, barColor(s.Style))
		if r := min(width/4.2, 2.1); s.Name != "" && r >= 1.2 && distance(foot, d.place(pt.X, pt.Y, shift)) > 4.5*r {
			d.mark(s.Style.Marker, onBar(s.Style), r, inward(2.2*r))
		}
		d.errorBar(pt, shift, min(width/4, 2.2), rgb(ink))
	}
}

// barColor lightens the darkest colours, on which an error bar would not show.
func barColor(s Style) color.NRGBA {
	if c := s.Color; int(c.R)+2*int(c.G) < 220 {
		return mix(c, rgb(paper), 0.25)
	}
	return s.Color
}

// onBar is the colour of a marker that stands on a bar.
func onBar(s Style) color.NRGBA {
	if c := s.Color; int(c.R)+2*int(c.G) > 540 && c.B > 100 {
		return rgb(muted)
	}
	return rgb(paper)
}

func (d plotter) stack(s Series, stacked map[float64]float64) {
	width, _ := d.lane(0, 1, 30)
	for _, pt := range s.Points {
		if pt.missing() || pt.Y == 0 {
			continue
		}
		from, to := stacked[pt.X], stacked[pt.X]+pt.Y
		stacked[pt.X] = to
		d.bar(pt.X, from, to, 0, width, barColor(s.Style))
		if distance(d.place(pt.X, from, 0), d.place(pt.X, to, 0)) > 8 && width > 7 {
			d.mark(s.Style.Marker, onBar(s.Style), 2, d.place(pt.X, (from+to)/2, 0))
		}
	}
}
