package text

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
)

// text writes the sheet with a line for each row, and tabs between the cells.
func (s *sheet) text(o Options) (File, error) {
	rows, width, err := s.shownRows(o.SkipHidden)
	if err != nil {
		return File{}, err
	}
	f := File{Name: s.book.name, IsSheet: width > 1} // a single column may hold pasted text of any kind
	if f.IsSheet {
		f.Numbers.UseTypes()
	}
	size := int64(width) * int64(len(rows))
	for _, row := range rows {
		for _, c := range row.cells {
			if size += int64(len(c.content)); c.isText && f.IsSheet {
				f.Numbers.SetType(c.content, true)
			}
		}
	}
	if err := checkUnpacked(f.Name, s.book.packed, size, maxWorkbookBytes); err != nil {
		return File{}, err
	}
	var b strings.Builder
	b.Grow(int(size))
	line := 1
	for _, row := range rows {
		b.WriteString(strings.Repeat("\n", row.number-line))
		line = row.number
		column := 1
		for _, c := range row.cells {
			b.WriteString(strings.Repeat("\t", int(c.column)-column))
			column = int(c.column)
			// A number that is spelt like a text of the sheet must not share its decimal mark.
			if !c.isText && strings.EqualFold(o.Decimal, "comma") && f.Numbers.texts[c.content] {
				c.content += "0"
			}
			b.WriteString(quoteCell(c.content, column == 1 && len(row.cells) == 1))
		}
		b.WriteString(strings.Repeat("\t", width-column))
	}
	f.Text = b.String() + "\n"
	return f, nil
}

// quoteCell quotes text, so that it is neither split nor taken for a comment.
// A lone cell stays as it is: a title, a comment, or a pasted row.
func quoteCell(s string, isLone bool) string {
	if !isLone && !IsNumber(s) && !IsCellError(s) || strings.Count(s, `"`)%2 == 1 {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// shownRows returns the rows to read, and the last column that they fill. It
// refuses formulas that were never calculated.
func (s *sheet) shownRows(skipHidden bool) (rows []sheetRow, width int, err error) {
	if err := s.fillMerges(); err != nil {
		return nil, 0, err
	}
	var place [MaxCells + 1]int32 // of each column among those that are read, or 0
	for column, next := 1, int32(1); column <= MaxCells; column++ {
		if !skipHidden || !s.hiddenColumn[column] {
			place[column], next = next, next+1
		}
	}
	for _, row := range s.rows {
		if skipHidden && row.hidden {
			continue
		}
		if skipHidden { // hiddenParts still counts the sheet's own cells
			row.cells = slices.DeleteFunc(slices.Clone(row.cells), func(c sheetCell) bool { return place[c.column] == 0 })
		}
		for i, c := range row.cells {
			if c.formula == noValue || c.formula == storedZero && s.calculateOnLoad && !s.formulas[int(c.column)] {
				const cause = "the formula in %s was never calculated; open the workbook in a spreadsheet program, recalculate it, " +
					"and save it again"
				return nil, 0, Errorf(s.book.name, row.number, cause, reference(row.number, int(c.column)))
			}
			row.cells[i].column = place[c.column]
			width = max(width, int(place[c.column]))
		}
		if len(row.cells) > 0 {
			rows = append(rows, row)
		}
	}
	return rows, width, nil
}

// filledColumns returns the columns that have a cell, in order.
func (s *sheet) filledColumns() (columns []int) {
	var isFilled [MaxCells + 1]bool
	for _, row := range s.rows {
		for _, c := range row.cells {
			isFilled[c.column] = true
		}
	}
	for column, filled := range isFilled {
		if filled {
			columns = append(columns, column)
		}
	}
	return columns
}

// fillMerges gives the value of a merged cell to all the cells that it covers.
// Rows and columns without a value of their own only make room, and stay empty.
// So does the rest of a row that has nothing but a title.
func (s *sheet) fillMerges() error {
	columns := s.filledColumns()
	covered := map[int][]sheetCell{} // by the index of the row
	count := int64(0)
	for _, m := range s.merges {
		first, _ := slices.BinarySearchFunc(s.rows, m.top, func(r sheetRow, number int) int { return cmp.Compare(r.number, number) })
		left, _ := slices.BinarySearch(columns, m.left)
		right, _ := slices.BinarySearch(columns, m.right+1)
		var value sheetCell
		if first < len(s.rows) && s.rows[first].number == m.top {
			cells := s.rows[first].cells
			if i, found := slices.BinarySearchFunc(cells, sheetCell{column: int32(m.left)}, byColumn); found {
				value = cells[i]
			}
			if len(cells) == 1 && value.isText && m.top == m.bottom {
				continue
			}
		}
		for i := first; i < len(s.rows) && s.rows[i].number <= m.bottom; i++ {
			count += int64(1 + right - left)
			if err := checkUnpacked(s.book.name, s.book.packed, 64*count, maxWorkbookBytes); err != nil { // bytes of memory
				return err
			}
			for _, column := range columns[left:right] {
				value.column = int32(column)
				covered[i] = append(covered[i], value)
			}
		}
	}
	for i, cells := range covered {
		cells = append(cells, s.rows[i].cells...) // a value that lies under a merged cell is not shown, and gives way
		slices.SortStableFunc(cells, byColumn)
		cells = slices.CompactFunc(cells, func(a, b sheetCell) bool { return a.column == b.column })
		s.rows[i].cells = slices.DeleteFunc(cells, func(c sheetCell) bool { return c.content == "" && c.formula != noValue })
	}
	return nil
}

func byColumn(a, b sheetCell) int { return cmp.Compare(a.column, b.column) }

// hiddenParts counts the hidden rows and columns that have cells, in words, or returns "".
func (s *sheet) hiddenParts() string {
	rows, columns := 0, 0
	for _, row := range s.rows {
		if row.hidden {
			rows++
		}
	}
	for _, column := range s.filledColumns() {
		if s.hiddenColumn[column] {
			columns++
		}
	}
	var parts []string
	if rows > 0 {
		parts = append(parts, prose.Count(rows, "hidden or filtered row"))
	}
	if columns > 0 {
		parts = append(parts, prose.Count(columns, "hidden column"))
	}
	return strings.Join(parts, " and ")
}
