package format

import (
	"regexp"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
)

// maxFileBytes leaves room for MaxLinks links in the wordier formats.
const maxFileBytes = 16 << 30

// Options are topology.ReadOptions, already validated.
type Options struct {
	Format, Encoding, Columns, Decimal, MissingPositions string
}

// Read implements topology.Read.
func Read(path string, o Options) (*File, error) {
	d, err := open(path, o)
	if err != nil {
		return nil, err
	}
	return d.read()
}

func open(path string, o Options) (*decoder, error) {
	file, err := text.Load(path, o.Encoding, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return newDecoder(file, o)
}

func (d *decoder) read() (*File, error) {
	if err := d.parse(readNetworkTable); err != nil {
		return nil, err
	}
	return d.build()
}

// parse fills the decoder from its file, with readTable if that is a table.
func (d *decoder) parse(readTable func(*decoder) error) error {
	format := d.options.Format
	if format == "auto" {
		format = detect(d.file.Text)
	}
	read := readTable
	switch format {
	case "stp":
		read = readSTP
	case "tsplib":
		read = readTSPLIB
	case "graphml":
		read = readGraphML
	case "cooja":
		read = readCooja
	case "json":
		read = readJSON
	case "k7":
		read = readK7
	case "tossim":
		read = readTOSSIM
	case "dot":
		read = readDOT
	case "GML", "Pajek", "Matrix Market":
		return d.fileErrorf("this is a %s file, which is not read; save it as GraphML or as an edge list", format)
	}
	if strings.TrimSpace(d.file.Text) == "" {
		return d.fileErrorf("the file is empty")
	}
	if err := read(d); err != nil {
		return err
	}
	if number, offset := d.numbers.Doubt(); number != "" {
		d.offset = offset
		return d.errorf("the mark in %s may be a decimal one or separate thousands; set `decimal` to point or comma", text.Quote(number))
	}
	if len(d.schema.chosen) > 0 {
		return d.fileErrorf("`columns` names %s, which the file does not have", text.Quote(d.schema.chosen[0]))
	}
	return nil
}

// detect tells the format from the start of a file; "" is a table.
func detect(s string) string {
	s = strings.TrimLeft(s, " \t\n")
	s = s[:min(len(s), 1<<16)]
	const comments = `(?:\s|(?:#|//).*\n|/\*(?s:.*?)\*/)*`
	for _, f := range [...]struct{ format, pattern string }{
		{"cooja", `^<(?s:.*?)\bsimconf[\s>]`},
		{"graphml", `^<[?!a-z]`},
		{"k7", `^(?:\{.*\}\s*\n\s*(?:[\w"]+ *, *)*"?(?:src|datetime)"? *,|"?datetime"?,"?src"?,"?dst"?,"?channels?"?,)`},
		{"tossim", `^` + comments + `(?:gain|noise)(?:[ \t]+[-+\d.,e]+){3}[ \t]*(?:\n|$)`},
		{"json", `^` + comments + `(?:\{\s*["}]|\[\s*[\[{\]])`},
		{"GML", `^(?:(?:creator|version) .*\n)*\s*graph\s*\[`},
		{"Pajek", `^\*vertices\b`},
		{"Matrix Market", `^%%matrixmarket`},
		{"dot", `^` + comments + `(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|[^\s{]*)` + comments + `\{`},
		{"stp", `^(?:.*\n){0,40}?\s*(?:33D32945 STP|section[ \t]+(?:graph|comment))\b`},
		{"tsplib", `^(?:.*\n){0,40}?\s*(?:edge_weight_type[ \t]*:|dimension[ \t]*:.*\n(?:.*\n){0,10}?\s*\w+_section\b|node_coord_section\b)`},
	} {
		if regexp.MustCompile(`(?i)` + f.pattern).MatchString(s) {
			return f.format
		}
	}
	return ""
}
