package aggregation

import (
	"errors"
	"fmt"
	"math"
)

const (
	// tolerance is the share of a value that rounding may account for.
	tolerance = 1e-9
	// maxSize keeps every sum of costs times sizes finite.
	maxSize = 1e100
	// everyUpTo is the load up to which a formula is checked at every x.
	everyUpTo = 1 << 20
	// strides is how many steps of each longer stride are checked.
	strides = 1 << 12
)

// checkSize tests one value of a user's function.
func checkSize(p point) error {
	switch {
	case p.x == 0 && !(math.Abs(p.y) <= tolerance):
		return fmt.Errorf("f(0) must be 0, but at x = 0 the value is %s; a fixed part a is written a*min(x, 1)", number(p.y))
	case math.IsNaN(p.y) || math.Abs(p.y) > maxSize:
		return fmt.Errorf("at x = %s the value is %s; a size is a finite number up to %g", number(p.x), number(p.y), maxSize)
	case p.y < 0 && p.x > 0:
		return fmt.Errorf("it falls below 0 at x = %s, to %s", number(p.x), number(p.y))
	}
	return nil
}

// shapeCheck takes points after the origin, by rising x, and keeps the first
// reason why no canonical function passes through them.
type shapeCheck struct {
	before, last point
	err          error
}

func (c *shapeCheck) add(p point) {
	if c.err == nil {
		c.err = c.fault(p)
		c.before, c.last = c.last, p
	}
}

func (c *shapeCheck) fault(p point) error {
	if err := checkSize(p); err != nil {
		return err
	}
	a, b := c.before, c.last
	switch {
	case b.x == 0 && p.y == 0:
		return errors.New("at x = 1 the value is 0, so it is either not concave or 0 everywhere; one reading must have a size")
	case p.y < b.y-tolerance*b.y:
		return fmt.Errorf("it must never fall, but does at x = %s: f(%s) = %.10g and f(%[1]s) = %.10[4]g",
			number(p.x), number(b.x), b.y, p.y)
	case b.x > 0 && b.y < chord(a, p, b.x)-tolerance*p.y:
		return fmt.Errorf("it is not concave at x = %s: the slope rises from %.10g to %.10g between f(%s), f(%[1]s) and f(%[5]s)",
			number(b.x), (b.y-a.y)/(b.x-a.x), (p.y-b.y)/(p.x-b.x), number(a.x), number(p.x))
	}
	return nil
}

// checkCanonical tests f on 0…k: at every x up to everyUpTo, and then in
// strides of 2, 4, 8 and so on. Those reach any k in a few thousand steps for
// each doubling, and also show a bend so slight that single steps hide it in
// rounding noise.
func checkCanonical(f func(x float64) float64, k int) error {
	if err := checkSize(point{0, f(0)}); err != nil {
		return err
	}
	end := float64(k)
	for stride, steps := 1.0, float64(everyUpTo); stride <= end; stride, steps = 2*stride, strides {
		var shape shapeCheck
		for x := stride; x < min(end, stride*steps) && shape.err == nil; x += stride {
			shape.add(point{x, f(x)})
		}
		last := min(end, stride*steps)
		shape.add(point{last, f(last)})
		if shape.err != nil {
			return shape.err
		}
	}
	return nil
}
