package format

import (
	"strings"

	"github.com/aggsim/aggsim/internal/text"
)

// maxFileBytes leaves room for MaxLinks links in the wordier formats.
const maxFileBytes = 16 << 30

// Options are topology.ReadOptions, already validated.
type Options struct {
	Format, Encoding, Columns, Decimal, MissingPositions, Coordinates, Comments, Sheet, Hidden string
}

// Read implements topology.Read.
func Read(path string, o Options) (*File, error) {
	d, err := open(path, &o)
	if err != nil {
		return nil, err
	}
	return d.read()
}

// open loads a file. The options are nil for one beside a network, such as a
// table of weights, for which users can set none.
func open(path string, o *Options) (*decoder, error) {
	file, err := text.Open(path, o.ofText(), maxFileBytes)
	if err != nil {
		return nil, err
	}
	return newDecoder(file, o)
}

func (o *Options) ofText() *text.Options {
	if o == nil {
		return nil
	}
	return &text.Options{Encoding: o.Encoding, Decimal: o.Decimal, Sheet: o.Sheet, SkipHidden: strings.EqualFold(o.Hidden, "skip")}
}

func (d *decoder) read() (*File, error) {
	if err := d.parse(readNetworkTable); err != nil {
		return nil, err
	}
	return d.build()
}

// reader returns the reader of a format that is no table, or nil.
func reader(format string) func(*decoder) error {
	return map[string]func(*decoder) error{
		"adjacency-list": readAdjacencyList,
		"cooja":          readCooja,
		"dot":            readDOT,
		"gml":            readGML,
		"graphml":        readGraphML,
		"json":           readJSON,
		"k7":             readK7,
		"stp":            readSTP,
		"tossim":         readTOSSIM,
		"tsplib":         readTSPLIB,
	}[format]
}

// parse fills the decoder from its file, with readTable if that is a table.
func (d *decoder) parse(readTable func(*decoder) error) error {
	if strings.TrimSpace(d.file.Text) == "" {
		return d.fileErrorf("the file is empty")
	}
	read := reader(d.options.Format)
	if read == nil {
		// The formats of tables also say what the bare arrays of JSON are.
		if detected := detect(d.file.Text); d.options.Format == "auto" || detected == "json" && !d.wantsDemands {
			if read = reader(detected); read == nil && detected != "" {
				return d.unreadKind(detected)
			}
		}
	}
	if read == nil {
		read = readTable
	}
	if err := read(d); err != nil {
		return err
	}
	if number, offset := d.numbers.Doubt(); number != "" {
		d.offset = offset
		return d.errorf("the mark in %s may be a decimal one or separate thousands; %s", text.Quote(number),
			d.advice("set `decimal` to point or comma", "write it without a mark, or with a decimal point and four decimals"))
	}
	if len(d.schema.chosen) > 0 {
		return d.fileErrorf("`columns` names %s, which the file does not have", text.Quote(d.schema.chosen[0]))
	}
	return nil
}
