package text

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// sheet holds the cells that are not empty. Rows and columns count from 1.
type sheet struct {
	book         *workbook
	rows         []sheetRow // in rising order, as are the cells of each
	merges       []cellRange
	hiddenColumn [MaxCells + 1]bool
	// formulas says, for each column that has some, whether one of them holds a value other than 0.
	formulas map[int]bool
	// calculateOnLoad is set by scripts, which store 0 in place of a formula's value.
	calculateOnLoad bool
}

type sheetRow struct {
	number int
	hidden bool
	cells  []sheetCell
}

type sheetCell struct {
	content string
	column  int32
	isText  bool
	formula formulaState
}

// formulaState is how far the value that is stored with a formula can be trusted.
type formulaState uint8

const (
	calculated formulaState = iota // or no formula
	storedZero
	noValue
)

type cellRange struct{ top, left, bottom, right int }

// readSheet reads a sheet, or only up to its first cell.
func (b *workbook) readSheet(entry sheetEntry, firstCell bool) (*sheet, error) {
	s := &sheet{book: b, calculateOnLoad: b.index.Calculation.OnLoad.isTrue()}
	return s, b.readPart(entry.part, func(d *xml.Decoder) error {
		var row sheetRow
		for column := 0; !firstCell || s.rows == nil; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			}
			switch e, _ := token.(xml.StartElement); e.Name.Local {
			case "row":
				row, err = startRow(e, row.number)
				column = 0
			case "c":
				column, err = s.readCell(d, e, row, column)
			case "col":
				s.readColumns(e)
			case "mergeCell":
				err = s.readMerge(attribute(e, "ref"))
			case "sheetCalcPr":
				s.calculateOnLoad = s.calculateOnLoad || xmlBool(attribute(e, "fullCalcOnLoad")).isTrue()
			case "extLst", "AlternateContent": // the anchors of controls have a row and a col of their own
				err = d.Skip()
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// isHidden reports whether a row or a column is hidden, by hand or by a filter, or has the size 0.
func isHidden(e xml.StartElement, size string) bool {
	return xmlBool(attribute(e, "hidden")).isTrue() || attribute(e, size) == "0"
}

func startRow(e xml.StartElement, previous int) (sheetRow, error) {
	row := sheetRow{number: previous + 1, hidden: isHidden(e, "ht")}
	if given := attribute(e, "r"); given != "" {
		row.number, _ = strconv.Atoi(given)
	}
	if row.number <= previous || row.number > maxRows {
		return row, fmt.Errorf("row %d follows row %d", row.number, previous)
	}
	return row, nil
}

func (s *sheet) readColumns(e xml.StartElement) {
	first, _ := strconv.Atoi(attribute(e, "min"))
	last, _ := strconv.Atoi(attribute(e, "max"))
	if isHidden(e, "width") {
		for column := max(first, 1); column <= min(last, MaxCells); column++ {
			s.hiddenColumn[column] = true
		}
	}
}

func (s *sheet) readMerge(ref string) error {
	first, last, isRange := strings.Cut(ref, ":")
	if !isRange {
		return nil
	}
	var m cellRange
	m.top, m.left = parseReference(first)
	m.bottom, m.right = parseReference(last)
	if m.top < 1 || m.left < 1 || m.bottom < m.top || m.right < m.left {
		return fmt.Errorf("it merges the cells %s", ref)
	}
	s.merges = append(s.merges, m)
	return nil
}

// parseReference reads the name of a cell, such as AB12. A part that is wrong comes back as 0.
func parseReference(name string) (row, column int) {
	digits := strings.TrimLeft(strings.ToUpper(name), "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range []byte(name[:max(0, len(name)-len(digits))]) {
		if column = 26*column + int(letter&0x1f); column > MaxCells {
			return 0, 0
		}
	}
	row, _ = strconv.Atoi(digits)
	return row, column
}

func reference(row, column int) string {
	letters := ""
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters + strconv.Itoa(row)
}

// readCell reads the cell that follows the given column of a row, and returns its own column.
func (s *sheet) readCell(d *xml.Decoder, e xml.StartElement, row sheetRow, previous int) (int, error) {
	column := previous + 1
	if name := attribute(e, "r"); name != "" {
		_, column = parseReference(name)
	}
	if column <= previous || column > MaxCells || row.number == 0 {
		return 0, fmt.Errorf("the cells of row %d are out of order", row.number)
	}
	c, err := decodeCell(d, e)
	if err != nil {
		return 0, err
	}
	cell := sheetCell{column: int32(column)}
	if cell.content, cell.isText, err = s.book.show(c); err != nil {
		return 0, err
	}
	if c.hasFormula {
		cell.formula = s.noteFormula(c, column)
	}
	if cell.content = oneLine(cell.content); cell.content != "" || cell.formula == noValue {
		if len(s.rows) == 0 || s.rows[len(s.rows)-1].number != row.number {
			s.rows = append(s.rows, row)
		}
		last := &s.rows[len(s.rows)-1]
		last.cells = append(last.cells, cell)
	}
	return column, nil
}

func (s *sheet) noteFormula(c cellXML, column int) formulaState {
	if s.formulas == nil {
		s.formulas = map[int]bool{}
	}
	state := calculated
	if c.isUncalculated() {
		state = noValue
	} else if slices.Contains([]string{"0", "0.0"}, c.value) && c.kind != "s" {
		state = storedZero
	}
	s.formulas[column] = s.formulas[column] || state == calculated
	return state
}

// decodeCell reads the rest of the element c. Unmarshalling would take twice as long.
func decodeCell(d *xml.Decoder, start xml.StartElement) (cellXML, error) {
	c := cellXML{kind: attribute(start, "t")}
	c.style, _ = strconv.Atoi(attribute(start, "s"))
	for inValue := false; ; {
		token, err := d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "v":
				inValue, c.hasValue = true, true
			case "is":
				var inline richText
				err = d.DecodeElement(&inline, &token)
				c.kind, c.value, c.hasValue = "inlineStr", inline.String(), true
			default:
				c.hasFormula = c.hasFormula || token.Name.Local == "f"
				err = d.Skip()
			}
		case xml.CharData:
			if inValue && len(c.value) < 1<<15 { // as long as a cell can be
				c.value += string(token)
			}
		case xml.EndElement:
			if !inValue {
				return c, nil
			}
			inValue = false
		}
		if err != nil {
			return c, err
		}
	}
}

func oneLine(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune { return max(r, ' ') }, s))
}
