package aggregation

import "github.com/aggsim/aggsim/internal/formula"

// fromFormula returns the function of a user's expression, checked on 0…k.
func fromFormula(expression string, k int) (Function, error) {
	load := formula.Variable[float64]{Name: "x", Value: func(x float64) float64 { return x }}
	f, err := formula.Compile(expression, "formula(x^0.7)", load)
	if err != nil {
		return Function{}, err
	}
	if err := checkCanonical(f.At, k); err != nil {
		return Function{}, err
	}
	return Function{at: func(x int) float64 { return f.At(float64(x)) }}, nil
}
