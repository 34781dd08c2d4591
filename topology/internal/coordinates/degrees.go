package coordinates

import (
	"iter"
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
)

// checkForDegrees refuses x and y that are hardly anything but degrees, and
// warns of those that may be.
func (p *Positions) checkForDegrees() error {
	const options = "set `coordinates` to lon-lat or lat-lon for degrees in that order, or to metres"
	// Columns that the user called x and y, and not latitude and longitude, are not refused.
	switch likeness := degreeLikeness(p.all()); {
	case likeness == likelyDegrees && p.in.Schema.Order == nil:
		return p.in.FileErrorf("x and y look like degrees, but have no unit; %s", options)
	case likeness != notDegrees:
		p.in.Note("x and y taken as metres, though they look like degrees (%s)", options)
	}
	return nil
}

type likeness uint8

const (
	notDegrees likeness = iota
	possiblyDegrees
	likelyDegrees
)

// degreeLikeness judges coordinates that lie within the bounds of degrees. As
// metres, they are odd if they have many decimals and lie away from the origin,
// and very odd if the field is under 2 m wide and 10 widths from the origin.
func degreeLikeness(points iter.Seq[spatial.Point]) likeness {
	low, high := spatial.Point{X: 360, Y: 360}, spatial.Point{X: -360, Y: -360}
	count, fractional, precise := 0, 0, 0
	for at := range points {
		if math.Abs(at.X) > 180 || math.Abs(at.Y) > 180 {
			return notDegrees
		}
		low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
		for _, x := range [...]float64{at.X, at.Y} {
			if count++; x != math.Trunc(x) {
				fractional++
			}
			if math.Abs(100*x-math.Round(100*x)) > 1e-6 {
				precise++
			}
		}
	}
	width := max(high.X-low.X, high.Y-low.Y)
	offX, offY := max(low.X, -high.X), max(low.Y, -high.Y) // from the origin
	remote := max(offX, offY) > 10*width
	switch {
	case width <= 0 || min(max(-low.X, high.X), max(-low.Y, high.Y)) > 90:
		return notDegrees
	case remote && width < 2 && 2*precise > count:
		return likelyDegrees
	case remote && width < 5 && fractional > 0, 2*precise > count && count > 4 && offX > (high.X-low.X)/2 && offY > (high.Y-low.Y)/2:
		return possiblyDegrees
	}
	return notDegrees
}

// LookLikeDegrees reports whether a reader would doubt that these are metres.
func LookLikeDegrees(points iter.Seq[spatial.Point]) bool {
	return degreeLikeness(points) != notDegrees
}
