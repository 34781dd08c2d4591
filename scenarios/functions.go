package scenarios

import (
	"errors"
	"fmt"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
)

// expandFunctions returns the members of each entry of functions, for sources of the given total weight.
func (p *Point) expandFunctions(weight int, hasPositions bool) ([][]aggregation.Function, error) {
	members, byName := make([][]aggregation.Function, len(p.Functions)), map[string]aggregation.Function{}
	for i, spec := range p.Functions {
		var err error
		if members[i], err = spec.Functions(weight, seed.Derive(p.settings.Seed, "functions")); err != nil {
			return nil, p.blameFunction(i, err)
		}
		for _, f := range members[i] {
			if _, spatial := f.Spatial(); spatial && !hasPositions {
				return nil, p.blameFunction(i, errors.New(spec.Name()+" depends on where the sources stand, and the network has no positions"))
			}
			// Results go by name. Entries may overlap, as min(2) and atomic do, but not disagree.
			if other, taken := byName[f.Name()]; taken && !sameFunction(f, other, weight) {
				return nil, p.blameFunction(i, fmt.Errorf("two different functions are called %q, one of them a member of a family; change a label", f.Name()))
			}
			byName[f.Name()] = f
		}
	}
	return members, nil
}

// sameFunction compares two functions at every small load, and at 1% steps up to k.
func sameFunction(f, g aggregation.Function, k int) bool {
	_, fWhyNot := f.Canonical()
	_, gWhyNot := g.Canonical()
	for x := 1; x < k; x += 1 + x/100 {
		if f.At(x) != g.At(x) {
			return false
		}
	}
	return fWhyNot == gWhyNot && f.At(k) == g.At(k)
}

func (p *Point) blameFunction(i int, err error) error {
	written := p.root.Get("functions")
	if items := written.AsList(); len(items) == len(p.Functions) {
		written = items[i]
	}
	return written.Blame("functions", err)
}
