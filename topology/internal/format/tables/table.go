package tables

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// table is a text table whose columns have been given their meanings.
type table struct {
	text.Table
	d       *decode.Decoder
	columns [schema.Meanings]int
	row     schema.Record
	// attributes is the column of dictionaries in NetworkX's edge lists, or 0.
	attributes int
	// spare is how many cells a row may lack at its end.
	spare int
	// isMatrix marks a table that was a matrix, and has been read as one.
	isMatrix bool
	// ignored holds the fields of the columns without a meaning, by column.
	ignored []*schema.Field
}

// tableKind describes the tables that a caller can use.
type tableKind struct {
	// fits reports whether columns with these meanings will do.
	fits func(has func(schema.Meaning) bool) bool
	// needs says so in words.
	needs string
	// guess names the columns of a table without a header.
	guess       func(*table) ([]string, error)
	mayBeMatrix bool
}

func openTable(d *decode.Decoder, kind tableKind) (_ *table, err error) {
	known := func(names []string) bool {
		var has [schema.Meanings]bool
		for _, name := range names {
			has[d.Schema.Find(name, false).Meaning], has[d.Schema.Find(name, true).Meaning] = true, true
		}
		return kind.fits(func(m schema.Meaning) bool { return has[m] })
	}
	rows := d.File.Rows()
	if d.Options.Comments == "keep" {
		rows.IsData = func([]string) bool { return true }
	}
	t := &table{Table: text.OpenTable(rows, known), d: d}
	d.Numbers.LikelyComma = t.Separator == ';'
	if kind.mayBeMatrix && (t.Header == nil || !known(t.Header) || t.Header[0] == "" || d.Options.Format == "matrix") {
		if t.isMatrix, err = t.readMatrix(); t.isMatrix || err != nil {
			return t, err
		}
	}
	if rows := t.Rows; rows.Next(nil) == nil {
		if d.Offset = rows.Offset; rows.Fault != "" {
			return nil, d.Errorf("%s", rows.Fault)
		}
		if rows.Comments > 0 && d.Options.Comments == "auto" {
			return nil, d.FileErrorf("the file has no rows of data, but %s; a row that starts with #, "+
				"%% or // needs its first cell in quotes", prose.Count(rows.Comments, "comment"))
		}
		return nil, d.FileErrorf("the file has no rows of data")
	}
	d.Offset = t.HeaderOffset
	names := t.Header
	if names != nil && !known(names) && t.Separator == text.Spaces && !slices.ContainsFunc(names[1:], d.Schema.Knows) {
		t.Titles, t.Header, names = append(t.Titles, names), nil, nil // a title with as many words as there are columns
	}
	if names != nil {
		t.takeUpperRow()
		t.takeUnits()
		names = t.Header
	} else if err := t.checkNumberedHeader(); err != nil {
		return nil, err
	}
	if names != nil && d.Schema.Order == nil {
		t.inferColumns(known(names))
	}
	switch {
	case d.Schema.Order != nil:
		if names = d.Schema.Order; len(names) > t.Width || !known(names) {
			return nil, d.FileErrorf("`columns` must name %s among the file's %s", kind.needs, prose.Count(t.Width, "column"))
		}
	case names == nil:
		if names, err = kind.guess(t); err != nil {
			return nil, err
		}
		d.Note("no header, so columns taken as %s",
			strings.Join(slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" }), ", "))
	case !known(names):
		return nil, d.Errorf("the header %s does not name %s; rename the columns%s",
			text.Listed(names[:t.Width]), kind.needs, d.Advice(", or set `columns`", ""))
	}
	return t, t.assign(names)
}

func (t *table) has(m schema.Meaning) bool { return t.row.Fields[m] != nil }

// each calls use for every row of data.
func (t *table) each(use func(*schema.Record) error) error {
	d, rows := t.d, 0
	var present []schema.Meaning
	for m := range schema.Meanings {
		if t.has(m) {
			present = append(present, m)
		}
	}
	comments := t.watchComments()
	for cells := t.Next(nil); cells != nil; cells = t.Next(cells) {
		if d.Offset = t.Offset; t.Header != nil && slices.Equal(cells, t.Header) {
			continue // files joined end to end
		}
		if err := t.checkWidth(cells); err != nil {
			return err
		}
		for _, m := range present {
			if t.row.Values[m] = ""; t.columns[m] < len(cells) {
				t.row.Values[m] = cells[t.columns[m]]
			}
			if value := t.row.Values[m]; m.IsMissing(value) {
				t.row.Values[m] = ""
			} else if d.File.IsSheet && text.IsCellError(value) {
				return d.Errorf("%s is a spreadsheet's error: %s", t.row.Fields[m].Name, text.Quote(value))
			}
		}
		for i := 0; rows < schema.MaxSamples && i < min(t.Width, len(cells)); i++ {
			if t.ignored[i] != nil {
				t.ignored[i].Sample(cells[i])
			}
		}
		for _, m := range [...]schema.Meaning{schema.NodeID, schema.LinkFrom, schema.LinkTo, schema.LinkTree} {
			if t.row.Values[m] = text.Uncell(t.row.Values[m]); t.Header == nil {
				t.row.Values[m] = nodeid.Integer(t.row.Values[m])
			}
		}
		if t.attributes > 0 {
			readDictionary(d, &t.row, cells[t.attributes])
		}
		if err := use(&t.row); err != nil {
			return err
		}
		rows++
	}
	if d.Offset = t.Offset; t.Fault != "" {
		return d.Errorf("%s", t.Fault)
	}
	d.Skip(t.Comments, "comment")
	return cmp.Or(t.checkComments(*comments), t.checkTitles(rows))
}

func (t *table) checkWidth(cells []string) error {
	switch {
	case len(cells) < t.Width-t.spare:
		return t.d.Errorf("a short row: %s where the table has %d", prose.Count(len(cells), "cell"), t.Width)
	case text.Filled(cells) > max(t.Width, len(t.Header)):
		hint := ""
		if t.Separator == ',' {
			hint = "; a cell with a comma in it, even a decimal one, needs quotes"
		}
		return t.d.Errorf("a long row: %d cells where the table has %d%s", text.Filled(cells), t.Width, hint)
	}
	return nil
}
