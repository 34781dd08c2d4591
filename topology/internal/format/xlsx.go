package format

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/aggsim/aggsim/internal/text"
)

// maxWorkbookBytes bounds a workbook after unpacking. excelize holds it in
// memory, and a sheet of a million rows of ten numbers takes 400 MB.
const maxWorkbookBytes = 2 << 30

// readSheet returns one sheet of an .xlsx workbook as tab-separated text, a row
// to a line, so that it is read like any table and messages name its rows.
func readSheet(name, raw string, o *Options) (table, sheet string, err error) {
	if err := checkWorkbook(name, raw); err != nil {
		return "", "", err
	}
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file
			err = fmt.Errorf("%v", cause)
		}
		if _, ours := errors.AsType[*text.Error](err); err != nil && !ours {
			err = text.Errorf(name, 0, "the workbook is damaged: %s", text.Quote(err.Error()))
		}
	}()
	book, err := excelize.OpenReader(strings.NewReader(raw), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return "", "", err
	}
	defer book.Close()
	if sheet, err = chooseSheet(name, book, o); err != nil {
		return "", "", err
	}
	table, err = sheetText(name, book, sheet, int64(len(raw)))
	return table, sheet, err
}

// checkWorkbook takes the sizes from the archive's directory. archive/zip refuses an
// entry that unpacks to more than the directory says.
func checkWorkbook(name, raw string) error {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return text.Errorf(name, 0, "the workbook or zip archive is damaged or cut short")
	}
	var unpacked int64
	has := map[string]bool{}
	for _, f := range archive.File {
		unpacked += int64(min(f.UncompressedSize64, maxWorkbookBytes+1))
		has[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = true
	}
	switch {
	case has["xl/workbook.xml"]:
		if err := text.CheckUnpacked(name, int64(len(raw)), unpacked, maxWorkbookBytes); err != nil {
			return err
		}
		return checkSheets(name, archive)
	case has["xl/workbook.bin"]:
		return text.Errorf(name, 0, "this is a binary Excel workbook (.xlsb), which is not read; save it as .xlsx or CSV")
	case has["content.xml"]:
		return text.Errorf(name, 0, "this is an OpenDocument file, which is not read; save it as .xlsx or CSV")
	case has["word/document.xml"]:
		return text.Errorf(name, 0, "this is a Word document, not a network")
	case has["doc.kml"]:
		return text.Errorf(name, 0, "this is a KMZ file, which is not read; save it as GeoJSON")
	}
	return text.Errorf(name, 0, "this is a zip archive and no .xlsx workbook; unpack it first")
}

// checkSheets refuses broken XML, at which excelize would end a sheet without a word.
func checkSheets(name string, archive *zip.Reader) error {
	for _, f := range archive.File {
		if !strings.HasPrefix(f.Name, "xl/worksheets/") || !strings.HasSuffix(f.Name, ".xml") {
			continue
		}
		part, err := f.Open()
		if err == nil {
			for tokens := xml.NewDecoder(part); err == nil; {
				_, err = tokens.Token()
			}
			part.Close()
		}
		if !errors.Is(err, io.EOF) {
			return text.Errorf(name, 0, "the workbook is damaged: %s", text.Quote(err.Error()))
		}
	}
	return nil
}

// chooseSheet returns the sheet of the given name or number, or the only visible one with cells.
func chooseSheet(name string, book *excelize.File, o *Options) (string, error) {
	sheets := book.GetSheetList()
	if o != nil && o.Sheet != "" {
		choice := o.Sheet
		if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, choice) }); i >= 0 {
			return sheets[i], nil
		}
		if i, err := strconv.Atoi(choice); err == nil && i >= 1 && i <= len(sheets) {
			return sheets[i-1], nil
		}
		return "", text.Errorf(name, 0, "`sheet`: there is no sheet %s; the workbook has %s", text.Quote(choice), listed(sheets))
	}
	sheets = slices.DeleteFunc(sheets, func(sheet string) bool {
		visible, _ := book.GetSheetVisible(sheet)
		return !visible || isEmptySheet(book, sheet)
	})
	switch {
	case len(sheets) == 0:
		return "", text.Errorf(name, 0, "the workbook is empty")
	case len(sheets) == 1:
		return sheets[0], nil
	case o == nil:
		return "", text.Errorf(name, 0, "the workbook has the sheets %s; save the one to read as a file of its own", listed(sheets))
	}
	return "", text.Errorf(name, 0, "the workbook has the sheets %s; set `sheet` to one of them", listed(sheets))
}

func isEmptySheet(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return true
	}
	defer rows.Close()
	for row := 0; row < excelize.TotalRows && rows.Next(); row++ {
		if cells, err := rows.Columns(); err != nil || text.Filled(cells) > 0 {
			return false
		}
	}
	return true
}

func sheetText(name string, book *excelize.File, sheet string, packed int64) (string, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	var lines []string
	var widths []int
	var size int64
	width, checked := 0, 0
	for len(lines) < excelize.TotalRows && rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", err
		}
		// A row ends in an empty cell only if that has a formula.
		for i, cell := range cells {
			if cell == "" && checked < 100 {
				if checked++; lacksValue(book, sheet, i+1, len(lines)+1) {
					return "", text.Errorf(name, len(lines)+1, "a formula has no stored value; open the workbook in a spreadsheet program, and save it again")
				}
			}
		}
		line := sheetLine(cells)
		lines, widths, width = append(lines, line), append(widths, len(cells)), max(width, len(cells))
		size += int64(len(line))
		if err := text.CheckUnpacked(name, packed, size+int64(width)*int64(len(lines)), maxWorkbookBytes); err != nil {
			return "", err
		}
	}
	var b strings.Builder
	for i, line := range lines {
		if b.WriteString(line); widths[i] > 0 {
			b.WriteString(strings.Repeat("\t", width-widths[i]))
		}
		b.WriteByte('\n')
	}
	return b.String(), rows.Error()
}

// lacksValue reports whether an empty cell has a formula that was never
// calculated, as scripts write them. One that gave empty text has the type of text.
func lacksValue(book *excelize.File, sheet string, column, row int) bool {
	cell, _ := excelize.CoordinatesToCellName(column, row)
	formula, _ := book.GetCellFormula(sheet, cell)
	kind, _ := book.GetCellType(sheet, cell)
	return formula != "" && kind != excelize.CellTypeFormula
}

// sheetLine quotes every cell of text, so that none is split or taken for a
// comment. A lone cell stays as it is: a title, a comment, or a pasted row.
func sheetLine(cells []string) string {
	for i, cell := range cells {
		cell = strings.TrimSpace(strings.Map(func(r rune) rune {
			if r < ' ' {
				return ' '
			}
			return r
		}, cell))
		if len(cells) > 1 && cell != "" && !text.IsNumber(cell) && !text.IsCellError(cell) || strings.Count(cell, `"`)%2 == 1 {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		cells[i] = cell
	}
	return strings.Join(cells, "\t")
}
