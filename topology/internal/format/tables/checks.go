package tables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// checkShape refuses the tables without a header that look like one list, and are something else.
func (t *table) checkShape(columns []*column) error {
	d, from, to := t.d, columns[0].cells, columns[1].cells
	if len(columns) > 3 && strings.HasPrefix(columns[len(columns)-1].cells[0], "{") {
		return d.FileErrorf("more than two cells come before the attributes of a link; if ids hold spaces, " +
			"write the list with commas between its cells")
	}
	if d.Options.Format != "auto" {
		return nil
	}
	for _, title := range t.Titles {
		namesRows := func(c *column) bool {
			return !c.numeric() && len(c.cells) == text.Filled(title) &&
				!slices.ContainsFunc(title[:len(c.cells)], func(name string) bool { return !slices.Contains(c.cells, name) })
		}
		if text.Filled(title) > 1 && len(columns) > text.Filled(title) && slices.ContainsFunc(columns, namesRows) {
			return d.FileErrorf("the first line names the rows, as in a matrix; give it the names in the first column, " +
				"and its rows and columns in one order")
		}
	}
	if strings.HasPrefix(to[0], "(") && !strings.HasPrefix(from[0], "(") && sampleGraph(from, to).shared == 0 {
		return d.FileErrorf("the second column could hold positions or the ids of nodes; give x and y a column each, " +
			"or set `format` to edges")
	}
	if nodes := leadingNodes(from, to); nodes > 0 && len(columns) > 2 {
		return d.FileErrorf("the file seems to list %s and then %s, which is not read; "+
			"write them as one table with the columns source, target, cost, x and y, in which a row without a target is a node",
			prose.Count(nodes, "node"), prose.Count(len(from)-nodes, "link"))
	}
	if len(columns) == 2 && len(from) > 3 && to[0] == strconv.Itoa(len(from)-1) &&
		from[0] == strconv.Itoa(sampleGraph(from[1:], to[1:]).nodes) {
		return d.FileErrorf("the first row could be a link, or the numbers of nodes and links; delete it if it counts them, " +
			"or else set `format` to edges")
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
	for m := range schema.Meanings {
		switch {
		case !t.has(m) || !m.IsNumber():
		case t.columns[m] >= len(cells):
			return -1
		case text.IsNumber(cells[t.columns[m]]), m == schema.NodeBattery && decode.IsMains(cells[t.columns[m]]):
			count++
		case !schema.IsBlank(cells[t.columns[m]]):
			return -1
		}
	}
	return count
}

// namesNode reports whether the cells have the id of a node in a column of ids.
func (t *table) namesNode(cells []string) bool {
	return slices.ContainsFunc([]schema.Meaning{schema.LinkFrom, schema.LinkTo}, func(m schema.Meaning) bool {
		if !t.has(m) || t.columns[m] >= len(cells) {
			return false
		}
		_, known := t.d.Nodes.Lookup(cells[t.columns[m]])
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
		if t.Header != nil && t.Offset <= t.HeaderOffset || len(cells) < t.Width-t.spare || text.Filled(cells) > t.Width ||
			t.fitsNumbers(cells) < 0 {
			return false
		}
		if t.d.Options.Comments == "auto" && len(found) < schema.MaxSamples {
			found = append(found, markedRow{cells, t.Offset})
		}
		return t.d.Options.Comments == "keep"
	}
	return &found
}

func (t *table) checkComments(comments []markedRow) error {
	for _, c := range comments {
		if t.fitsNumbers(c.cells) > 0 || t.namesNode(c.cells) {
			t.d.Offset = c.offset
			return t.d.Errorf("the line could be a comment, or a row that starts with %s; %s", text.Quote(c.cells[0]),
				t.d.Advice("set `comments` to skip or keep", "put a space after the mark, or the first cell in quotes"))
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
		d.Offset = max(0, strings.Index(t.Text, title[0]))
		var counts []int
		for _, word := range words {
			if n, err := strconv.Atoi(word); err == nil {
				counts = append(counts, n)
			}
		}
		switch isCounts := len(counts) == len(words); {
		case isCounts && len(counts) == 1 && counts[0] != rows && counts[0] != d.Nodes.Len() && d.Purpose != input.ForTree:
			return d.Errorf("the count above the table is %d, but it has %s", counts[0], prose.Count(rows, "row"))
		case isCounts && (len(counts) < 2 || len(counts) < t.Width && slices.Contains(counts, rows)), t.Header != nil:
		case isCounts:
			return d.Errorf("the numbers above the table are neither a row of it nor its count of %s", prose.Count(rows, "row"))
		case len(words) >= t.Width && (t.fitsNumbers(words) > 1 ||
			t.fitsNumbers(words) >= 0 && t.namesNode(words) && (len(words) == t.Width || t.fitsNumbers(words) > 0)):
			return d.Errorf("the line has the shape of data, but not the cells of the rows below; make it like them, " +
				"or start it with # and a space if it is a title")
		}
	}
	d.Skip(len(t.Titles), "title line")
	return nil
}
