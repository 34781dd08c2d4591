package aggregation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/aggsim/aggsim/internal/concave"
)

// point says that a message of x readings has size y.
type point struct{ x, y float64 }

// polyline runs straight between its points, and level past the last. The
// first point is the origin, and x rises.
type polyline []point

func (line polyline) at(load int) float64 {
	x := float64(load)
	i := sort.Search(len(line), func(i int) bool { return line[i].x > x })
	if i == len(line) {
		return line[i-1].y
	}
	return chord(line[i-1], line[i], x)
}

// chord returns the height at x of the straight line through a and b.
func chord(a, b point, x float64) float64 {
	return a.y + (b.y-a.y)*(x-a.x)/(b.x-a.x)
}

// table returns the function through a user's points.
func table(rows [][]float64, canonical bool, k int) (Function, error) {
	line, err := readPoints(rows)
	if err != nil {
		return Function{}, err
	}
	if !canonical {
		return Function{
			at: line.at, whyNot: "the table is marked non-canonical, and the bounds hold only for functions that are concave and " +
				"never fall",
		}, nil
	}
	if err := line.check(k); err != nil {
		return Function{}, fmt.Errorf("%w; %sto simulate the table as it is, mark it with canonical: false, or add %s to its short form",
			err, line.offerNearest(), nonCanonical)
	}
	return Function{at: line.at}, nil
}

// check says why the line is not canonical on 0…k. Between its points it is straight, so they settle its shape.
func (line polyline) check(k int) error {
	var shape shapeCheck
	for _, p := range line[1:] {
		if p.x >= float64(k) {
			break
		}
		shape.add(p)
	}
	shape.add(point{float64(k), line.at(k)})
	return shape.err
}

// offerNearest names the canonical table nearest to the line, for any k, or returns "" if that is 0 everywhere.
// It gives as few digits as keep the table concave and add at most a tenth to its distance from the line.
func (line polyline) offerNearest() string {
	var points []concave.Point
	for _, p := range line[1:] {
		points = append(points, concave.Point{X: p.x, Y: p.y})
	}
	largestChange := func(corners []concave.Point) (largest float64) {
		for _, p := range points {
			largest = max(largest, math.Abs(concave.At(corners, p.X)-p.Y))
		}
		return largest
	}
	exact := concave.Nearest(points)
	for digits := 3; digits <= 17 && len(exact) > 0; digits++ {
		offer, corners := Spec{Kind: "table"}, slices.Clone(exact)
		var shape shapeCheck
		for i := range corners {
			c := &corners[i]
			c.Y, _ = strconv.ParseFloat(strconv.FormatFloat(c.Y, 'g', digits, 64), 64)
			offer.Points = append(offer.Points, []float64{c.X, c.Y})
			shape.add(point{c.X, c.Y})
		}
		if change := largestChange(corners); shape.err == nil && change <= 1.1*largestChange(exact) {
			return fmt.Sprintf("the nearest concave function, which changes a size by up to %.2g, is %q; ", change, offer.shortForm())
		}
	}
	return ""
}

func readPoints(rows [][]float64) (polyline, error) {
	line := polyline{{0, 0}}
	for i, row := range rows {
		if len(row) != len(rows[0]) || len(row) < 1 || len(row) > 2 {
			return nil, fmt.Errorf("point %d is %v; give either a pair [x, size] for every point, or a plain size for every point",
				i+1, row)
		}
		p := point{float64(i + 1), row[len(row)-1]}
		if len(row) == 2 {
			p.x = row[0]
		}
		if p.x < 0 || p.x != math.Floor(p.x) || p.x > maxSize {
			return nil, fmt.Errorf("point %d has x = %s; x counts readings, so it is a whole number", i+1, number(p.x))
		}
		if err := checkSize(p); err != nil {
			return nil, err
		}
		if p.x > 0 {
			line = append(line, p)
		}
	}
	if len(line) == 1 {
		return nil, errors.New("a table needs a point with x above 0, as in table(1:1, 4:2.5)")
	}
	sort.SliceStable(line, func(i, j int) bool { return line[i].x < line[j].x })
	line = slices.Compact(line)
	for i, p := range line[1:] {
		if p.x == line[i].x {
			return nil, fmt.Errorf("x = %s has two sizes, %s and %s", number(p.x), number(line[i].y), number(p.y))
		}
	}
	return line, nil
}
