package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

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
			if pt.AtLeast {
				d.arrow(pt, shift, s.Style.Color)
			}
			d.mark(s.Style.Marker, s.Style.Color, min(max(0.7*width, 1.7), markerRadius), d.place(pt.X, pt.Y, shift))
		}
	}
}

// barBox returns the rectangle of a bar that runs between two values of Y.
func (d plotter) barBox(x, from, to, shift, width float64) box {
	a, b := d.place(x, from, shift-width/2), d.place(x, to, shift+width/2)
	return box{min(a.x, b.x), min(a.y, b.y), math.Abs(a.x - b.x), math.Abs(a.y - b.y)}
}

// bar fills a rectangle. Bars that a legend must tell apart are hatched by their
// style's dash, which also works in grey; a marker inside a bar would look like a value.
func (p *pen) bar(b box, s Style, hatched bool) {
	fill := barColor(s)
	p.polygon(fill, b.corners()...)
	if !hatched {
		return
	}
	pattern := [dashes]struct{ rising, falling float64 }{
		Dashed: {rising: 6}, Dotted: {falling: 6}, DashDot: {7, 7}, LongDash: {rising: 3},
	}[s.Dash%dashes]
	var path vg.Path
	// The line at distance t along the top edge runs down to the left, or mirrored, down to the right.
	for mirror, gap := range []float64{pattern.rising, pattern.falling} {
		for t := gap / 2; gap > 0 && t < b.w+b.h; t += gap {
			ends := []xy{{min(t, b.w), t - min(t, b.w)}, {t - min(t, b.h), min(t, b.h)}}
			for i, end := range ends {
				if mirror == 1 {
					end.x = b.w - end.x
				}
				ends[i] = xy{b.x + end.x, b.y + end.y}
			}
			p.trace(&path, ends...)
		}
	}
	p.stroke(path, mix(fill, rgb(paper), 0.55), hairline, Solid)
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
		d.bar(d.barBox(pt.X, 0, pt.Y, shift, width*0.92), s.Style, s.Name != "")
		d.errorBar(pt, shift, min(width/4, 2.2), rgb(ink))
		if pt.AtLeast {
			d.arrow(pt, shift, rgb(ink))
		}
	}
}

// barColor lightens the darkest colours, on which an error bar would not show.
func barColor(s Style) color.NRGBA {
	if c := s.Color; int(c.R)+2*int(c.G) < 220 {
		return mix(c, rgb(paper), 0.25)
	}
	return s.Color
}

func (d plotter) stack(s Series, stacked map[float64]float64) {
	width, _ := d.lane(0, 1, 30)
	for _, pt := range s.Points {
		if pt.missing() || pt.Y == 0 {
			continue
		}
		from, to := stacked[pt.X], stacked[pt.X]+pt.Y
		stacked[pt.X] = to
		d.bar(d.barBox(pt.X, from, to, 0, width), s.Style, true)
	}
}
