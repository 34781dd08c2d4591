package concave

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func squaredError(points, corners []Point) (sum float64) {
	for _, p := range points {
		off := p.Y - At(corners, p.X)
		sum += off * off
	}
	return sum
}

// leastError tries every set of corners, with gonum's least squares.
func leastError(points []Point) float64 {
	least, sizes := squaredError(points, nil), mat.NewVecDense(len(points), nil)
	for i, p := range points {
		sizes.SetVec(i, p.Y)
	}
	for set := 1; set < 1<<len(points); set++ {
		var columns []float64
		for j, corner := range points {
			for _, p := range points {
				if set>>j&1 == 1 {
					columns = append(columns, min(p.X, corner.X))
				}
			}
		}
		basis := mat.NewDense(len(columns)/len(points), len(points), columns).T()
		var c, residual mat.VecDense
		if c.SolveVec(basis, sizes) == nil && mat.Min(&c) >= 0 {
			residual.MulVec(basis, &c)
			residual.SubVec(&residual, sizes)
			least = min(least, mat.Dot(&residual, &residual))
		}
	}
	return least
}

func wantConcave(t *testing.T, corners []Point) {
	t.Helper()
	for i := range corners {
		if !(bend(corners, i) >= 0) {
			t.Fatalf("the slope rises at corner %d of %v", i, corners)
		}
	}
}

func TestNearestIsTheBestOfAllSetsOfCorners(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for draw := range 300 {
		points, x := make([]Point, 1+rng.IntN(7)), 0.0
		for i := range points {
			x += float64(1 + rng.IntN(1<<rng.IntN(6)))
			points[i] = Point{x, []float64{math.Sqrt(x) + rng.NormFloat64()/4, float64(rng.IntN(3)), x * x}[draw%3]}
		}
		corners := Nearest(points)
		wantConcave(t, corners)
		if got, want := squaredError(points, corners), leastError(points); math.Abs(got-want) > 1e-9*(1+want) {
			t.Fatalf("%v: the corners %v have the error %v, want %v", points, corners, got, want)
		}
	}
}

func TestNearestOfManyPointsIsNoFartherThanTheTruth(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, noise := range []float64{0, 0.1} {
		points, truth := make([]Point, 500), 0.0
		for i := range points {
			off := noise * rng.NormFloat64()
			points[i], truth = Point{float64(i + 1), math.Sqrt(float64(i+1)) + off}, truth+off*off
		}
		corners := Nearest(points)
		wantConcave(t, corners)
		if got := squaredError(points, corners); got > truth+1e-12 {
			t.Errorf("noise %v: the error is %v, and that of the true function %v", noise, got, truth)
		}
	}
}
