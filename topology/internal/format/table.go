package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// table is a text table whose columns have been given their meanings.
type table struct {
	text.Table
	d       *decoder
	columns [meanings]int
	row     record
	// attributes is the column of dictionaries in NetworkX's edge lists, or 0.
	attributes int
	// spare is how many cells a row may lack at its end.
	spare int
	// isMatrix marks a table that was a matrix, and has been read as one.
	isMatrix bool
	// ignored holds the fields of the columns without a meaning, by column.
	ignored []*field
}

// tableKind describes the tables that a caller can use.
type tableKind struct {
	// fits reports whether columns with these meanings will do.
	fits func(has func(meaning) bool) bool
	// needs says so in words.
	needs string
	// guess names the columns of a table without a header.
	guess       func(*table) ([]string, error)
	mayBeMatrix bool
}

func (d *decoder) openTable(kind tableKind) (_ *table, err error) {
	known := func(names []string) bool {
		var has [meanings]bool
		for _, name := range names {
			has[d.schema.find(name, false).meaning], has[d.schema.find(name, true).meaning] = true, true
		}
		return kind.fits(func(m meaning) bool { return has[m] })
	}
	rows := d.file.Rows()
	if d.options.Comments == "keep" {
		rows.IsData = func([]string) bool { return true }
	}
	t := &table{Table: text.OpenTable(rows, known), d: d}
	d.numbers.LikelyComma = t.Separator == ';'
	if kind.mayBeMatrix && (t.Header == nil || !known(t.Header) || t.Header[0] == "" || d.options.Format == "matrix") {
		if t.isMatrix, err = t.readMatrix(); t.isMatrix || err != nil {
			return t, err
		}
	}
	if rows := t.Rows; rows.Next(nil) == nil {
		if d.offset = rows.Offset; rows.Fault != "" {
			return nil, d.errorf("%s", rows.Fault)
		}
		if rows.Comments > 0 && d.options.Comments == "auto" {
			return nil, d.fileErrorf("the file has no rows of data, but %s; a row that starts with #, %% or // needs its first cell in quotes", prose.Count(rows.Comments, "comment"))
		}
		return nil, d.fileErrorf("the file has no rows of data")
	}
	d.offset = t.HeaderOffset
	names := t.Header
	if names != nil && !known(names) && t.Separator == text.Spaces && !slices.ContainsFunc(names[1:], d.isKnown) {
		t.Titles, t.Header, names = append(t.Titles, names), nil, nil // a title with as many words as there are columns
	}
	if names != nil {
		t.takeUpperRow()
		t.takeUnits()
		names = t.Header
	} else if err := t.checkNumberedHeader(); err != nil {
		return nil, err
	}
	if names != nil && d.schema.order == nil {
		t.inferColumns(known(names))
	}
	switch {
	case d.schema.order != nil:
		if names = d.schema.order; len(names) > t.Width || !known(names) {
			return nil, d.fileErrorf("`columns` must name %s among the file's %s", kind.needs, prose.Count(t.Width, "column"))
		}
	case names == nil:
		if names, err = kind.guess(t); err != nil {
			return nil, err
		}
		d.note("no header, so columns taken as %s", strings.Join(slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" }), ", "))
	case !known(names):
		return nil, d.errorf("the header %s does not name %s; rename the columns%s", text.Listed(names[:t.Width]), kind.needs, d.advice(", or set `columns`", ""))
	}
	return t, t.assign(names)
}

func (d *decoder) isKnown(name string) bool {
	return d.schema.find(name, false).meaning != unused || d.schema.find(name, true).meaning != unused
}

// inferColumns gives unknown names at the start of a header their evident
// meaning: the id in "town,x,y", and the ends in "a,b,cost".
func (t *table) inferColumns(sufficient bool) {
	d, names := t.d, t.Header
	has := func(m meaning) bool { return d.schema.among(names, m) }
	unknown := func(i int) bool { return i < t.Width && normalize(names[i]) != "" && !d.isKnown(names[i]) }
	if d.options.Columns != "" || has(linkTo) {
		return
	}
	if sufficient {
		t.passOverDescriptions()
	}
	switch {
	case sufficient && !has(nodeID):
		i := 0
		if names[0] == "" || !has(nodeX) && !has(nodeLatitude) && !unknown(0) { // after pandas' index, or a weight
			i = 1
		}
		columns, _ := t.sampleColumns()
		if unknown(i) && i < len(columns) && columns[i].index == i && columns[i].unique() && (columns[i].whole || !columns[i].numeric()) {
			d.schema.ofNodes[normalize(names[i])] = field{meaning: nodeID}
			d.note("ids from %s", text.Quote(names[i]))
		}
	case !sufficient && has(linkCost) && unknown(0) && unknown(1):
		// With a weight, the two might as well be coordinates.
		if columns, complete := t.sampleColumns(); len(columns) > 2 && (!has(nodeWeight) || classify(columns, complete) == candidates{links: true}) {
			d.schema.ofLinks[normalize(names[0])], d.schema.ofLinks[normalize(names[1])] = field{meaning: linkFrom}, field{meaning: linkTo}
			d.note("links from %s to %s", text.Quote(names[0]), text.Quote(names[1]))
		}
	}
}

// passOverDescriptions keeps a column such as address or city from giving the ids
// where it only describes the nodes, and another column names each of them.
func (t *table) passOverDescriptions() {
	d := t.d
	isLoose := func(name string) bool {
		return slices.Contains([]string{"address", "label", "site", "city"}, normalize(name))
	}
	if !slices.ContainsFunc(t.Header, isLoose) {
		return
	}
	columns, _ := t.sampleColumns()
	var descriptions []string
	hasOther := false
	for _, c := range columns {
		name := t.Header[c.index]
		isStreet := normalize(name) == "address" && slices.ContainsFunc(c.cells, func(cell string) bool { return strings.Contains(cell, " ") })
		switch namesEach := c.distinct == len(c.cells) && !slices.Contains(c.cells, ""); {
		case isLoose(name) && (isStreet || !namesEach):
			descriptions = append(descriptions, normalize(name))
		case namesEach && d.schema.find(name, false).meaning == nodeID:
			hasOther = true
		case namesEach && c.index == 0 && name != "" && !d.isKnown(name): // inferColumns will take it
			hasOther = hasOther || c.whole || !c.numeric()
		}
	}
	if hasOther {
		for _, name := range descriptions {
			delete(d.schema.ofNodes, name)
		}
	}
}

// assign gives each meaning the column whose name fits it best.
func (t *table) assign(names []string) error {
	d := t.d
	has := func(m meaning) bool { return d.schema.among(names, m) }
	// In a table of positions, columns such as start and end are just extra.
	hasFrom, placed := has(linkFrom), has(nodeX) || has(nodeLatitude)
	ofLinks := has(linkTo) && d.options.Format != "positions" &&
		(d.wantsTree || d.options.Format != "auto" || !placed || hasFrom && !has(nodeID))
	t.ignored = make([]*field, t.Width)
	for i := range t.Width {
		f := &field{}
		if i < len(names) {
			if *f = d.schema.find(names[i], ofLinks); f.meaning == unused {
				*f = d.schema.find(names[i], false)
			}
			d.schema.seen(f.name)
		}
		if f.meaning == nodeID && ofLinks && !hasFrom { // node,parent
			f.meaning = linkFrom
		}
		if f.meaning == unused && (t.Header == nil || d.schema.order != nil) && (i != t.attributes || i == 0) {
			f.name = "column " + strconv.Itoa(i+1)
		}
		d.all = append(d.all, f)
		switch old := t.row.fields[f.meaning]; {
		case f.meaning == unused:
			t.ignored[i] = f
		case old == nil || f.rank < old.rank:
			t.row.fields[f.meaning], t.columns[f.meaning] = f, i
		case f.rank == old.rank:
			return d.errorf("two columns, %s and %s, give the %v; rename one%s", text.Quote(old.name), text.Quote(f.name), f.meaning, d.advice(", or set `columns`", ""))
		}
	}
	return nil
}

func (t *table) has(m meaning) bool { return t.row.fields[m] != nil }

// each calls use for every row of data.
func (t *table) each(use func(*record) error) error {
	d, rows := t.d, 0
	var present []meaning
	for m := range meanings {
		if t.has(m) {
			present = append(present, m)
		}
	}
	comments := t.watchComments()
	for cells := t.Next(nil); cells != nil; cells = t.Next(cells) {
		if d.offset = t.Offset; t.Header != nil && slices.Equal(cells, t.Header) {
			continue // files joined end to end
		}
		if err := t.checkWidth(cells); err != nil {
			return err
		}
		for _, m := range present {
			if t.row.values[m] = ""; t.columns[m] < len(cells) {
				t.row.values[m] = cells[t.columns[m]]
			}
			if value := t.row.values[m]; m.isMissing(value) {
				t.row.values[m] = ""
			} else if d.file.IsSheet && text.IsCellError(value) {
				return d.errorf("%s is a spreadsheet's error: %s", t.row.fields[m].name, text.Quote(value))
			}
		}
		for i := 0; rows < maxSamples && i < min(t.Width, len(cells)); i++ {
			if t.ignored[i] != nil {
				t.ignored[i].sample(cells[i])
			}
		}
		for _, m := range [...]meaning{nodeID, linkFrom, linkTo, linkTree} {
			if t.row.values[m] = text.Uncell(t.row.values[m]); t.Header == nil {
				t.row.values[m] = nodeid.Integer(t.row.values[m])
			}
		}
		if t.attributes > 0 {
			d.readDictionary(&t.row, cells[t.attributes])
		}
		if err := use(&t.row); err != nil {
			return err
		}
		rows++
	}
	if d.offset = t.Offset; t.Fault != "" {
		return d.errorf("%s", t.Fault)
	}
	d.skip(t.Comments, "comment")
	return cmp.Or(t.checkComments(*comments), t.checkTitles(rows))
}

func (t *table) checkWidth(cells []string) error {
	switch {
	case len(cells) < t.Width-t.spare:
		return t.d.errorf("a short row: %s where the table has %d", prose.Count(len(cells), "cell"), t.Width)
	case text.Filled(cells) > max(t.Width, len(t.Header)):
		hint := ""
		if t.Separator == ',' {
			hint = "; a cell with a comma in it, even a decimal one, needs quotes"
		}
		return t.d.errorf("a long row: %d cells where the table has %d%s", text.Filled(cells), t.Width, hint)
	}
	return nil
}

func allRows(start text.Rows) rowSeq {
	return func(yield func(int, []string) bool) {
		rows := start
		for cells := rows.Next(nil); cells != nil && yield(rows.Offset, cells); {
			cells = rows.Next(cells)
		}
	}
}

// readMatrix reads the table if it is a matrix. Empty cells between tabs hide
// its columns, so one that starts with an empty corner is tried with tabs too.
func (t *table) readMatrix() (isMatrix bool, err error) {
	rows := t.Start
	if isMatrix, err = t.d.readMatrix(t.belowTitles(rows)); isMatrix || err != nil || rows.Separator != text.Spaces || rows.Text[0] != '\t' {
		return isMatrix, err
	}
	rows.Separator = '\t'
	return t.d.readMatrix(t.belowTitles(rows))
}

func (t *table) belowTitles(rows text.Rows) rowSeq {
	return func(yield func(int, []string) bool) {
		started := false
		for offset, cells := range allRows(rows) {
			if started = started || text.Filled(cells) >= max(2, t.Width-1); started && !yield(offset, cells) {
				return
			}
		}
	}
}
