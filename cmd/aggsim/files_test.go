package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/xuri/excelize/v2"
)

func TestSheetOfAWorkbookReachesTheResults(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	for sheet, latitude := range map[string]float64{"Sheet1": 50.001, "Far": 50.002} {
		_, err := book.NewSheet(sheet)
		must(t, err)
		must(t, book.SetSheetRow(sheet, "A1", &[]string{"id", "latitude", "longitude"}))
		must(t, book.SetSheetRow(sheet, "A2", &[]float64{1, 50, 10}))
		must(t, book.SetSheetRow(sheet, "A3", &[]float64{2, latitude, 10}))
	}
	must(t, book.SetSheetRow("Sheet1", "A4", &[]float64{3, 50, 10}))
	must(t, book.SetRowVisible("Sheet1", 4, false))
	content, err := book.WriteToBuffer()
	must(t, err)
	folder := newWorkFolder(t, []txtar.File{
		{Name: "book.xlsx", Data: content.Bytes()},
		{Name: "s.yaml", Data: []byte("{topology: {path: book.xlsx, sheet: Far}, strategies: [spt], functions: [linear], " +
			"repetitions: 1, output: {nodes: true}, figures: []}")},
		{Name: "h.yaml", Data: []byte("{topology: {path: book.xlsx, sheet: Sheet1, hidden: skip}, strategies: [spt], repetitions: 1, " +
			"figures: []}")},
	})
	for command, want := range map[string]string{
		"tree book.xlsx": `the sheets "Sheet1", "Far"; set --sheet`,
		"tree book.xlsx -s spt -f linear --sheet=1":                   "111.229",
		"tree book.xlsx -s spt -f linear --sheet=2":                   "222.458",
		"tree book.xlsx -s spt -f linear --sheet=Far --out t.geojson": `"LineString", "coordinates": [[10, 50.002], [10, 50]]`,
		"tree book.xlsx -s spt --sheet=1":                             "1 hidden or filtered row read like the others",
		"tree book.xlsx -s spt --sheet=1 --hidden=skip":               "2 nodes, 1 link",
		"plan book.xlsx --range=200 --sheet=1 --hidden=skip":          "2 nodes, 1 on batteries",
		"run h.yaml --out shown":                                      "1 hidden or filtered row left out",
		"run s.yaml --out out":                                        ",50.002,10",
	} {
		o := folder.outcome(t, nil, strings.Fields(command))
		if got := o.stdout + o.stderr + o.files["t.geojson"] + o.files["out/nodes.csv"]; !strings.Contains(got, want) {
			t.Errorf("aggsim %s gives\n%s\nwant %s", command, got, want)
		}
	}
}

func TestHiddenRowsOfSideTablesAreNoted(t *testing.T) {
	files := []txtar.File{
		{Name: "n.csv", Data: []byte("id,x,y\ns,0,0\na,10,0\nb,20,0\n")},
		{Name: "s.yaml", Data: []byte("{topology: {path: n.csv, sink: s}, sources: {path: weights.xlsx}, functions: [linear], " +
			"strategies: [{kind: file, path: tree.xlsx}], simulation: {channel: {kind: measured, path: links.xlsx}}, " +
			"repetitions: 1, figures: []}")},
	}
	tables := map[string][][]string{
		"weights.xlsx": {{"id", "weight"}, {"a", "1"}, {"b", "2"}},
		"tree.xlsx":    {{"child", "parent"}, {"a", "s"}, {"b", "a"}},
		"links.xlsx":   {{"sender", "receiver", "probability"}, {"a", "s", "1"}, {"b", "a", "1"}},
	}
	for name, rows := range tables {
		book := excelize.NewFile()
		for i, row := range rows {
			must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
		}
		must(t, book.SetRowVisible("Sheet1", 3, false))
		content, err := book.WriteToBuffer()
		must(t, errors.Join(err, book.Close()))
		files = append(files, txtar.File{Name: name, Data: content.Bytes()})
	}
	o := newWorkFolder(t, files).outcome(t, nil, strings.Fields("run s.yaml --out out"))
	for name := range tables {
		if got := o.stdout + o.stderr; !regexp.MustCompile(name + ".*1 hidden or filtered row read").MatchString(got) {
			t.Errorf("no note on the hidden row of %s in\n%s", name, got)
		}
	}
}
