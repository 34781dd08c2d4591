package tables

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// inferColumns gives unknown names at the start of a header their evident
// meaning: the id in "town,x,y", and the ends in "a,b,cost".
func (t *table) inferColumns(sufficient bool) {
	d, names := t.d, t.Header
	has := func(m schema.Meaning) bool { return d.Schema.Among(names, m) }
	unknown := func(i int) bool { return i < t.Width && schema.Normalize(names[i]) != "" && !d.Schema.Knows(names[i]) }
	if d.Options.Columns != "" || has(schema.LinkTo) {
		return
	}
	if sufficient {
		t.passOverDescriptions()
	}
	switch {
	case sufficient && !has(schema.NodeID):
		i := 0
		if names[0] == "" || !has(schema.NodeX) && !has(schema.NodeLatitude) && !unknown(0) { // after pandas' index, or a weight
			i = 1
		}
		columns, _ := t.sampleColumns()
		if unknown(i) && i < len(columns) && columns[i].index == i && columns[i].unique() && (columns[i].whole || !columns[i].numeric()) {
			d.Schema.Assign(names[i], schema.NodeID)
			d.Note("ids from %s", text.Quote(names[i]))
		}
	case !sufficient && has(schema.LinkCost) && unknown(0) && unknown(1):
		// With a weight, the two might as well be coordinates.
		if columns, complete := t.sampleColumns(); len(columns) > 2 &&
			(!has(schema.NodeWeight) || classify(columns, complete) == candidates{links: true}) {
			d.Schema.Assign(names[0], schema.LinkFrom)
			d.Schema.Assign(names[1], schema.LinkTo)
			d.Note("links from %s to %s", text.Quote(names[0]), text.Quote(names[1]))
		}
	}
}

// passOverDescriptions keeps a column such as address or city from giving the ids
// where it only describes the nodes, and another column names each of them.
func (t *table) passOverDescriptions() {
	d := t.d
	isLoose := func(name string) bool {
		return slices.Contains([]string{"address", "label", "site", "city"}, schema.Normalize(name))
	}
	if !slices.ContainsFunc(t.Header, isLoose) {
		return
	}
	columns, _ := t.sampleColumns()
	var descriptions []string
	hasOther := false
	for _, c := range columns {
		name := t.Header[c.index]
		isStreet := schema.Normalize(name) == "address" &&
			slices.ContainsFunc(c.cells, func(cell string) bool { return strings.Contains(cell, " ") })
		switch namesEach := c.distinct == len(c.cells) && !slices.Contains(c.cells, ""); {
		case isLoose(name) && (isStreet || !namesEach):
			descriptions = append(descriptions, name)
		case namesEach && d.Schema.Find(name, false).Meaning == schema.NodeID:
			hasOther = true
		case namesEach && c.index == 0 && name != "" && !d.Schema.Knows(name): // inferColumns will take it
			hasOther = hasOther || c.whole || !c.numeric()
		}
	}
	if hasOther {
		for _, name := range descriptions {
			d.Schema.Assign(name, schema.Unused)
		}
	}
}

// assign gives each meaning the column whose name fits it best.
func (t *table) assign(names []string) error {
	d := t.d
	has := func(m schema.Meaning) bool { return d.Schema.Among(names, m) }
	// In a table of positions, columns such as start and end are just extra.
	hasFrom, placed := has(schema.LinkFrom), has(schema.NodeX) || has(schema.NodeLatitude)
	ofLinks := has(schema.LinkTo) && d.Options.Format != "positions" &&
		(d.Purpose == input.ForTree || d.Options.Format != "auto" || !placed || hasFrom && !has(schema.NodeID))
	t.ignored = make([]*schema.Field, t.Width)
	for i := range t.Width {
		f := &schema.Field{}
		if i < len(names) {
			if *f = d.Schema.Find(names[i], ofLinks); f.Meaning == schema.Unused {
				*f = d.Schema.Find(names[i], false)
			}
			d.Schema.Seen(f.Name)
		}
		if f.Meaning == schema.NodeID && ofLinks && !hasFrom { // node,parent
			f.Meaning = schema.LinkFrom
		}
		if f.Meaning == schema.Unused && (t.Header == nil || d.Schema.Order != nil) && (i != t.attributes || i == 0) {
			f.Name = "column " + strconv.Itoa(i+1)
		}
		d.Fields = append(d.Fields, f)
		switch old := t.row.Fields[f.Meaning]; {
		case f.Meaning == schema.Unused:
			t.ignored[i] = f
		case old == nil || f.Rank < old.Rank:
			t.row.Fields[f.Meaning], t.columns[f.Meaning] = f, i
		case f.Rank == old.Rank:
			return d.Errorf("two columns, %s and %s, give the %v; rename one%s",
				text.Quote(old.Name), text.Quote(f.Name), f.Meaning, d.Advice(", or set `columns`", ""))
		}
	}
	return nil
}

// takeUpperRow completes a header of two rows, as merged cells make it. The
// upper row names the columns that the lower leaves empty, and may give the
// unit of several: "Position (km)" above x and y.
func (t *table) takeUpperRow() {
	if len(t.Titles) == 0 || t.Separator == text.Spaces { // blanks cannot leave a cell empty
		return
	}
	upper := t.Titles[len(t.Titles)-1]
	header := append(slices.Clone(t.Header), make([]string, max(0, text.Filled(upper)-len(t.Header)))...)
	isHeader, group := false, ""
	for i, name := range header {
		above := ""
		if i < len(upper) {
			above = upper[i]
		}
		group = cmp.Or(above, group)
		_, unit, _ := strings.Cut(strings.ReplaceAll(group, "[", "("), "(")
		switch f := t.d.Schema.Find(name, false); {
		case text.IsNumber(above):
			return
		case name == "" || name == above:
			header[i], group, isHeader = above, "", isHeader || t.d.Schema.Knows(above)
		case f.Meaning >= schema.NodeX && f.Meaning <= schema.NodeZ && !f.HasUnit && isUnit(strings.Trim(unit, ")] ")):
			header[i], isHeader = name+" ("+unit, true
		}
	}
	if rows := t.Rows; isHeader && text.Filled(upper) > 1 && len(rows.Next(nil)) >= text.Filled(header) {
		t.Header, t.Width, t.Titles = header, text.Filled(header), t.Titles[:len(t.Titles)-1]
	}
}

// takeUnits joins a row of units to the header above it.
func (t *table) takeUnits() {
	rows := t.Rows
	cells := rows.Next(nil)
	if len(cells) < t.Width {
		return
	}
	header, units := slices.Clone(t.Header), 0
	for i, cell := range cells[:t.Width] {
		unit := strings.Trim(cell, "()[] ")
		m := t.d.Schema.Meaning(header[i])
		switch {
		case text.IsNumber(cell):
			return
		case schema.IsBlank(unit) || cell == header[i]:
		case strings.ContainsAny(header[i], "(["):
			if isUnit(unit) && strings.HasSuffix(strings.TrimRight(header[i], ")]"), "("+unit) {
				units++ // it repeats the header's
			}
		case m.IsName() && !slices.Contains([]string{"unit", "units", "text", "string", "id"}, schema.Normalize(unit)):
			return
		case !m.IsName():
			header[i] += " (" + unit + ")"
			if isUnit(unit) && (m.IsNumber() || m == schema.Unused) {
				units++
			}
		}
	}
	if onlyDashes := strings.Trim(strings.Join(cells, ""), "-") == ""; units > 0 || onlyDashes {
		t.Header, t.Rows = header, rows
	}
}

func isUnit(s string) bool {
	name := schema.Normalize(s)
	return s == "%" || s == "$" || s == "€" || s == "£" || strings.HasPrefix(s, "°") || name != "" && schema.MetresPer(name) != 0 ||
		slices.Contains([]string{"mi", "miles", "yd", "in", "rad", "radians", "s", "ms", "j", "db", "dbm"}, name)
}

// checkNumberedHeader deals with the header 0,1,2 that pandas gives columns
// without names. It is dropped where it cannot be data, and refused where it
// would be a position.
func (t *table) checkNumberedHeader() error {
	rows := t.Rows
	cells := rows.Next(nil)
	hasIndex, offset := cells[0] == "", rows.Offset
	numbers := cells[:text.Filled(cells)]
	if hasIndex {
		numbers = numbers[1:]
	}
	for i, cell := range numbers {
		if cell != strconv.Itoa(i) {
			return nil
		}
	}
	if len(numbers) < 2 || t.Separator == text.Spaces {
		return nil
	}
	columns, complete := sampleColumns(allRows(rows), t.Width, t.d.Numbers)
	if len(columns) < 2 {
		return nil
	}
	isText := func(c *column) bool { return len(c.numbers) == 0 }
	isFloat := func(c *column) bool { return c.decimals == len(c.cells) } // as pandas writes them, and the header is not
	withHeader, _ := t.sampleColumns()
	areLinks := t.d.Options.Format == "edges" || t.d.Purpose == input.ForTree || t.d.Purpose == input.ForQuality ||
		t.d.Schema.Among(t.d.Schema.Order, schema.LinkTo) ||
		t.d.Schema.Order == nil && t.d.Options.Format == "auto" && classify(withHeader, complete) == candidates{links: true}
	switch {
	case hasIndex && columns[0].index == 0:
		if t.d.Schema.Order == nil {
			t.d.Offset = offset
			return t.d.Errorf("the header numbers the columns, as pandas does; name them%s",
				t.d.Advice(", or set `columns`, as in none,x,y or none,from,to", ""))
		}
	case slices.ContainsFunc(columns, isText):
	case (areLinks || t.d.Schema.Order != nil) && !slices.ContainsFunc(columns, isFloat):
		return nil
	default:
		t.d.Offset = offset
		return t.d.Errorf("the row %s could be data, or a header that numbers the columns, as pandas does; "+
			"put the names of the columns above it if it is data, or else in its place",
			text.Quote(strings.Join(numbers, string(t.Separator))))
	}
	t.Rows = rows
	t.d.Note("the first row taken as a header that numbers the columns")
	return nil
}
