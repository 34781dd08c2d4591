package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// These checks keep a table from losing rows of data as comments, titles or
// headers, and from taking those for data.

// takeUpperRow completes a header of two rows, as merged cells make it. The
// upper row names the columns that the lower leaves empty, and may give the
// unit of several: "Position (km)" above x and y.
func (t *table) takeUpperRow() {
	if len(t.Titles) == 0 {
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
		switch f := t.d.schema.find(name, false); {
		case text.IsNumber(above):
			return
		case name == "" || name == above:
			header[i], group, isHeader = above, "", isHeader || t.d.isKnown(above)
		case f.meaning >= nodeX && f.meaning <= nodeZ && !f.hasUnit && isUnit(strings.Trim(unit, ")] ")):
			header[i], isHeader = name+" ("+unit, true
		}
	}
	if isHeader && text.Filled(upper) > 1 {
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
		m := cmp.Or(t.d.schema.find(header[i], false).meaning, t.d.schema.find(header[i], true).meaning)
		switch {
		case text.IsNumber(cell):
			return
		case isBlank(unit) || cell == header[i] || strings.ContainsAny(header[i], "(["):
		case m.isName() && !slices.Contains([]string{"unit", "units", "text", "string", "id"}, normalize(unit)):
			return
		case !m.isName():
			header[i] += " (" + unit + ")"
			if isUnit(unit) && (m.isNumber() || m == unused) {
				units++
			}
		}
	}
	if units > 0 {
		t.Header, t.Rows = header, rows
	}
}

func isUnit(s string) bool {
	name := normalize(s)
	return s == "%" || s == "$" || s == "€" || s == "£" || strings.HasPrefix(s, "°") || name != "" && metresPer(name) != 0 ||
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
	columns, complete := sampleColumns(allRows(rows), t.Width, t.d.numbers)
	if len(columns) < 2 {
		return nil
	}
	isText := func(c *column) bool { return len(c.numbers) == 0 }
	isFloat := func(c *column) bool { return c.decimals == len(c.cells) } // as pandas writes them, and the header is not
	withHeader, _ := t.sampleColumns()
	areLinks := t.d.options.Format == "edges" || t.d.wantsTree || t.d.wantsQuality || t.d.schema.among(t.d.schema.order, linkTo) ||
		t.d.schema.order == nil && t.d.options.Format == "auto" && classify(withHeader, complete) == candidates{links: true}
	switch {
	case hasIndex && columns[0].index == 0:
		if t.d.schema.order == nil {
			t.d.offset = offset
			return t.d.errorf("the header numbers the columns, as pandas does; name them%s", t.d.advice(", or set `columns`, as in none,x,y or none,from,to", ""))
		}
	case slices.ContainsFunc(columns, isText):
	case (areLinks || t.d.schema.order != nil) && !slices.ContainsFunc(columns, isFloat):
		return nil
	default:
		t.d.offset = offset
		return t.d.errorf("the row %s could be data, or a header that numbers the columns, as pandas does; put the names of the columns above it if it is data, or else in its place", text.Quote(strings.Join(numbers, string(t.Separator))))
	}
	t.Rows = rows
	t.d.note("the first row taken as a header that numbers the columns")
	return nil
}

// checkShape refuses the tables without a header that look like one list, and are something else.
func (t *table) checkShape(columns []*column) error {
	d, from, to := t.d, columns[0].cells, columns[1].cells
	if len(columns) > 3 && strings.HasPrefix(columns[len(columns)-1].cells[0], "{") {
		return d.fileErrorf("more than two cells come before the attributes of a link; if ids hold spaces, write the list with commas between its cells")
	}
	if d.options.Format != "auto" {
		return nil
	}
	for _, title := range t.Titles {
		namesRows := func(c *column) bool {
			return !c.numeric() && len(c.cells) == text.Filled(title) && !slices.ContainsFunc(title[:len(c.cells)], func(name string) bool { return !slices.Contains(c.cells, name) })
		}
		if text.Filled(title) > 1 && len(columns) > text.Filled(title) && slices.ContainsFunc(columns, namesRows) {
			return d.fileErrorf("the first line names the rows, as in a matrix; give it the names in the first column, and its rows and columns in one order")
		}
	}
	if strings.HasPrefix(to[0], "(") && !strings.HasPrefix(from[0], "(") && sampleGraph(from, to).shared == 0 {
		return d.fileErrorf("the second column could hold positions or the ids of nodes; give x and y a column each, or set `format` to edges")
	}
	if nodes := leadingNodes(from, to); nodes > 0 && len(columns) > 2 {
		return d.fileErrorf("the file seems to list %s and then %s, which is not read; write them as one table with the columns source, target, cost, x and y, in which a row without a target is a node",
			prose.Count(nodes, "node"), prose.Count(len(from)-nodes, "link"))
	}
	if len(columns) == 2 && len(from) > 3 && to[0] == strconv.Itoa(len(from)-1) && from[0] == strconv.Itoa(sampleGraph(from[1:], to[1:]).nodes) {
		return d.fileErrorf("the first row could be a link, or the numbers of nodes and links; delete it if it counts them, or else set `format` to edges")
	}
	return nil
}

// leadingNodes returns how many rows list nodes, if all rows after them join
// two of those, while the second cell of most of them is no node. Otherwise it returns 0.
func leadingNodes(from, to []string) int {
	ids := map[string]bool{}
	for _, id := range from {
		if ids[id] {
			break
		}
		ids[id] = true
	}
	nodes, inside := len(ids), 0
	for i := range from {
		if i >= nodes && (!ids[from[i]] || !ids[to[i]]) {
			return 0
		}
		if i < nodes && ids[to[i]] {
			inside++
		}
	}
	if links := len(from) - nodes; links < max(2, nodes/2) || 2*inside >= nodes {
		return 0
	}
	return nodes
}

// fitsNumbers returns how many of the cells are numbers in columns of numbers,
// or -1 if the cells could not be a row.
func (t *table) fitsNumbers(cells []string) int {
	count := 0
	for m := range meanings {
		switch {
		case !t.has(m) || !m.isNumber():
		case t.columns[m] >= len(cells):
			return -1
		case text.IsNumber(cells[t.columns[m]]), m == nodeBattery && isMains(cells[t.columns[m]]):
			count++
		case !isBlank(cells[t.columns[m]]):
			return -1
		}
	}
	return count
}

// namesNode reports whether the cells have the id of a node in a column of ids.
func (t *table) namesNode(cells []string) bool {
	return slices.ContainsFunc([]meaning{linkFrom, linkTo}, func(m meaning) bool {
		if !t.has(m) || t.columns[m] >= len(cells) {
			return false
		}
		_, known := t.d.Lookup(cells[t.columns[m]])
		return known
	})
}

type markedRow struct {
	cells  []string
	offset int
}

// watchComments applies the `comments` option, and returns the list that will
// hold the comments which have the shape of data.
func (t *table) watchComments() *[]markedRow {
	var found []markedRow
	t.IsData = func(cells []string) bool {
		if t.Header != nil && t.Offset <= t.HeaderOffset || len(cells) < t.Width-t.spare || text.Filled(cells) > t.Width || t.fitsNumbers(cells) < 0 {
			return false
		}
		if t.d.options.Comments == "auto" && len(found) < maxSamples {
			found = append(found, markedRow{cells, t.Offset})
		}
		return t.d.options.Comments == "keep"
	}
	return &found
}

func (t *table) checkComments(comments []markedRow) error {
	for _, c := range comments {
		if t.fitsNumbers(c.cells) > 0 || t.namesNode(c.cells) {
			t.d.offset = c.offset
			return t.d.errorf("the line could be a comment, or a row that starts with %s; %s", text.Quote(c.cells[0]),
				t.d.advice("set `comments` to skip or keep", "put a space after the mark, or the first cell in quotes"))
		}
	}
	return nil
}

// checkTitles holds a line of numbers above the table to count its rows or its
// nodes, and refuses any other title that has the shape of data.
func (t *table) checkTitles(rows int) error {
	d := t.d
	for _, title := range t.Titles {
		words := strings.FieldsFunc(strings.Join(title, " "), func(r rune) bool { return strings.ContainsRune(" \t,;|", r) })
		d.offset = max(0, strings.Index(t.Text, title[0]))
		var counts []int
		for _, word := range words {
			if n, err := strconv.Atoi(word); err == nil {
				counts = append(counts, n)
			}
		}
		switch isCounts := len(counts) == len(words); {
		case isCounts && len(counts) == 1 && counts[0] != rows && counts[0] != len(d.nodes) && !d.wantsTree:
			return d.errorf("the count above the table is %d, but it has %s", counts[0], prose.Count(rows, "row"))
		case isCounts && (len(counts) < 2 || len(counts) < t.Width && slices.Contains(counts, rows)), t.Header != nil:
		case isCounts:
			return d.errorf("the numbers above the table are neither a row of it nor its count of %s", prose.Count(rows, "row"))
		case len(words) >= t.Width && (t.fitsNumbers(words) > 1 || t.fitsNumbers(words) >= 0 && t.namesNode(words) && (len(words) == t.Width || t.fitsNumbers(words) > 0)):
			return d.errorf("the line has the shape of data, but not the cells of the rows below; make it like them, or start it with # and a space if it is a title")
		}
	}
	d.skip(len(t.Titles), "title line")
	return nil
}
