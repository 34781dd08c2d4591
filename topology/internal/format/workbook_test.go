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
func rawWorkbook(rows string) string { return rawWorkbookWith("", rows) }

// rawWorkbookWith also takes the workbook's settings.
func rawWorkbookWith(settings, rows string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" Type="` + relations + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	return zipped("_rels/.rels", relation("officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+relations+`"><sheets><sheet name="s" sheetId="1" r:id="r1"/></sheets>`+settings+`</workbook>`,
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
		{content: rawWorkbook(rawRows + `<c r="B3"><f>2*2</f><v/></c></row>`), want: "f:3: the formula in B3 was never calculated"},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>4</v></c></row><row r="4"><c r="A4"><v>5`), want: "f: the workbook is damaged"},
		{content: zipped("content.xml", ""), want: "f: this is an OpenDocument file"},
		{content: zipped("a.csv", ""), want: "f: this is a zip archive"},
	})
}

// edited returns a workbook of one sheet, after changes to it.
func edited(rows [][]any, changes ...func(*excelize.File) error) string {
	book := must(excelize.OpenReader(strings.NewReader(workbook(rows))))
	defer book.Close()
	for _, change := range changes {
		must(0, change(book))
	}
	return must(book.WriteToBuffer()).String()
}

// formatted gives a range of cells a built-in number format, or one with a code.
func formatted(cells string, id int, code string) func(*excelize.File) error {
	return func(book *excelize.File) error {
		style := &excelize.Style{NumFmt: id}
		if code != "" {
			style.CustomNumFmt = &code
		}
		return book.SetCellStyle("Sheet1", cells[:2], cells[len(cells)-2:], must(book.NewStyle(style)))
	}
}

func merged(cells string) func(*excelize.File) error {
	return func(book *excelize.File) error { return book.MergeCell("Sheet1", cells[:2], cells[3:]) }
}

func TestACellMeansWhatItsTypeAndFormatSay(t *testing.T) {
	shares := func(header string, there, back any) [][]any {
		return [][]any{{"from", "to", header}, {"p", "q", there}, {"q", "p", back}}
	}
	place := func(id, x, y any) [][]any { return [][]any{{"id", "x", "y"}, {id, x, y}} }
	comma := Options{Decimal: "comma"}
	checkReads(t, []readCase{
		{content: edited(shares("prr [%]", 0.25, 0.8), formatted("C2:C3", 9, "")), want: "p q p-q:5"},
		{content: edited(shares("prr [%]", 0.25, 80), formatted("C2", 0, "[Red]0.0%")), want: "p q p-q:5"},
		{content: edited(shares("prr", 25, 80), formatted("C2:C3", 0, `0" %"`)), want: "p q p-q:5"},
		{content: edited([][]any{{"p", "q", 0.25}, {"q", "p", 0.8}}, formatted("C1:C2", 10, "")), want: "p q p-q:5"},
		{content: edited([][]any{{nil, "p", "q"}, {"p", 0, 0.25}, {"q", 0.8, 0}}, formatted("B2:C3", 9, "")), want: "p q p-q:5", options: Options{Format: "probabilities"}},
		{content: edited(place("p", 0.5, 1), formatted("B2", 9, "")), want: `f:2: x cannot be a percentage, as "50%" is`},
		{content: edited(place("p", 1, 44621), formatted("C2", 14, "")), want: `f:2: y: "2022-03-01" is not a number`},
		{content: edited(place("p", 1, 44621.75), formatted("C2", 0, `[$-407]d\.\ mmm`)), want: `f:2: y: "2022-03-01 18:00:00" is not`},
		{content: edited(place("p", 1.5, 1), formatted("B2", 0, "[h]:mm")), want: `f:2: x: "36:00:00" is not a number`},
		{content: edited(place("p", 1.5, 2), formatted("B2", 0, `[Red]0.0" m";\-0.0\ \m`), formatted("C2", 0, "0.0E+00")), want: "p(1.5,2)"},
		{content: workbook(place("p", true, 1)), want: `f:2: x: "TRUE" is not a number`},
		{content: workbook([][]any{{nil, "p", "q"}, {"p", false, true}, {"q", true, false}}), want: "p q p-q:1"},
		{content: workbook([][]any{{"x", "y", "id"}, {1, 2, "#REF!"}}), want: "f:2: id is a spreadsheet's error"},
		{content: workbook(place(2.5, 7.625, "1,5")), want: "2.5(7.625,1.5)"},
		{content: workbook(place(2.5, 7.625, "1,5")), want: "2.5(7.625,1.5)", options: comma},
		{content: workbook(place("p", 7.625, "7.625")), want: "p(7.625,7625)", options: comma},
		{content: workbook(place("p", "1,5", "7.625")), want: `f:2: the mark in "7.625"`},
		{content: `[{"id":"p","x":7.625,"y":"1.250"}]`, want: "p(7.625,1250)", options: comma},
		{content: `graph [ node [ id 0 x 7.625 y "1,5" ] ]`, want: "0(7.625,1.5)"},
		{content: rawWorkbook(`<row><c><v>2.2000000000000002</v></c><c><v>1E-1</v></c><c><v>0.33333333333333331</v></c></row>` +
			`<row><c><v>2.3000000000000003</v></c><c><v>4</v></c><c><v>5</v></c></row>`),
			want: "2.2(0.1,0.3333333333333333) 2.3(4,5)", options: Options{Columns: "id,x,y"}},
	})
}

func TestFormulasMustHaveBeenCalculated(t *testing.T) {
	const onLoad, zero = `<calcPr fullCalcOnLoad="1"/>`, `<c r="B3"><f>A3-3</f><v>0</v></c></row>`
	late := rawRows + `<c r="B3"><v>4</v></c></row>` + strings.Repeat(`<row><c><v>1</v></c><c><v>2</v></c><c r="F1"><v>3</v></c></row>`, 200)
	checkReads(t, []readCase{
		{content: rawWorkbook(rawRows + zero), want: "1(3,0)"},
		{content: rawWorkbookWith(onLoad, rawRows+zero), want: "f:3: the formula in B3 was never calculated"},
		{content: rawWorkbookWith(onLoad, rawRows+zero+`<row><c><v>1</v></c><c><f>A4+1</f><v>2</v></c></row>`), want: "1(3,0) 2(1,2)"},
		{content: rawWorkbook(late + `<row><c><v>1</v></c><c><f t="shared" si="0"/></c></row>`), want: "f:204: the formula in B204"},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>4</v></c><c t="str"><f>""</f><v></v></c></row>`), want: "1(3,4)"},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>4</v></c><c r="AB3" t="str"><f>1</f></c></row>`), want: "f:3: the formula in AB3"},
	})
	if f := must(readText(rawWorkbookWith(`<calcPr calcOnSave="0"/>`, rawRows+zero), Options{})); !strings.Contains(f.Summary, "out of date") {
		t.Errorf("no warning in %s", f.Summary)
	}
}

func TestMergedCells(t *testing.T) {
	twoRows := [][]any{{"mote", "Place (km)", nil, "demand"}, {nil, "x", "y"}, {"p", 0, 0, 0}, {"q", 1, 2, 4}}
	const want = "p(0,0) q(1000,2000) q*4"
	checkReads(t, []readCase{
		{content: edited(twoRows, merged("A1:A2"), merged("B1:C1"), merged("D1:D2")), want: want},
		{content: workbook(twoRows), want: want},
		{content: "mote,Place (km),,demand\n,x,y,\np,0,0,0\nq,1,2,4\n", want: want},
		{content: "Surveyed,in May\n,x,y\n0,1,2\n", want: "1(1,2)"},
		{content: edited([][]any{{"mote", "x", "y"}, {nil, "km", "km"}, {"q", 1, 2}}, merged("A1:A2")), want: "q(1000,2000)"},
		{content: edited([][]any{{"from", "to"}, {"hub", "p"}, {nil, "q"}, {nil, "r"}}, merged("A2:A4")), want: "hub p q r hub-p:1 hub-q:1 hub-r:1"},
		{content: edited([][]any{{"Site 2"}, {"p", 1.5, 2}, {"q", 3, 4}}, merged("A1:C1")), want: "p(1.5,2) q(3,4)"},
		{content: edited([][]any{{"id", "x", nil, "y"}, {"p", 1, nil, 2}, {}, {"q", 3, nil, 4}},
			merged("B1:C1"), merged("A2:A3"), merged("B2:C3"), merged("D2:D3")), want: "p(1,2) q(3,4)"},
		{content: rawWorkbook(rawRows + `<c r="B3"><v>9</v></c></row><mergeCell ref="A3:XFD1048576"/>`), want: "1(3,3)"},
	})
}

func TestHiddenPartsOfAWorkbook(t *testing.T) {
	rows := [][]any{{"id", "demand", "x", "y"}, {"p", 0, 0, 0}, {"q", 5, 1, 1}, {"r", 2, 3, 4}}
	filtered := edited(rows,
		func(b *excelize.File) error { return b.SetRowVisible("Sheet1", 3, false) },
		func(b *excelize.File) error { return b.SetColVisible("Sheet1", "B", false) })
	withOld := edited(rows, func(b *excelize.File) error {
		must(b.NewSheet("Old"))
		must(0, b.SetSheetRow("Old", "A1", &[]any{"z", 1.5, 2}))
		return b.SetSheetVisible("Old", false)
	})
	for _, c := range []struct {
		readCase
		note string
	}{
		{readCase{filtered, "p(0,0) q(1,1) r(3,4) q*5 r*2", Options{}}, "1 hidden or filtered row and 1 hidden column read like the others"},
		{readCase{filtered, "p(0,0) r(3,4)", Options{Hidden: "skip"}}, "1 hidden or filtered row and 1 hidden column left out"},
		{readCase{withOld, "p(0,0) q(1,1) r(3,4) q*5 r*2", Options{}}, `1 hidden sheet not read ("Old")`},
		{readCase{withOld, "z(1.5,2)", Options{Sheet: "old"}}, `sheet "Old", which is hidden`},
	} {
		if f, err := readText(c.content, c.options); err != nil {
			t.Error(err)
		} else if spell(f) != c.want || !strings.Contains(f.Summary, c.note) {
			t.Errorf("got %s (%s), want %s (%s)", spell(f), f.Summary, c.want, c.note)
		}
	}
}

func TestFarColumnsTakeLittleMemory(t *testing.T) {
	const far = `<c r="XFD1" t="str"><v>note</v></c></row>`
	content := rawWorkbook(`<row><c t="str"><v>x</v></c><c t="str"><v>y</v></c>` + far + strings.Repeat(`<row><c><v>1</v></c><c><v>2</v></c>`+far, 300))
	if bytes := allocated(func() { must(readText(content, Options{})) }); bytes > 256<<20 { // a record for each empty cell would take 1 GB
		t.Errorf("it took %d MiB", bytes>>20)
	}
}

func TestWorkbookBombsAreRefusedInLittleMemory(t *testing.T) {
	var b strings.Builder
	w := zip.NewWriter(&b)
	must(w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 30}))
	must(0, w.Close())
	corners := rawWorkbook(`<row r="1"><c r="XFD1"><v>1</v></c></row>` + strings.Repeat(`<row><c><v>1</v></c></row>`, 20_000))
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
