// Package format reads a network file: it tells the format, and runs its reader
// on a decoder. The readers are in the packages below, by family. Package
// topology documents the exported functions.
package format

import (
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/format/benchmarks"
	"github.com/aggsim/aggsim/topology/internal/format/graphs"
	"github.com/aggsim/aggsim/topology/internal/format/jsonfile"
	"github.com/aggsim/aggsim/topology/internal/format/tables"
	"github.com/aggsim/aggsim/topology/internal/format/traces"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/quality"
)

// maxFileBytes leaves room for MaxLinks links in the wordier formats.
const maxFileBytes = 16 << 30

// Read implements topology.Read.
func Read(path string, o input.Options) (*content.File, error) {
	d, err := open(path, &o, input.ForNetwork)
	if err != nil {
		return nil, err
	}
	return d.Build()
}

// ReadDemands implements topology.ReadDemands.
func ReadDemands(path string, n *content.Network) ([]content.Source, error) {
	d, err := open(path, nil, input.ForDemands)
	if err != nil {
		return nil, err
	}
	return d.Demands(n)
}

// ReadTree implements topology.ReadTree.
func ReadTree(path string, n *content.Network) (parent []content.Node, err error) {
	d, err := open(path, nil, input.ForTree)
	if err != nil {
		return nil, err
	}
	return d.Parents(n)
}

// ReadProbabilities implements topology.ReadProbabilities.
func ReadProbabilities(path string, n *content.Network) (*quality.Probabilities, error) {
	d, err := open(path, nil, input.ForQuality)
	if err != nil {
		return nil, err
	}
	return d.Probabilities(n)
}

func open(path string, o *input.Options, purpose input.Purpose) (*decode.Decoder, error) {
	file, err := text.Open(path, o.OfText(), maxFileBytes)
	if err != nil {
		return nil, err
	}
	return parse(file, o, purpose)
}

// reader returns the reader of a format that is no table, or nil.
func reader(format string) func(*decode.Decoder) error {
	return map[string]func(*decode.Decoder) error{
		"adjacency-list": tables.ReadAdjacencyList,
		"cooja":          traces.ReadCooja,
		"dot":            graphs.ReadDOT,
		"gml":            graphs.ReadGML,
		"graphml":        graphs.ReadGraphML,
		"json":           jsonfile.Read,
		"k7":             traces.ReadK7,
		"kml":            graphs.ReadKML,
		"stp":            benchmarks.ReadSTP,
		"tossim":         traces.ReadTOSSIM,
		"tsplib":         benchmarks.ReadTSPLIB,
	}[format]
}

// chooseReader goes by the `format` option, else by the file's content.
func chooseReader(in *input.Input) (func(*decode.Decoder) error, error) {
	if read := reader(in.Options.Format); read != nil {
		return read, nil
	}
	// The formats of tables also say what the bare arrays of JSON are.
	switch detected := detect(in.File.Text); {
	case detected == "", in.Purpose == input.ForDemands, in.Options.Format != "auto" && detected != "json":
		return tables.Read, nil
	case reader(detected) == nil:
		return nil, in.UnreadKind(detected)
	default:
		return reader(detected), nil
	}
}

// parse returns a decoder that its reader has filled from the file.
func parse(file text.File, o *input.Options, purpose input.Purpose) (*decode.Decoder, error) {
	in, err := input.New(file, o, purpose)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(file.Text) == "" {
		return nil, in.FileErrorf("the file is empty")
	}
	read, err := chooseReader(in)
	if err != nil {
		return nil, err
	}
	d := decode.New(in)
	if err := read(d); err != nil {
		return nil, err
	}
	return d, in.Finish()
}
