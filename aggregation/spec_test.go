package aggregation

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/option"
)

func build(text string, k int, seed uint64) ([]Function, error) {
	var s Spec
	if err := s.UnmarshalText([]byte(text)); err != nil {
		return nil, err
	}
	return s.Functions(k, seed)
}

func mustBuild(t *testing.T, text string, k int, seed uint64) []Function {
	t.Helper()
	functions, err := build(text, k, seed)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return functions
}

func names(functions []Function) (list []string) {
	for _, f := range functions {
		list = append(list, f.Name())
	}
	return list
}

func TestValuesAndNames(t *testing.T) {
	for _, c := range []struct {
		text, name string
		want       [3]float64 // at 1, 3 and 9
	}{
		{"constant", "constant", [3]float64{1, 1, 1}},
		{" LINEAR ", "linear", [3]float64{1, 3, 9}},
		{"Sqrt", "sqrt", [3]float64{1, math.Sqrt(3), 3}},
		{"log", "log", [3]float64{1, 2, math.Log(10) / math.Ln2}},
		{"power(.50)", "power(0.5)", [3]float64{1, math.Sqrt(3), 3}},
		{"power(0)", "power(0)", [3]float64{1, 1, 1}},
		{"MIN( 4 )", "min(4)", [3]float64{1, 3, 4}},
		{"min(x, 1e3)", "min(1000)", [3]float64{1, 3, 9}},
		{"correlated(0.75)", "correlated(0.75)", [3]float64{1, 1.5, 3}},
		{"coverage(0.5)", "coverage(0.5)", [3]float64{1, 1.75, 2 - 1.0/256}},
		{"coverage(1)", "coverage(1)", [3]float64{1, 1, 1}},
		{"coverage(1e-300)", "coverage(1e-300)", [3]float64{1, 3, 9}},
		{"formula(X^(1/2))", "formula(X^(1/2))", [3]float64{1, math.Sqrt(3), 3}},
		{"formula(2 - 2*2^-x)", "formula(2 - 2*2^-x)", [3]float64{1, 1.75, 2 - 1.0/256}},
		{"formula(-x^2/100 + x)", "formula(-x^2/100 + x)", [3]float64{0.99, 2.91, 8.19}},
		{"formula(min(2*x, x+2, 7))", "formula(min(2*x, x+2, 7))", [3]float64{2, 5, 7}},
		{"formula(x <= 2 ? x : 1 + x/2)", "formula(x <= 2 ? x : 1 + x/2)", [3]float64{1, 2.5, 5.5}},
		{"formula(ln(1+x)/log(2))", "formula(ln(1+x)/log(2))", [3]float64{1, 2, math.Log2(10)}},
		{"table(4:2.5,0:0,1:1)", "table(4:2.5, 0:0, 1:1)", [3]float64{1, 2, 2.5}},
		{"table(1, 1.8, 2.4)", "table(1, 1.8, 2.4)", [3]float64{1, 2.4, 2.4}},
		{"table(1:4, 5:2, Non-Canonical)", "table(1:4, 5:2, non-canonical)", [3]float64{4, 3, 2}},
		{"cables(x, Big: 0.25*X + 2)", "cables(0+1x, Big:2+0.25x)", [3]float64{1, 2.75, 4.25}},
		{"cables(1e+1)", "cables(10+0x)", [3]float64{10, 10, 10}},
	} {
		f := mustBuild(t, c.text, 9, 1)[0]
		if f.Name() != c.name || f.At(0) != 0 {
			t.Errorf("%s is called %q and is %v at 0", c.text, f.Name(), f.At(0))
		}
		for i, x := range []int{1, 3, 9} {
			if got := f.At(x); !(math.Abs(got-c.want[i]) < 1e-12) {
				t.Errorf("%s at %d = %v, want %v", c.text, x, got, c.want[i])
			}
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"sqr":                           `did you mean "sqrt"`,
		"sqrt(2)":                       "takes no argument",
		"min(0)":                        "at least 1",
		"min(2.5)":                      "whole number",
		"power(1.5)":                    "at most 1",
		"power(nan)":                    "not a number",
		"coverage(0)":                   "above 0",
		"random(1e9)":                   "at most 10000",
		"table(1:1":                     "put quotes round",
		"formula":                       "needs an expression",
		"formula(x+1)":                  "at x = 0 the value is 1",
		"formula(log(x))":               "at x = 0 the value is -Inf",
		"formula(0*x)":                  "at x = 1",
		"formula(-x)":                   "below 0 at x = 1",
		"formula(x^2)":                  "not concave at x = 1",
		"formula(max(min(x,5), x-20))":  "not concave at x = 25",
		"formula(min(x, 14-x))":         "does at x = 8: f(7) = 7 and f(8) = 6",
		"formula(x + 0*sqrt(30-x))":     "at x = 31 the value is NaN",
		"formula(2x)":                   "character",
		"formula(sqr(x))":               `did you mean "sqrt"`,
		"formula(y)":                    `unknown name "y"`,
		"formula(min(x))":               "two arguments",
		"formula(sqrt(x, 2))":           "one argument",
		"formula(x ? 1 : 0)":            "comparison",
		"formula(len(1..1000000000))":   `unknown function "len"`,
		"formula(repeat('a', 1e12))":    `unknown function "repeat"`,
		"formula(1..1000000000)":        "not arithmetic",
		"formula(let y = x; y)":         "not arithmetic",
		"formula('x')":                  "not arithmetic",
		"table":                         "needs a point",
		"table(0:1, 1:2)":               "f(0) must be 0",
		"table(1:1, 2)":                 "point 2",
		"table(1.5:1)":                  "whole number",
		"table(2:1, 2:3)":               "x = 2 has two sizes",
		"table(1:1, 4:2, 6:5)":          "not concave at x = 4",
		"table(1, 2, 1.5)":              "does at x = 3",
		"table(1, -2, non-canonical)":   "below 0 at x = 2",
		"cables":                        "needs a cable",
		"cables(a:1+x, a:2)":            `two cables are called "a"`,
		"cables(0+0x)":                  "free",
		"cables(-1+2x)":                 "at least 0",
		"cables(copper:1+0.5y)":         "is no cable",
		"formula(" + longFormula + "x)": "past the limit",
	} {
		if _, err := build(text, 100, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

var longFormula = strings.Repeat("x+", 1000)

func TestOnlyLoadsUpToKAreChecked(t *testing.T) {
	for _, text := range []string{"formula(min(x, 14-x))", "table(7:7, 14:0)"} {
		mustBuild(t, text, 7, 1)
		if _, err := build(text, 8, 1); err == nil {
			t.Errorf("%s falls at 8, but passed", text)
		}
	}
}

func TestLargeKTellsNoiseFromFaults(t *testing.T) {
	const k = 1_000_000_000
	for _, expression := range []string{"0.1*x", "x/3 + x/7", "sqrt(x)^2", "(1-(1-1e-6)^x)/1e-6", "1e-20*log(1+x)"} {
		mustBuild(t, "formula("+expression+")", k, 1)
	}
	for _, expression := range []string{"x^1.000001", "x + 1e-15*x^2", "min(x, 1.9e9-x)", "max(sqrt(x), x/20000)"} {
		if _, err := build("formula("+expression+")", k, 1); err == nil {
			t.Errorf("%s is not canonical on 0…%d, but passed", expression, k)
		}
	}
}

func TestAtomicFamilyCoversK(t *testing.T) {
	all := []string{"min(1)", "min(2)", "min(4)", "min(8)", "min(16)"}
	for k, members := range map[int]int{1: 1, 2: 2, 8: 4, 9: 5} {
		if got := names(mustBuild(t, "atomic", k, 1)); !slices.Equal(got, all[:members]) {
			t.Errorf("k = %d: %v", k, got)
		}
	}
}

func TestRandomFamily(t *testing.T) {
	family, few, other := mustBuild(t, "random(200)", 1000, 7), mustBuild(t, "random(3)", 5, 7), mustBuild(t, "random(3)", 5, 8)
	for i := range few {
		if few[i].At(100) != family[i].At(100) || few[i].At(100) == other[i].At(100) {
			t.Errorf("%s must depend on the seed alone", few[i].Name())
		}
	}
	least, most := math.Inf(1), 0.0
	for _, f := range family {
		for x := 1; x < 1e9; x += 1 + x/50 {
			before, after := f.At(x)-f.At(x-1), f.At(x+1)-f.At(x)
			if f.At(1) != 1 || after < 0 || after > before+1e-12*f.At(x) {
				t.Fatalf("%s is not canonical at %d", f.Name(), x)
			}
		}
		least, most = min(least, f.At(64)), max(most, f.At(64))
	}
	if least > 2 || most < 48 {
		t.Errorf("f(64) spans only %v to %v", least, most)
	}
}

func TestCableChoice(t *testing.T) {
	f := mustBuild(t, "cables(copper:1+0.5x, 10+0.05x)", 100, 1)[0]
	for load, want := range map[int]string{0: "", 1: "copper", 20: "copper", 21: "10+0.05x"} {
		if name, ok := f.Cable(load); name != want || ok != (want != "") {
			t.Errorf("load %d takes %q, want %q", load, name, want)
		}
	}
	if _, ok := Sqrt().Cable(3); ok {
		t.Error("sqrt has no cables")
	}
}

func TestWhatCannotBeCertifiedSaysWhy(t *testing.T) {
	for text, want := range map[string]bool{"spatial(5)": false, "table(2, 1, non-canonical)": false, "table(1, 2)": true} {
		f := mustBuild(t, text, 10, 1)[0]
		if ok, why := f.Canonical(); ok != want || (why == "") != want {
			t.Errorf("%s: canonical %v, because %q", text, ok, why)
		}
		if c, ok := f.Spatial(); ok != (text == "spatial(5)") || ok && c != 5 {
			t.Errorf("%s: spatial %v, %v", text, c, ok)
		}
	}
}

func TestLabelsAndLongNames(t *testing.T) {
	var got []string
	for _, s := range []Spec{{Kind: "sqrt", Label: "a"}, {Kind: "atomic", Label: "b"}, {Kind: "random", Count: 1, Label: "c"}} {
		functions, err := s.Functions(2, 1)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, names(functions)...)
	}
	if !slices.Equal(got, []string{"a", "b-1", "b-2", "c-1"}) {
		t.Errorf("names %v", got)
	}
	long := strings.Repeat("x+", 40)
	a, b := Spec{Kind: "formula", Expression: long + "x"}, Spec{Kind: "formula", Expression: long + "2*x"}
	if a.Name() == b.Name() || len(a.Name()) > 20 {
		t.Errorf("long formulas are called %q and %q", a.Name(), b.Name())
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	fault, ok := errors.AsType[*option.Error](Spec{Kind: "formula", Expression: "x +"}.Validate())
	if !ok || fault.Key != "expression" {
		t.Errorf("got %v", fault)
	}
}

func TestKindsMatchTheTag(t *testing.T) {
	var kinds []string
	for _, k := range Kinds() {
		kinds = append(kinds, k.Name)
	}
	if enum := option.Fields(reflect.TypeFor[Spec]())[0].List("enum"); !slices.Equal(kinds, enum) {
		t.Errorf("Kinds gives %v, and the tag %v", kinds, enum)
	}
}

// requireCanonical fails unless f is as the certificate assumes on 0…k.
func requireCanonical(t *testing.T, f Function, k int) {
	t.Helper()
	for x := 1; x < k; x++ {
		before, after, slack := f.At(x)-f.At(x-1), f.At(x+1)-f.At(x), 1e-8*f.At(k)
		if !(before >= -slack && after >= -slack && after <= before+slack) {
			t.Fatalf("%s was accepted, but its slopes round %d are %v and %v", f.Name(), x, before, after)
		}
	}
}

func FuzzShortForm(f *testing.F) {
	for _, text := range []string{
		"sqrt", "min(x,8)", "coverage(0.1)", "random(2)", "table(1:1, 4:2.5)", "table(2,1,non-canonical)", "cables(a:1+0.5x, 1e+1+x)",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s, again Spec
		if s.UnmarshalText([]byte(text)) != nil {
			return
		}
		// A formula's comments and spacing need not survive.
		if err := again.UnmarshalText([]byte(s.shortForm())); s.Kind != "formula" && (err != nil || !reflect.DeepEqual(s, again)) {
			t.Fatalf("%q reads back as %+v, %v", s.shortForm(), again, err)
		}
		functions, _ := s.Functions(20, 1)
		for _, function := range functions {
			if ok, _ := function.Canonical(); ok {
				requireCanonical(t, function, 20)
			}
		}
	})
}

func FuzzFormula(f *testing.F) {
	for _, text := range []string{
		"x^0.7", "min(x, 3) + log2(1+x)", "x < 2 ? x : 2", "-(-x)/pi", "map(1..9, # * x)[0]", "if x > 0 { 1 } else { 0 }",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if function, err := fromFormula(text, 20); err == nil {
			requireCanonical(t, function, 20)
		}
	})
}

func TestTheNearestConcaveTableThatAnErrorOffersIsAccepted(t *testing.T) {
	rng, offered := rand.New(rand.NewPCG(4, 4)), regexp.MustCompile(`by up to (\S+), is "(.*)"`)
	for range 200 {
		measured, noise, x := Spec{Kind: "table"}, math.Pow(10, -5*rng.Float64()), 0.0
		for range 3 + rng.IntN(30) {
			x += float64(1 + rng.IntN(3))
			measured.Points = append(measured.Points, []float64{x, min(x, 20) * (1 + noise*rng.Float64())})
		}
		_, err := measured.Functions(1000, 1)
		if err == nil {
			continue
		}
		var pasted Spec
		parts := offered.FindStringSubmatch(err.Error())
		if parts == nil || pasted.UnmarshalText([]byte(parts[2])) != nil {
			t.Fatalf("no table can be read from: %v", err)
		}
		nearest, err := pasted.Functions(1000, 1)
		if err != nil {
			t.Fatal(err)
		}
		largest := 0.0
		for _, p := range measured.Points {
			largest = max(largest, math.Abs(nearest[0].At(int(p[0]))-p[1]))
		}
		if said, _ := strconv.ParseFloat(parts[1], 64); math.Abs(largest/said-1) > 0.051 || largest > 40*noise {
			t.Fatalf("%s changes a size of %v by %v, not %v", parts[2], measured.Points, largest, said)
		}
	}
}
