package aggregation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
)

// nonCanonical ends the short form of a table that may fall or bend upwards.
const nonCanonical = "non-canonical"

// UnmarshalText reads and validates the short form: a kind in any letter case,
// then its arguments in brackets, as in sqrt, min(8), formula(x^0.7),
// table(1:1, 4:2.5) or cables(copper:1+0.5x, fibre:10+0.01x).
func (s *Spec) UnmarshalText(text []byte) error {
	kind, rest, hasArguments := strings.Cut(strings.TrimSpace(string(text)), "(")
	kind = strings.ToLower(strings.TrimSpace(kind))
	var kinds []string
	for _, k := range Kinds() {
		kinds = append(kinds, k.Name)
	}
	if !slices.Contains(kinds, kind) {
		return errors.New(option.Unknown("function", kind, kinds))
	}
	var spec Spec
	spec.Reset(kind)
	if hasArguments {
		arguments, closed := strings.CutSuffix(rest, ")")
		if !closed {
			return fmt.Errorf("%s(… must end with its closing bracket; in a YAML list, put quotes round a function that holds a comma",
				kind)
		}
		if err := spec.readArguments(strings.TrimSpace(arguments)); err != nil {
			return fmt.Errorf("%s: %w", kind, err)
		}
	}
	if err := spec.Validate(); err != nil {
		// The short form has no keys for the error to point at.
		return fmt.Errorf("%s: %s", kind, strings.TrimPrefix(err.Error(), kind+": "))
	}
	*s = spec
	return nil
}

func (s *Spec) readArguments(text string) (err error) {
	switch s.Kind {
	case "power":
		s.A, err = readNumber(text)
	case "correlated":
		s.R, err = readNumber(text)
	case "coverage":
		s.P, err = readNumber(text)
	case "spatial":
		s.C, err = readNumber(text)
	case "min":
		// People also write it as the paper does: min(x, 8).
		if x, m, ok := strings.Cut(text, ","); ok && strings.EqualFold(strings.TrimSpace(x), "x") {
			text = m
		}
		s.M, err = readCount(text)
	case "random":
		s.Count, err = readCount(text)
	case "formula":
		s.Expression = text
	case "table":
		err = s.readTable(text)
	case "cables":
		err = s.readCables(text)
	default:
		if text != "" {
			err = fmt.Errorf("it takes no argument; write %s alone, or your own arithmetic as formula(…)", s.Kind)
		}
	}
	return err
}

func readNumber(text string) (float64, error) {
	text = strings.TrimSpace(text)
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	return x, nil
}

func readCount(text string) (int, error) {
	x, err := readNumber(text)
	if err == nil && (x != math.Floor(x) || math.Abs(x) > math.MaxInt32) {
		return 0, fmt.Errorf("%s is not a whole number up to %d", number(x), math.MaxInt32)
	}
	return int(x), err
}

func (s *Spec) readTable(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		if strings.EqualFold(strings.TrimSpace(item), nonCanonical) {
			s.Canonical = new(false)
			continue
		}
		var row []float64
		for _, cell := range strings.SplitN(item, ":", 2) {
			x, err := readNumber(cell)
			if err != nil {
				return fmt.Errorf("%w; write points as in table(1:1, 4:2.5), and add %s if they may fall", err, nonCanonical)
			}
			row = append(row, x)
		}
		s.Points = append(s.Points, row)
	}
	return nil
}

func (s *Spec) readCables(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		colon := strings.LastIndex(item, ":")
		cable, ok := readPrice(item[colon+1:])
		if !ok {
			return fmt.Errorf("%.40q is no cable; write fixed+rate·x after an optional name, as in copper:1+0.5x", strings.TrimSpace(item))
		}
		cable.Name = strings.TrimSpace(item[:max(colon, 0)])
		s.Cables = append(s.Cables, cable)
	}
	return nil
}

// readPrice reads a sum of terms such as 10, 0.5x, 0.5*x and x.
func readPrice(text string) (cable Cable, ok bool) {
	text = strings.ReplaceAll(strings.ToLower(text), "e+", "e") // 1e+3 is one term
	for item := range strings.SplitSeq(text, "+") {
		factor, perLoad := strings.CutSuffix(strings.TrimSpace(item), "x")
		if perLoad && factor == "" {
			factor = "1"
		} else if perLoad {
			factor = strings.TrimSuffix(strings.TrimSpace(factor), "*")
		}
		value, err := readNumber(factor)
		switch {
		case err != nil:
			return Cable{}, false
		case perLoad:
			cable.Rate += value
		default:
			cable.Fixed += value
		}
	}
	return cable, true
}

// shortForm writes what [Spec.UnmarshalText] reads.
func (s Spec) shortForm() string {
	var arguments []string
	switch s.Kind {
	case "power":
		arguments = append(arguments, number(s.A))
	case "correlated":
		arguments = append(arguments, number(s.R))
	case "coverage":
		arguments = append(arguments, number(s.P))
	case "spatial":
		arguments = append(arguments, number(s.C))
	case "min":
		arguments = append(arguments, strconv.Itoa(s.M))
	case "random":
		arguments = append(arguments, strconv.Itoa(s.Count))
	case "formula":
		arguments = append(arguments, strings.Join(strings.Fields(s.Expression), " "))
	case "table":
		for _, row := range s.Points {
			cells := make([]string, len(row))
			for i, x := range row {
				cells[i] = number(x)
			}
			arguments = append(arguments, strings.Join(cells, ":"))
		}
		if !s.isCanonical() {
			arguments = append(arguments, nonCanonical)
		}
	case "cables":
		for _, c := range s.Cables {
			if c.Name != "" {
				c.Name += ":"
			}
			arguments = append(arguments, c.Name+c.priceText())
		}
	default:
		return s.Kind
	}
	return s.Kind + "(" + strings.Join(arguments, ", ") + ")"
}

// number writes x exactly, and a count of readings without an exponent.
func number(x float64) string {
	if x == math.Floor(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
