package schema

import "strings"

// Field is a column or an attribute of a file.
type Field struct {
	Name    string // as the file spells it
	Meaning Meaning
	Rank    int     // the lower, the better the name fits the meaning
	Scale   float64 // turns values into metres, or shares; 0 for an unknown unit
	HasUnit bool    // the name states it
	Used    bool
	// Samples are the first values of a field without a meaning, which may show that it lists links.
	Samples []string
	IsList  bool // the samples are the items of one list, not the values of nodes
}

// Record holds what a file says of one node or link.
type Record struct {
	Fields [Meanings]*Field
	Values [Meanings]string
	// GeoJSON marks x and y as those of a GeoJSON geometry.
	GeoJSON bool
}

// Set keeps the value, unless a field that fits better has given one.
func (r *Record) Set(f *Field, value string) {
	if f.Meaning.IsNumber() || f.Meaning == NodeSink {
		if value = strings.TrimSpace(value); f.Meaning.IsMissing(value) {
			return
		}
	}
	if f.Meaning == Unused {
		f.Sample(value)
	} else if old := r.Fields[f.Meaning]; value != "" && (old == nil || f.Rank <= old.Rank) {
		r.Fields[f.Meaning], r.Values[f.Meaning] = f, value
	}
}

// Take returns a value, and notes that its field was not ignored.
func (r *Record) Take(m Meaning) string {
	r.Fields[m].Used = true
	return r.Values[m]
}

// Has reports whether there is a value with the meaning m.
func (r *Record) Has(m Meaning) bool { return r.Values[m] != "" }

// IsBlank reports whether a cell is empty, or says that its value is missing as
// R, SQL, Python or a spreadsheet would.
func IsBlank(cell string) bool {
	if cell != "" && cell[len(cell)-1]-'0' <= 9 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "null", "none", "nil", `\n`, "-", "–", "—", "?":
		return true
	}
	return false
}

// MaxSamples is how many values of an ignored field are kept as evidence.
const MaxSamples = 1000

// Sample keeps one of the first values of a field without a meaning.
func (f *Field) Sample(value string) {
	if len(f.Samples) < MaxSamples && value != "" {
		f.Samples = append(f.Samples, value)
	}
}
