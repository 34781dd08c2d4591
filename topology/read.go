package topology

import (
	"cmp"
	"reflect"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/format"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/quality"
)

// ReadOptions settle what a file leaves open. The zero value tells all by content.
type ReadOptions struct {
	Format           string `json:"format" kinds:"file" enum:"auto,positions,edges,probabilities,stp,tsplib,graphml,cooja,json,dot,k7,tossim,gml,matrix,adjacency-list,kml" doc:"the file's format; by default its content tells"`
	Encoding         string `json:"encoding" kinds:"file" doc:"the file's encoding, such as windows-1251, if it is not Unicode or Windows-1252"`
	Columns          string `json:"columns" kinds:"file" doc:"what the columns hold, in order (id,latitude,longitude) or by name (id=mac,cost=delay)"`
	Decimal          string `json:"decimal" kinds:"file" enum:"auto,point,comma" doc:"the decimal mark, where numbers such as 1,234 leave it open"`
	MissingPositions string `json:"missing_positions" kinds:"file" enum:"auto,drop,ignore" doc:"for nodes without a position: auto puts them at the mean of their neighbours, drop leaves them out, ignore uses no positions at all"`
	Coordinates      string `json:"coordinates" kinds:"file" enum:"auto,metres,lon-lat,lat-lon,drawing" doc:"what x and y are: metres, degrees in either order, or places in a drawing; by default the file tells"`
	Comments         string `json:"comments" kinds:"file" enum:"auto,skip,keep" doc:"for rows that start with #, % or // and have the shape of data: auto refuses them, skip takes them for comments, keep for data"`
	Sheet            string `json:"sheet" kinds:"file" doc:"the sheet of a workbook, by its name or its number from 1"`
	Hidden           string `json:"hidden" kinds:"file" enum:"auto,skip" doc:"for a sheet's hidden or filtered rows and hidden columns: auto reads them and says so, skip leaves them out"`
}

func (o ReadOptions) validate() error {
	for _, value := range []*string{&o.Format, &o.Decimal, &o.MissingPositions, &o.Coordinates, &o.Comments, &o.Hidden} {
		*value = cmp.Or(strings.ToLower(*value), "auto")
	}
	for _, f := range option.Fields(reflect.TypeOf(o)) {
		if cause := f.Fault(reflect.ValueOf(o).FieldByIndex(f.Index)); cause != "" {
			return &option.Error{Key: f.Key, Cause: cause}
		}
	}
	return nil
}

// File is what [Read] found in a file.
type File struct {
	// Network has no links if the file gives positions alone; see [Network.Connect].
	Network *Network
	// HasLinks reports whether the file lists links.
	HasLinks bool
	// HasCosts reports whether it gives their costs. If not, a link costs its
	// length, or 1 without positions.
	HasCosts bool
	// HasProbabilities reports whether the file says that links lose frames, or
	// that nodes disturb each other. [ReadProbabilities] reads that from the same file.
	HasProbabilities bool
	// Range is the radio range that the file gives, or 0. It is +Inf for TSPLIB
	// coordinates, which stand for a complete graph.
	Range float64
	// Sinks and Sources are nil if the file names none.
	Sinks   []Node
	Sources []Source
	// UnreadLinks is empty, or names a part of a file without links that was not
	// read but refers to its nodes. It may be the topology, so do not link all pairs unasked.
	UnreadLinks string
	// Summary is one line on what was read, what was ignored and what was assumed.
	Summary string
}

// Read reads a network: a table of positions, links or delivery probabilities,
// or a matrix, as text or in a workbook; or an adjacency list, STP, TSPLIB,
// GraphML, GML, DOT, JSON, GeoJSON, KML, KMZ, Cooja, k7 or TOSSIM. Any may be gzipped. It takes time and
// memory linear in the size of the file. An error names the file, the line and the cause.
func Read(path string, o ReadOptions) (*File, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	f, err := format.Read(path, input.Options(o))
	if err != nil {
		return nil, err
	}
	return &File{
		Network:  &Network{graph: f.Network.Graph, names: f.Network.Names, geometry: f.Network.Geometry, batteries: f.Network.Batteries},
		HasLinks: f.HasLinks, HasCosts: f.HasCosts, HasProbabilities: f.HasProbabilities, Range: f.Range,
		Sinks: f.Sinks, Sources: importSources(f.Sources), UnreadLinks: f.UnreadLinks, Summary: f.Summary,
	}, nil
}

// ReadDemands reads a table of id and weight, and returns the nodes of n whose
// weight is above 0, in the table's order.
func ReadDemands(path string, n *Network) ([]Source, error) {
	sources, err := format.ReadDemands(path, n.content())
	return importSources(sources), err
}

// ReadTree returns the parent that a file gives each node of n, or -1. The file
// is a table of child and parent, or a tree that [Write] wrote in any format.
// It does not check that the hops are links, or that they lead to a sink.
func ReadTree(path string, n *Network) (parent []Node, err error) {
	return format.ReadTree(path, n.content())
}

// Probabilities say how often a frame crosses each link.
type Probabilities struct {
	// Arcs are sorted by From, then To. They leave out the probabilities of 0.
	// For a trace, they are means over time and channels.
	Arcs []Arc
	// Interference holds the pairs in which To never receives a frame from From,
	// but is disturbed by it. They are sorted like Arcs, and their P is 0.
	Interference []Arc
	// Trace is sorted by time. It is nil unless the file goes by time or channel.
	Trace []Measurement
	// Summary is one line on what was read and what was ignored.
	Summary string
	// RSSI holds the mean strength in dBm of each of the Arcs, or NaN. It is nil if the file gives none.
	RSSI []float64
	// NoCapture says that the file describes a simulator's medium in which any overlap destroys a frame.
	NoCapture bool
}

// Arc is the probability P that To hears a frame which From sends.
type Arc struct {
	From, To Node
	P        float64
}

// Measurement is the quality of a link, in one direction, at one time.
type Measurement struct {
	// Time counts from the first measurement in the file.
	Time     time.Duration
	From, To Node
	// Channel is the radio channel, or -1 if the measurement holds for all.
	Channel int
	// P is the share of frames that arrived.
	P float64
	// RSSI is their mean strength in dBm, or NaN.
	RSSI float64
}

// ReadProbabilities reads link qualities for the nodes of n: from a table of
// sender, receiver and probability, a k7 trace, a TOSSIM gain file, a Cooja
// simulation, or the probabilities among the attributes of a graph's links.
// It ignores self-links, rows without a probability and nodes
// that n lacks, and says so in the summary.
func ReadProbabilities(path string, n *Network) (*Probabilities, error) {
	p, err := format.ReadProbabilities(path, n.content())
	if err != nil {
		return nil, err
	}
	arc := func(a quality.Arc) Arc { return Arc(a) }
	return &Probabilities{
		Arcs:         convert(p.Arcs, arc),
		Interference: convert(p.Interference, arc),
		Trace:        convert(p.Trace, func(m quality.Measurement) Measurement { return Measurement(m) }),
		Summary:      p.Summary,
		RSSI:         p.RSSI,
		NoCapture:    p.NoCapture,
	}, nil
}

func (n *Network) content() *content.Network {
	return &content.Network{Graph: n.graph, Names: n.names, Geometry: n.geometry, Batteries: n.batteries}
}

func importSources(sources []content.Source) []Source {
	return convert(sources, func(s content.Source) Source { return Source(s) })
}

// convert maps a slice, and keeps nil apart from empty.
func convert[From, To any](from []From, f func(From) To) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = f(x)
	}
	return to
}
