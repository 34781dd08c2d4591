// Package schema tells what a column or an attribute of a network file holds,
// by its name and the `columns` option.
package schema

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/option"
)

// Schema tells fields by their names.
type Schema struct {
	ofNodes, ofLinks map[string]Field
	// Order is the `columns` option, if that lists the columns in order.
	Order []string
	// Chosen holds the names that `columns` gave a meaning, and that are not yet seen.
	Chosen []string
	// Overridden marks the meanings that `columns` gave a name, or none.
	Overridden [Meanings]bool
}

// New returns the usual names, as the `columns` option changes them.
func New(columns string) (*Schema, error) {
	v := &Schema{ofNodes: map[string]Field{}, ofLinks: map[string]Field{}}
	for m := NodeID; m < Meanings; m++ {
		for rank, name := range m.synonyms() {
			v.side(m.OfLink())[Normalize(name)] = Field{Meaning: m, Rank: rank}
		}
	}
	if strings.TrimSpace(columns) == "" {
		return v, nil
	}
	var pairs [][2]string
	for item := range strings.SplitSeq(columns, ",") {
		what, name, isPair := strings.Cut(strings.TrimSpace(item), "=")
		if isPair != strings.Contains(columns, "=") {
			return nil, errors.New("`columns` lists either the columns in order (id,x,y) or pairs (id=mac,cost=delay), not both")
		}
		skipped := !isPair && (Normalize(what) == "" || Normalize(what) == "none")
		if !skipped && !v.Knows(what) {
			var valid []string
			for m := range Meanings {
				valid = append(valid, m.String())
			}
			return nil, fmt.Errorf("`columns`: %s", option.Unknown("meaning", what, valid))
		}
		if isPair {
			pairs = append(pairs, [2]string{what, name})
		} else {
			v.Order = append(v.Order, what)
		}
	}
	v.choose(pairs)
	return v, nil
}

// choose gives each meaning to one name alone, or to none.
func (v *Schema) choose(pairs [][2]string) {
	chosen := make([]Meaning, len(pairs))
	for i, pair := range pairs {
		chosen[i] = v.Meaning(pair[0])
	}
	for _, m := range chosen {
		v.Overridden[m] = true
		maps.DeleteFunc(v.side(m.OfLink()), func(_ string, f Field) bool { return f.Meaning == m })
	}
	for i, m := range chosen {
		if name := Normalize(pairs[i][1]); name != "" && name != "none" {
			delete(v.side(!m.OfLink()), name)
			v.side(m.OfLink())[name] = Field{Meaning: m}
			v.Chosen = append(v.Chosen, name)
		}
	}
}

func (v *Schema) side(ofLink bool) map[string]Field {
	if ofLink {
		return v.ofLinks
	}
	return v.ofNodes
}

// Find returns the field of a node or of a link that has the given name, which
// may end in a unit: "x (m)", "x_km".
func (v *Schema) Find(name string, ofLink bool) Field {
	stem, unit := name, ""
	f, known := v.side(ofLink)[Normalize(name)]
	if open := strings.IndexAny(name, "(["); open > 0 {
		unit = Normalize(strings.ReplaceAll(name[open:], "°", "deg"))
		if !known {
			stem = name[:open]
		}
	} else if cut := strings.LastIndexAny(name, " _-./"); cut > 0 && MetresPer(Normalize(name[cut:])) != 0 {
		unit = Normalize(name[cut:])
		if !known {
			stem = strings.TrimSuffix(name[:cut], " in")
		}
	}
	f = v.side(ofLink)[Normalize(stem)]
	if name == "#" && !ofLink {
		f = v.ofNodes["number"]
	}
	f.Name, f.Scale = name, 1
	switch {
	case f.Meaning == NodeX && strings.HasPrefix(unit, "deg"):
		f.Meaning = NodeLongitude
	case f.Meaning == NodeY && strings.HasPrefix(unit, "deg"):
		f.Meaning = NodeLatitude
	case f.Meaning == NodeX || f.Meaning == NodeY || f.Meaning == NodeZ:
		f.Scale, f.HasUnit = MetresPer(unit), unit != ""
	case (f.Meaning == NodeLatitude || f.Meaning == NodeLongitude) && strings.HasPrefix(unit, "rad"):
		f.Scale = 1 / (math.Pi / 180)
	case f.Meaning == LinkProbability && strings.Contains(name, "%"):
		f.Scale = 0.01
	case f.Meaning == NodeWeight && unit != "" && !known: // a weight in kg is no count of readings
		f.Meaning = Unused
	}
	return f
}

// Among reports whether one of the names has the meaning m.
func (v *Schema) Among(names []string, m Meaning) bool {
	return slices.ContainsFunc(names, func(name string) bool { return v.Find(name, m.OfLink()).Meaning == m })
}

// Seen notes that the file has a field of this name.
func (v *Schema) Seen(name string) {
	v.Chosen = slices.DeleteFunc(v.Chosen, func(chosen string) bool { return strings.HasPrefix(Normalize(name), chosen) })
}

// MetresPer returns the size of a unit of length, or 0 if it is not known.
func MetresPer(unit string) float64 {
	switch strings.TrimSuffix(strings.Replace(unit, "meter", "metre", 1), "s") {
	case "", "m", "metre", "inm", "inmetre", "deg", "degree":
		return 1
	case "km", "kilometre":
		return 1000
	case "cm", "centimetre":
		return 0.01
	case "mm", "millimetre":
		return 0.001
	case "ft", "feet":
		return 0.3048
	}
	return 0
}

// Normalize keeps the letters and digits of a name, in lower case.
func Normalize(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Meaning returns what a name means of a node, or else of a link.
func (v *Schema) Meaning(name string) Meaning {
	return cmp.Or(v.Find(name, false).Meaning, v.Find(name, true).Meaning)
}

// Knows reports whether a name means anything.
func (v *Schema) Knows(name string) bool { return v.Meaning(name) != Unused }

// Assign gives a name a meaning that the file's values have shown. Unused takes a node's name away.
func (v *Schema) Assign(name string, m Meaning) {
	v.side(m.OfLink())[Normalize(name)] = Field{Meaning: m}
}

// Alias lets a name of a node mean what a known one does.
func (v *Schema) Alias(name, known string) { v.ofNodes[name] = v.ofNodes[known] }
