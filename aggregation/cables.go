package aggregation

import (
	"errors"
	"fmt"
	"slices"
)

// Cable is one type in a buy-at-bulk catalogue. A unit length of it costs
// Fixed + Rate·x when it carries a load x.
type Cable struct {
	Name  string  `json:"name,omitempty" doc:"what results call the cable; by default its price, such as 1+0.5x"`
	Fixed float64 `json:"fixed" min:"0" max:"1e50" doc:"the price of a unit length, whatever it carries"`
	Rate  float64 `json:"rate" min:"0" max:"1e50" doc:"the further price of a unit length for each unit of load"`
}

func (c Cable) price(load int) float64 { return c.Fixed + c.Rate*float64(load) }

func (c Cable) priceText() string { return number(c.Fixed) + "+" + number(c.Rate) + "x" }

// Cable returns the name of the cheapest cable for a load, the first of equals.
// It reports false if f is no catalogue, or there is no load.
func (f Function) Cable(load int) (name string, ok bool) {
	if f.cables == nil || load <= 0 {
		return "", false
	}
	return cheapest(f.cables, load).Name, true
}

func cheapest(cables []Cable, load int) Cable {
	best := cables[0]
	for _, c := range cables[1:] {
		if c.price(load) < best.price(load) {
			best = c
		}
	}
	return best
}

// cheapestCable returns a catalogue's function. The least of rising lines that
// start at or above 0 is canonical, so its shape needs no check.
func cheapestCable(catalogue []Cable) (Function, error) {
	const maxCables = 1000
	if len(catalogue) == 0 {
		return Function{}, errors.New("the catalogue needs a cable, as in cables(copper:1+0.5x, fibre:10+0.01x)")
	}
	if len(catalogue) > maxCables {
		return Function{}, fmt.Errorf("%d cables are past the limit of %d", len(catalogue), maxCables)
	}
	cables := slices.Clone(catalogue)
	for i, c := range cables {
		if c.price(1) == 0 {
			return Function{}, fmt.Errorf("cable %d is free, so every tree would cost 0; give it a fixed price or a rate", i+1)
		}
		if c.Name == "" {
			cables[i].Name = c.priceText()
		} else if slices.ContainsFunc(cables[:i], func(other Cable) bool { return other.Name == c.Name }) {
			return Function{}, fmt.Errorf("two cables are called %q", c.Name)
		}
	}
	return Function{cables: cables, at: func(x int) float64 { return cheapest(cables, x).price(x) }}, nil
}
