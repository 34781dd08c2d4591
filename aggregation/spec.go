package aggregation

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
)

// Spec describes a function, or a family of them: one entry of a scenario's
// `functions`. Only the fields of its kind are read.
type Spec struct {
	Kind  string `json:"kind" enum:"constant,linear,sqrt,log,power,min,correlated,coverage,formula,table,cables,spatial,atomic,random" doc:"which function, or family of functions"`
	Label string `json:"label,omitempty" doc:"what results call the function"`

	A     float64 `json:"a,omitempty" kinds:"power" min:"0" max:"1" doc:"the exponent of x^a"`
	M     int     `json:"m,omitempty" kinds:"min" min:"1" doc:"the number of readings at which a message stops growing"`
	R     float64 `json:"r,omitempty" kinds:"correlated" min:"0" max:"1" doc:"the share of each further reading that is redundant"`
	P     float64 `json:"p,omitempty" kinds:"coverage" above:"0" max:"1" doc:"the share of the field that one reading covers"`
	C     float64 `json:"c,omitempty" kinds:"spatial" min:"0" doc:"the distance in metres at which a reading is half redundant"`
	Count int     `json:"count,omitempty" kinds:"random" min:"1" max:"10000" doc:"how many random functions to draw"`

	Expression string `json:"expression,omitempty" kinds:"formula" doc:"arithmetic in x, such as x^0.7"`
	// Points holds rows [x, size], or rows [size] for x = 1, 2, 3 and so on.
	Points [][]float64 `json:"points,omitempty" kinds:"table" doc:"pairs [x, size], or plain sizes for x = 1, 2, 3, ..."`
	// Canonical is true if nil.
	Canonical *bool   `json:"canonical,omitempty" kinds:"table" doc:"false lets the table fall or bend upwards; it is then simulated but never certified"`
	Cables    []Cable `json:"cables,omitempty" kinds:"cables" doc:"the catalogue; each link takes the cable that is cheapest for its load"`
}

// Kind describes one value of [Spec.Kind].
type Kind struct {
	Name string
	// Summary is one line for `aggsim list`.
	Summary string
}

// Kinds returns the kinds of function, in the order of the manual.
func Kinds() []Kind {
	return []Kind{
		{"constant", "1: perfect aggregation, as for a maximum or a mean"},
		{"linear", "x: no aggregation"},
		{"sqrt", "the square root of x"},
		{"log", "log2(1+x)"},
		{"power", "power(a) is x^a, for a from 0 to 1"},
		{"min", "min(M) is min(x, M): the M largest readings, or rent-or-buy"},
		{"correlated", "correlated(r) is 1+(1-r)(x-1): a share r of each further reading is redundant"},
		{"coverage", "coverage(p) is (1-(1-p)^x)/p: each reading covers a random share p of the field"},
		{"formula", "your own arithmetic in x, as in formula(x^0.7)"},
		{"table", "straight lines through your points, as in table(1:1, 4:2.5)"},
		{"cables", "the cheapest of a catalogue, as in cables(copper:1+0.5x, fibre:10+0.01x)"},
		{"spatial", "spatial(c): a source d metres from the nearest one counted adds d/(d+c); never certified"},
		{"atomic", "the family min(1), min(2), min(4), ... until it covers all sources"},
		{"random", "random(N) is a family of N seeded random concave functions"},
	}
}

// Reset makes s the given kind with its default parameter.
func (s *Spec) Reset(kind string) {
	*s = Spec{Kind: kind}
	switch kind {
	case "power":
		s.A = 0.5
	case "min":
		s.M = 8
	case "correlated":
		s.R = 0.5
	case "coverage":
		s.P = 0.1
	case "spatial":
		s.C = 10
	case "random":
		s.Count = 5
	}
}

// Validate finds the errors that do not depend on the number of sources.
func (s Spec) Validate() error {
	_, err := s.expand(1, 0)
	return err
}

// Name returns the label, or else the short form. A short form that is too
// long for a legend gives way to the kind and a digest, so names still differ.
func (s Spec) Name() string {
	const longest = 48
	name := s.shortForm()
	if len(name) > longest {
		name = fmt.Sprintf("%s-%08x", s.Kind, crc32.ChecksumIEEE([]byte(name)))
	}
	return cmp.Or(strings.TrimSpace(s.Label), name)
}

// Functions returns the function, or the members of the family, for sources of
// total weight k. A user's own function is checked on 0…k. Only `random` reads
// the seed, and its members do not depend on k.
func (s Spec) Functions(k int, seed uint64) ([]Function, error) {
	functions, err := s.expand(max(k, 1), seed)
	if err != nil {
		return nil, fmt.Errorf("function %s: %w", s.Name(), err)
	}
	return functions, nil
}

func (s Spec) expand(k int, seed uint64) ([]Function, error) {
	if err := option.Check(s); err != nil {
		return nil, err
	}
	switch s.Kind {
	case "atomic":
		return atomicFamily(k, s.Label), nil
	case "random":
		return randomFamily(s.Count, seed, s.Label), nil
	}
	f, err := s.single(k)
	if err != nil {
		return nil, err
	}
	f.name = s.Name()
	return []Function{f}, nil
}

// single returns the function of a kind that is no family, without its name.
func (s Spec) single(k int) (Function, error) {
	switch s.Kind {
	case "constant":
		return Constant(), nil
	case "sqrt":
		return Sqrt(), nil
	case "log":
		return Log(), nil
	case "min":
		return Min(s.M), nil
	case "power":
		return Function{at: power(s.A)}, nil
	case "correlated":
		return Function{at: correlated(s.R)}, nil
	case "coverage":
		return Function{at: coverage(s.P)}, nil
	case "spatial":
		return Function{
			at: Linear().at, correlation: s.C, whyNot: "the size of a message depends on which sources merge, not only on how many",
		}, nil
	case "formula":
		f, err := fromFormula(s.Expression, k)
		return f, errorInKey("expression", err)
	case "table":
		f, err := table(s.Points, s.isCanonical(), k)
		return f, errorInKey("points", err)
	case "cables":
		f, err := cheapestCable(s.Cables)
		return f, errorInKey("cables", err)
	default:
		return Linear(), nil
	}
}

func (s Spec) isCanonical() bool { return s.Canonical == nil || *s.Canonical }

// errorInKey ties an error to a key, so that a scenario can name its line.
func errorInKey(key string, err error) error {
	if err == nil {
		return nil
	}
	return option.Errorf(key, "%v", err)
}
