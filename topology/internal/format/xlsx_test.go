package format

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// workbook returns the bytes of a workbook with the sheets Sheet1, Sheet2 and so on.
func workbook(sheets ...[][]any) string {
	book := excelize.NewFile()
	defer book.Close()
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		must(book.NewSheet(name))
		for r, row := range rows {
			must(0, book.SetSheetRow(name, fmt.Sprint("A", r+1), &row))
		}
	}
	return must(book.WriteToBuffer()).String()
}

func zipped(entries ...string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for i := 0; i < len(entries); i += 2 {
		must(io.WriteString(must(w.Create(entries[i])), entries[i+1]))
	}
	must(0, w.Close())
	return b.String()
}

// rawWorkbook is the least that makes a workbook of the rows of one sheet.
func rawWorkbook(rows string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" Type="` + relations + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	return zipped("_rels/.rels", relation("officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+relations+`"><sheets><sheet name="s" sheetId="1" r:id="r1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml"),
		"xl/worksheets/sheet1.xml", "<worksheet "+main+"><sheetData>"+rows+"</sheetData></worksheet>")
}

const rawRows = `<row r="1"><c r="A1" t="str"><v>x</v></c><c r="B1" t="inlineStr"><is><t>y</t></is></c></row><row r="3"><c r="A3"><f>1+2</f><v>3</v></c>`

func TestWorkbooks(t *testing.T) {
	positions := [][]any{{"Survey"}, {}, {"id", "x", "y", "sink", "note"}, {"#1", 0.1234567890123, 2, true, "two\nlines, \"quoted\""}, {"007", "3,5", 4e-7, false}}
	links := [][]any{{"from", "to", "cost"}, {1, 2, 2.5}}
	both := workbook(positions, nil, links)
	checkReads(t, []readCase{
		{content: workbook(nil, positions), want: "#1(0.1234567890123,2) 007(3.5,4e-07) sink:#1"},
		{content: workbook([][]any{{nil, "a", "b"}, {"a", nil, 3}, {"b", 3}}), want: "a b a-b:3"},
		{content: workbook([][]any{{"id,x,y"}, {"a,1,2"}}), want: "a(1,2)"},
		{content: workbook([][]any{{"id", "x", "y"}, {}, {"a", 1, "north"}}), want: `f:3: y: "north" is not a number`},
		{content: both, want: `f: the workbook has the sheets "Sheet1", "Sheet3"; set`},
		{content: both, want: "1 2 1-2:2.5", options: Options{Sheet: "sheet3"}},
		{content: both, want: "1 2 1-2:2.5", options: Options{Sheet: "3"}},
		{content: both, want: "f: `sheet`: there is no sheet", options: Options{Sheet: "4"}},
		{content: both[:len(both)/2], want: "f: the workbook or zip archive is damaged"},
		{content: "id,x,y\n", want: "f: `sheet` applies to", options: Options{Sheet: "1"}},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>4</v></c></row>`), want: "1(3,4)"},
		{content: rawWorkbook(rawRows + `<c r="B3"><f>2*2</f><v/></c></row>`), want: "f:3: a formula has no stored value"},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>4</v></c></row><row r="4"><c r="A4"><v>5`), want: "f: the workbook is damaged"},
		{content: zipped("content.xml", ""), want: "f: this is an OpenDocument file"},
		{content: zipped("a.csv", ""), want: "f: this is a zip archive"},
	})
}

func TestWorkbookBombsAreRefusedInLittleMemory(t *testing.T) {
	var b strings.Builder
	w := zip.NewWriter(&b)
	must(w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 30}))
	must(0, w.Close())
	corners := rawWorkbook(`<row r="1"><c r="XFD1"><v>1</v></c></row><row r="20000"><c r="A20000"><v>1</v></c></row>`)
	for _, content := range []string{b.String(), corners} {
		bytes := allocated(func() {
			_, err := readText(content, Options{})
			wantError(t, err, "past the limit for archives")
		})
		if bytes > 64<<20 {
			t.Errorf("it took %d MiB", bytes>>20)
		}
	}
}

// FuzzSheet varies the XML of a sheet, since a changed archive only fails its checksum.
func FuzzSheet(f *testing.F) {
	f.Add(rawRows + `<c r="B3" t="s"><v>4</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		_, err := readText(rawWorkbook(rows), Options{})
		checkFault(t, err)
	})
}
