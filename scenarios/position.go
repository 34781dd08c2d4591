package scenarios

import (
	"fmt"
	"math"

	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/topology"
)

// A position is far outside a field if it is farFactor diagonals from it. The
// diagonal counts as at least minDiagonalM, since a field may be a single node.
const (
	farFactor    = 10
	minDiagonalM = 10
)

// area is the rectangle that a network's nodes stand in.
type area struct{ low, high topology.Point }

// boundingBox returns the area of the first nodes of a network.
func boundingBox(n *topology.Network, nodes int) area {
	if !n.HasPositions() || nodes == 0 {
		return area{}
	}
	box := area{n.Position(0), n.Position(0)}
	for v := range topology.Node(nodes) {
		p := n.Position(v)
		box.low.X, box.low.Y = min(box.low.X, p.X), min(box.low.Y, p.Y)
		box.high.X, box.high.Y = max(box.high.X, p.X), max(box.high.Y, p.Y)
	}
	return box
}

// within returns the point that lies the given fractions of the way across the area.
func (a area) within(x, y float64) topology.Point {
	return topology.Point{X: a.low.X + x*(a.high.X-a.low.X), Y: a.low.Y + y*(a.high.Y-a.low.Y)}
}

func horizontalDistance(a, b topology.Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// nearestNode returns the one among the first nodes of n that is nearest to a point on the map.
func nearestNode(n *topology.Network, nodes int, to topology.Point) topology.Node {
	best, least := topology.Node(0), math.Inf(1)
	for v := range topology.Node(nodes) {
		p := n.Position(v)
		if d := (p.X-to.X)*(p.X-to.X) + (p.Y-to.Y)*(p.Y-to.Y); d < least {
			best, least = v, d
		}
	}
	return best
}

// withNodeAt returns the network with one more node at a position from the
// scenario. Without a height, the node gets that of the nearest node.
func (d *deployment) withNodeAt(id string, at []float64) (*topology.Network, topology.Node, error) {
	p := topology.Point{X: at[0], Y: at[1]}
	if len(at) > 2 {
		p.Z = at[2]
	}
	with, v, err := d.network.WithNode(id, p)
	if err != nil || len(at) > 2 {
		return with, v, err
	}
	if p.Z = with.Position(nearestNode(with, d.fieldNodes, with.Position(v))).Z; p.Z == 0 {
		return with, v, nil
	}
	return d.network.WithNode(id, p)
}

// distanceOutside returns how far v, an added node of n, is from the field, and whether that is far.
func (d *deployment) distanceOutside(n *topology.Network, v topology.Node) (metres float64, far bool) {
	p, box := n.Position(v), d.area
	if d.random { // measured to the area, so that all trials agree
		metres = horizontalDistance(p, topology.Point{X: min(max(p.X, box.low.X), box.high.X), Y: min(max(p.Y, box.low.Y), box.high.Y)})
	} else {
		metres = n.Distance(v, nearestNode(n, d.fieldNodes, p))
	}
	return metres, metres > farFactor*max(horizontalDistance(box.low, box.high), minDiagonalM)
}

// warnIfFar warns of a key whose position, now node v of n, is far outside the field.
func (d *deployment) warnIfFar(key string, at []float64, n *topology.Network, v topology.Node) {
	metres, far := d.distanceOutside(n, v)
	if !far {
		return
	}
	distance := table.Rounded(metres, 3) + " m"
	if metres >= 10_000 {
		distance = table.Rounded(metres/1000, 3) + " km"
	}
	warning := fmt.Sprintf("%s: %s is %s from the field.", key, positionValue(at).Inline(), distance)
	if _, inDegrees := n.FilePosition(v); inDegrees {
		warning += " A position is [longitude, latitude] in this network"
		swapped := append([]float64{at[1], at[0]}, at[2:]...)
		if with, u, err := d.withNodeAt("\x00swapped", swapped); err == nil {
			if _, stillFar := d.distanceOutside(with, u); !stillFar {
				warning += ", so you may mean " + positionValue(swapped).Inline()
			}
		}
		warning += "."
	}
	d.warnings = append(d.warnings, warning)
}

// inRectangle reports whether v lies in [x0, y0, x1, y1], which is in degrees
// of longitude and latitude if the network's file is.
func inRectangle(n *topology.Network, v topology.Node, box []float64) bool {
	at, inDegrees := n.FilePosition(v)
	x, y := at.X, at.Y
	if inDegrees && x < box[0] { // a rectangle may cross the date line, as from 179 to 181
		x += 360
	} else if inDegrees && x > box[2] {
		x -= 360
	}
	return x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]
}
