package input

import (
	"math"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Field returns the attribute of nodes, or of links, that has the given name.
func (in *Input) Field(name string, ofLink bool) *schema.Field {
	known := in.byName[0]
	if ofLink {
		known = in.byName[1]
	}
	f := known[name]
	if f == nil {
		f = new(in.Schema.Find(name, ofLink))
		in.Schema.Seen(name)
		known[name], in.Fields = f, append(in.Fields, f)
	}
	return f
}

// BuiltIn returns a field that the format itself defines, such as GraphML's id.
// It beats any attribute, unless `columns` chose one.
func (in *Input) BuiltIn(m schema.Meaning) *schema.Field {
	f := &schema.Field{Name: m.String(), Meaning: m, Rank: -1, Scale: 1}
	if in.Schema.Find(f.Name, m.OfLink()).Meaning != m {
		f.Rank = math.MaxInt
	}
	return f
}

// Number reads the value with the meaning m, in metres if it is a length.
func (in *Input) Number(r *schema.Record, m schema.Meaning) (float64, error) {
	f := r.Fields[m]
	if f.Scale == 0 {
		return 0, in.Errorf("the unit of %s is not known; use m, km, cm, mm or ft", text.Quote(f.Name))
	}
	x, err := in.Numbers.Parse(r.Take(m), in.Offset)
	switch isPercent := strings.HasSuffix(r.Values[m], "%"); {
	case err != nil:
		return 0, in.Errorf("%s: %v", f.Name, err)
	case isPercent && !m.OfLink():
		return 0, in.Errorf("%s cannot be a percentage, as %s is", f.Name, text.Quote(r.Values[m]))
	case isPercent: // so a % in the header has been applied
		return x, nil
	}
	return x * f.Scale, nil
}

// Count reads a number that a header announces, and refuses one past the limit.
func (in *Input) Count(what, value string, limit int) (int, error) {
	x, err := strconv.ParseFloat(value, 64)
	switch {
	case x > float64(limit):
		return 0, in.Errorf("%.30s %s are past the limit of %d", value, what, limit)
	case err != nil || x < 0 || x != math.Trunc(x):
		return 0, in.Errorf("the number of %s must be a whole number, not %s", what, text.Quote(value))
	}
	return int(x), nil
}

// Point reads up to three coordinates.
func (in *Input) Point(words []string) (spatial.Point, error) {
	var at [3]float64
	for i, word := range words {
		var err error
		if at[i], err = in.Numbers.Parse(word, in.Offset); err != nil {
			return spatial.Point{}, in.Errorf("coordinate %v", err)
		}
	}
	return spatial.Point{X: at[0], Y: at[1], Z: at[2]}, nil
}

// Probability reads the probability of a link.
func (in *Input) Probability(r *schema.Record) (float64, error) {
	p, err := in.Number(r, schema.LinkProbability)
	if err == nil && (p < 0 || p > 1) {
		err = in.Errorf("the probability %s is not between 0 and 1; mark percentages with %%, in the cell or the header",
			text.Quote(r.Values[schema.LinkProbability]))
	}
	return p, err
}

// IgnoreList notes a list that was not read, and returns it for its items to be sampled.
func (in *Input) IgnoreList(name string) *schema.Field {
	key := "list " + name
	if in.byName[0][key] == nil {
		f := &schema.Field{Name: name, IsList: true}
		in.byName[0][key], in.Fields = f, append(in.Fields, f)
	}
	return in.byName[0][key]
}

// Lines calls use with the words of each line that has any, but for comments.
func (in *Input) Lines(use func(words []string, line string) error) error {
	var words []string
	next := 0
	for line := range strings.Lines(in.File.Text) {
		in.Offset, next = next, next+len(line)
		words = words[:0]
		for word := range strings.FieldsSeq(line) {
			if word[0] == '#' {
				break
			}
			words = append(words, word)
		}
		if len(words) > 0 {
			if err := use(words, line); err != nil {
				return err
			}
		}
	}
	return nil
}
