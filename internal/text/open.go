package text

import "strings"

// Options settle what a file of text or a workbook leaves open. They are nil
// for a file for which users can set none, so that no message recommends one.
type Options struct {
	Encoding   string
	Decimal    string // "point" or "comma", if the user said which
	Sheet      string // a name, or a number from 1
	SkipHidden bool   // leave out the hidden rows and columns of the sheet
}

// Open reads a file of at most limit bytes: text, the KML of a KMZ file, or one sheet of an .xlsx
// workbook, which comes as a line for each row. Any may be gzipped.
// [OpenTable] finds the table in [File.Rows], and File.Numbers reads its numbers.
func Open(path string, o *Options, limit int64) (File, error) {
	raw, err := readRaw(path, limit)
	if err != nil {
		return File{}, err
	}
	return Parse(path, raw, o)
}

// Parse is [Open] for the content of a file.
func Parse(name, raw string, o *Options) (f File, err error) {
	var given Options
	if o != nil {
		given = *o
	}
	if raw, err = unpackKMZ(name, raw); err != nil {
		return File{}, err
	}
	switch {
	case isZip(raw):
		f, err = readWorkbook(name, raw, given, o != nil)
	case given.Sheet != "":
		err = Errorf(name, 0, "`sheet` applies to .xlsx workbooks, and this is none")
	case given.SkipHidden:
		err = Errorf(name, 0, "`hidden` applies to .xlsx workbooks, and this is none")
	default:
		if f, err = decodeRaw(name, raw, given.Encoding); f.Guess != "" {
			f.Notes = []string{"text taken as " + f.Guess + advice(o != nil, " (see `encoding`)")}
		}
	}
	f.Numbers.Mark = map[string]byte{"point": '.', "comma": ','}[strings.ToLower(given.Decimal)]
	return f, err
}

// Rows returns the file's rows, with the separator if that is known.
func (f File) Rows() Rows {
	if f.IsSheet {
		return Rows{Text: f.Text, Separator: '\t'}
	}
	return Rows{Text: f.Text}
}

func advice(hasOptions bool, s string) string {
	if hasOptions {
		return s
	}
	return ""
}
