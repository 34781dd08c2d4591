package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// Marker is the shape at a point.
type Marker int

// The markers. Adding Hollow to a shape gives its outline.
const (
	Circle Marker = iota
	Square
	Triangle
	Diamond
	Star
	Nabla
	Plus
	Cross
	Left
	Right
	Pentagon
	Hexagram
	Hourglass
	Bowtie
	Sparkle
	Hollow
	markers = 2 * Hollow
)

// outline adds the shape to a path, at a size that looks as large as a circle of radius r.
func (m Marker) outline(p *pen, path *vg.Path, at xy, r float64) {
	// around places n corners on a circle, the first at the given turn from straight up.
	around := func(n int, turn float64, radii ...float64) {
		corners := make([]xy, n)
		for i := range corners {
			sin, cos := math.Sincos(2 * math.Pi * (turn + float64(i)/float64(n)))
			reach := r * radii[i%len(radii)]
			corners[i] = xy{at.x + reach*sin, at.y - reach*cos}
		}
		p.trace(path, corners...)
		path.Close()
	}
	switch m % Hollow {
	case Square:
		around(4, 1.0/8, 1.25)
	case Triangle:
		around(3, 0, 1.35)
	case Diamond:
		around(4, 0, 1.3)
	case Star:
		around(10, 0, 1.55, 0.68)
	case Nabla:
		around(3, 0.5, 1.35)
	case Plus:
		around(12, -1.0/24, 1.3, 1.3, 0.5)
	case Cross:
		around(12, 1.0/12, 1.3, 1.3, 0.5)
	case Left:
		around(3, 0.75, 1.35)
	case Right:
		around(3, 0.25, 1.35)
	case Pentagon:
		around(5, 0, 1.15)
	case Hexagram:
		around(12, 0, 1.45, 0.7)
	case Hourglass:
		p.trace(path, xy{at.x - r, at.y - 1.1*r}, xy{at.x + r, at.y - 1.1*r}, xy{at.x - r, at.y + 1.1*r}, xy{at.x + r, at.y + 1.1*r})
		path.Close()
	case Bowtie:
		p.trace(path, xy{at.x - 1.1*r, at.y - r}, xy{at.x - 1.1*r, at.y + r}, xy{at.x + 1.1*r, at.y - r}, xy{at.x + 1.1*r, at.y + r})
		path.Close()
	case Sparkle:
		around(8, 0, 1.65, 0.6)
	default:
		path.Move(p.point(xy{at.x + r, at.y}))
		path.Arc(p.point(at), vg.Length(r), 0, 2*math.Pi)
		path.Close()
	}
}

// mark draws the marker at each point.
func (p *pen) mark(m Marker, c color.NRGBA, r float64, points ...xy) {
	var path vg.Path
	for _, at := range points {
		m.outline(p, &path, at, r)
	}
	if m%markers >= Hollow {
		p.stroke(path, c, r/3, Solid)
	} else {
		p.fill(path, c)
	}
}
