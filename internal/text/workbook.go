package text

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
)

// maxWorkbookBytes bounds a workbook after unpacking. A sheet of a million rows
// of ten numbers takes 400 MB.
const maxWorkbookBytes = 2 << 30

// workbook is an .xlsx file (ECMA-376, part 1). excelize would not do: its
// stream gives neither a cell's type and format nor its formula, and its other
// calls store every empty cell, which takes gigabytes for a file of 20 kB.
type workbook struct {
	name    string
	packed  int64
	parts   map[string]*zip.File // by their names in lower case
	index   workbookPart
	strings []string
	formats []cellFormat // by style
}

// workbookPart is xl/workbook.xml.
type workbookPart struct {
	Properties struct {
		From1904 xmlBool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets      []sheetEntry `xml:"sheets>sheet"`
	Calculation struct {
		OnLoad    xmlBool `xml:"fullCalcOnLoad,attr"`
		OnSave    xmlBool `xml:"calcOnSave,attr"`
		Completed xmlBool `xml:"calcCompleted,attr"`
	} `xml:"calcPr"`
}

type sheetEntry struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	Relation string `xml:"id,attr"`
	part     string
}

func (s sheetEntry) isHidden() bool { return s.State != "" && s.State != "visible" }

// xmlBool is an attribute that is true, false or absent.
type xmlBool string

func (b xmlBool) isTrue() bool  { return b == "1" || b == "true" }
func (b xmlBool) isFalse() bool { return b == "0" || b == "false" }

// readWorkbook returns one sheet as tab-separated text, a row to a line, so
// that it is read like any table and messages name its rows.
func readWorkbook(name, raw string, o Options, hasOptions bool) (f File, err error) {
	defer func() {
		if _, ours := errors.AsType[*Error](err); err != nil && !ours {
			err = Errorf(name, 0, "the workbook is damaged: %s", Quote(err.Error()))
		}
	}()
	b, err := openWorkbook(name, raw)
	if err != nil {
		return File{}, err
	}
	entry, passedOver, err := b.chooseSheet(o.Sheet, hasOptions)
	if err != nil {
		return File{}, err
	}
	s, err := b.readSheet(entry, false)
	if err != nil {
		return File{}, err
	}
	if f, err = s.text(o); err != nil {
		return File{}, err
	}
	f.Notes = []string{"sheet " + Quote(entry.Name)}
	if entry.isHidden() {
		f.Notes[0] += ", which is hidden"
	}
	if passedOver != nil {
		f.Notes = append(f.Notes, fmt.Sprintf("%s not read (%s)", prose.Count(len(passedOver), "hidden sheet"), Listed(passedOver)))
	}
	if hidden := s.hiddenParts(); hidden != "" && o.SkipHidden {
		f.Notes = append(f.Notes, hidden+" left out")
	} else if hidden != "" {
		f.Notes = append(f.Notes, hidden+" read like the others"+advice(hasOptions, " (to leave them out, set `hidden` to skip)"))
	}
	if c := b.index.Calculation; s.formulas != nil && (c.OnSave.isFalse() || c.Completed.isFalse()) {
		f.Notes = append(f.Notes, "the workbook was saved without calculating it, so the values of its formulas may be out of date")
	}
	return f, nil
}

// openWorkbook takes the sizes from the archive's directory. archive/zip refuses an
// entry that unpacks to more than the directory says.
func openWorkbook(name, raw string) (*workbook, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, Errorf(name, 0, "the workbook or zip archive is damaged or cut short")
	}
	b := &workbook{name: name, packed: int64(len(raw)), parts: map[string]*zip.File{}}
	var unpacked int64
	for _, f := range archive.File {
		unpacked += int64(min(f.UncompressedSize64, maxWorkbookBytes+1))
		b.parts[partName(f.Name)] = f
	}
	cause := "this is a zip archive and no .xlsx workbook; unpack it first"
	switch {
	case b.parts["xl/workbook.xml"] != nil:
		if err := checkUnpacked(name, b.packed, unpacked, maxWorkbookBytes); err != nil {
			return nil, err
		}
		return b, b.readIndex()
	case b.parts["xl/workbook.bin"] != nil:
		cause = "this is a binary Excel workbook (.xlsb), which is not read; save it as .xlsx or CSV"
	case b.parts["content.xml"] != nil:
		cause = "this is an OpenDocument file, which is not read; save it as .xlsx or CSV"
	case b.parts["word/document.xml"] != nil:
		cause = "this is a Word document, not a table"
	}
	return nil, Errorf(name, 0, "%s", cause)
}

func partName(s string) string { return strings.ToLower(strings.ReplaceAll(s, `\`, "/")) }

// readPart hands the XML of a part to read.
func (b *workbook) readPart(name string, read func(*xml.Decoder) error) error {
	if b.parts[name] == nil {
		return fmt.Errorf("it lacks %s", name)
	}
	part, err := b.parts[name].Open()
	if err != nil {
		return err
	}
	defer part.Close()
	if err := read(xml.NewDecoder(part)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, part) // the checksum comes last
	return err
}

func decodePart[T any](b *workbook, name string, into *T) error {
	return b.readPart(name, func(d *xml.Decoder) error { return d.Decode(into) })
}

// readIndex reads the list of sheets, and the strings and styles that they share.
func (b *workbook) readIndex() error {
	var relations struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := cmp.Or(decodePart(b, "xl/workbook.xml", &b.index), decodePart(b, "xl/_rels/workbook.xml.rels", &relations)); err != nil {
		return err
	}
	targets := map[string]string{}
	named := map[string]string{"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
	for _, r := range relations.List {
		target, isAbsolute := strings.CutPrefix(partName(r.Target), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		targets[r.ID], named[path.Base(r.Type)] = target, target
	}
	for i, s := range b.index.Sheets {
		b.index.Sheets[i].part = targets[s.Relation]
	}
	return cmp.Or(b.readStrings(named["sharedStrings"]), b.readStyles(named["styles"]))
}

func (b *workbook) readStrings(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := decodePart(b, part, &shared)
	for _, item := range shared.Items {
		b.strings = append(b.strings, item.String())
	}
	return err
}

// chooseSheet returns the sheet of the given name or number. Without one, it
// returns the only visible sheet with cells, and the names of the hidden ones.
func (b *workbook) chooseSheet(choice string, hasOptions bool) (chosen sheetEntry, hidden []string, err error) {
	sheets := b.index.Sheets
	var names []string
	if choice != "" {
		for _, s := range sheets {
			if names = append(names, s.Name); strings.EqualFold(s.Name, choice) {
				return s, nil, nil
			}
		}
		if i, err := strconv.Atoi(choice); err == nil && i >= 1 && i <= len(sheets) {
			return sheets[i-1], nil, nil
		}
		return chosen, nil, Errorf(b.name, 0, "`sheet`: there is no sheet %s; the workbook has %s", Quote(choice), Listed(names))
	}
	isFilled := map[string]bool{} // by part, which many entries may share
	for _, entry := range sheets {
		if entry.isHidden() {
			hidden = append(hidden, entry.Name)
			continue
		}
		if _, known := isFilled[entry.part]; !known {
			s, err := b.readSheet(entry, true)
			if err != nil {
				return chosen, nil, err
			}
			isFilled[entry.part] = s.rows != nil
		}
		if isFilled[entry.part] {
			chosen, names = entry, append(names, entry.Name)
		}
	}
	cause := "the workbook has the sheets " + Listed(names)
	switch {
	case len(names) == 1:
		return chosen, hidden, nil
	case names == nil && hidden == nil:
		return chosen, nil, Errorf(b.name, 0, "the workbook is empty")
	case names == nil:
		cause = "the workbook is empty but for the hidden sheets " + Listed(hidden)
	}
	if hasOptions {
		return chosen, nil, Errorf(b.name, 0, "%s; set `sheet` to one of them", cause)
	}
	return chosen, nil, Errorf(b.name, 0, "%s; save the one to read as a file of its own", cause)
}
