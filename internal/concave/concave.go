// Package concave projects measured sizes onto the functions that aggsim can
// certify: those that start at the origin, never fall and are concave.
package concave

import (
	"math"
	"slices"
	"sort"
)

// Point says that a message of X readings has the size Y.
type Point struct{ X, Y float64 }

// Nearest returns the corners of the canonical function with the least sum of
// squared differences from the points, whose X must be positive and rising. The
// function runs straight from the origin through the corners, and is level after
// the last. Each corner has the X of a point. With no corner, the function is 0.
//
// The canonical functions are the sums of c·min(x, X) with c ≥ 0, so this is
// non-negative least squares. It uses the active set method of Lawson and Hanson
// (1974), whose steps take O(n log n) here. There are a few steps for each corner.
func Nearest(points []Point) []Point {
	var corners []Point
	for range 10 * len(points) { // only rounding could make the method cycle
		x, found := bestNewCorner(points, corners)
		if !found {
			break
		}
		at := sort.Search(len(corners), func(i int) bool { return corners[i].X > x })
		corners = refit(points, slices.Insert(corners, at, Point{x, At(corners, x)}))
	}
	return corners
}

// At returns the value at x of the function with the given corners.
func At(corners []Point, x float64) float64 {
	i, share := locate(corners, x)
	low := corner(corners, i-1).Y
	return low + share*(corner(corners, i).Y-low)
}

// corner returns the origin for a negative i.
func corner(corners []Point, i int) Point {
	if i < 0 {
		return Point{}
	}
	return corners[i]
}

// locate returns the corner at which x's segment ends, and the share of the segment that lies before x.
// Past the last corner it returns that corner and 1.
func locate(corners []Point, x float64) (i int, share float64) {
	i = sort.Search(len(corners), func(i int) bool { return corners[i].X >= x })
	if i == len(corners) {
		return i - 1, 1
	}
	from := corner(corners, i-1).X
	return i, (x - from) / (corners[i].X - from)
}

// bestNewCorner returns the X whose min(x/X, 1) lowers the error most steeply, unless rounding could explain that.
func bestNewCorner(points, corners []Point) (x float64, found bool) {
	// That slope is Σ residual·min(x/X, 1): one sum over the points before X, and one over the rest.
	residual := make([]float64, len(points))
	var before, after, scale float64
	for i, p := range points {
		residual[i] = p.Y - At(corners, p.X)
		after += residual[i]
		scale += math.Abs(p.Y)
	}
	steepest := 1e-13 * scale
	for i, p := range points {
		slope := before/p.X + after
		if end, _ := locate(corners, p.X); slope > steepest && corner(corners, end).X != p.X {
			x, found, steepest = p.X, true, slope
		}
		before, after = before+residual[i]*p.X, after-residual[i]
	}
	return x, found
}

// refit moves the corners towards their heights of least error, and drops each at which the slope stops falling on the way.
func refit(points, corners []Point) []Point {
	for {
		target := leastSquares(points, corners)
		step, drop := math.Inf(1), -1
		for i := range corners {
			now, then := max(bend(corners, i), 0), bend(target, i)
			if then < 0 && now/(now-then) < step {
				step, drop = now/(now-then), i
			}
		}
		if drop < 0 {
			return target
		}
		for i := range corners {
			corners[i].Y += step * (target[i].Y - corners[i].Y)
		}
		corners = slices.Delete(corners, drop, drop+1)
	}
}

// bend returns by how much the slope falls at corner i.
func bend(corners []Point, i int) float64 {
	slope := func(a, b Point) float64 { return (b.Y - a.Y) / (b.X - a.X) }
	fall := slope(corner(corners, i-1), corners[i])
	if i+1 < len(corners) {
		fall -= slope(corners[i], corners[i+1])
	}
	return fall
}

// leastSquares returns the corners at their heights of least error, concave or not.
// A point depends on two neighbouring corners at most, so the normal equations are tridiagonal.
func leastSquares(points, corners []Point) []Point {
	if len(corners) == 0 {
		return nil
	}
	diagonal, below, right := make([]float64, len(corners)), make([]float64, len(corners)), make([]float64, len(corners))
	for _, p := range points {
		i, share := locate(corners, p.X)
		diagonal[i] += share * share
		right[i] += share * p.Y
		if rest := 1 - share; i > 0 {
			diagonal[i-1] += rest * rest
			right[i-1] += rest * p.Y
			below[i] += share * rest
		}
	}
	for i := 1; i < len(corners); i++ {
		factor := below[i] / diagonal[i-1]
		diagonal[i] -= factor * below[i]
		right[i] -= factor * right[i-1]
	}
	fitted := slices.Clone(corners)
	for i := range slices.Backward(fitted) {
		fitted[i].Y = right[i] / diagonal[i]
		if i > 0 {
			right[i-1] -= below[i] * fitted[i].Y
		}
	}
	return fitted
}
