// Package encode writes networks and trees, one format to a file of this package.
package encode

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/coordinates"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// Write implements topology.Write.
func Write(path string, d content.Drawing) error {
	write, err := Writer(filepath.Ext(path), d)
	if err != nil {
		return text.Errorf(path, 0, "%v", err)
	}
	return atomicfile.Write(path, write)
}

// Writer checks d, and returns what writes it in the format of a file's extension.
func Writer(extension string, d content.Drawing) (func(io.Writer) error, error) {
	extension = strings.ToLower(extension)
	write := map[string]func(*encoder, *bufio.Writer){
		".csv": (*encoder).csv, ".graphml": (*encoder).graphML, ".dot": (*encoder).dot, ".gv": (*encoder).dot,
		".stp": (*encoder).stp, ".json": (*encoder).json, ".geojson": (*encoder).geoJSON, ".kml": (*encoder).kml,
	}[extension]
	if write == nil {
		known := []string{".csv", ".graphml", ".dot", ".stp", ".json", ".geojson", ".kml"}
		return nil, errors.New(option.Unknown("extension", extension, known))
	}
	e, err := newEncoder(d)
	if err != nil {
		return nil, err
	}
	if extension == ".geojson" && (d.Network.Raw == nil || len(e.nodes) == 0) {
		return nil, errors.New("GeoJSON needs positions, and the network has none; write .json or .graphml")
	}
	if extension == ".kml" && !e.isOnEarth() {
		return nil, errors.New("KML needs latitude and longitude, UTM or Web Mercator, " +
			"and the network has no place on Earth; write .geojson or .json")
	}
	return func(file io.Writer) error {
		w := bufio.NewWriterSize(file, 1<<16)
		write(e, w) // w keeps the first error for Flush
		return w.Flush()
	}, nil
}

// encoder holds a drawing as two tables, of nodes and of links, for any format to write.
type encoder struct {
	content.Drawing
	nodes          []content.Node
	isSink         []bool
	weight         []int
	nodeAttributes []attribute[content.Node]
	linkAttributes []attribute[encodedLink]
}

type encodedLink struct {
	content.Hop
	tree string
}

// attribute is a column of the table of nodes or of links.
type attribute[T any] struct {
	name string
	kind string // as GraphML calls it: double, long, boolean or string
	// value returns the attribute as plain text; "" means none.
	value func(T) string
	// word, if set, stands in place of some of the numbers.
	word string
}

func (a attribute[T]) isText() bool { return a.kind == "string" }

func newEncoder(d content.Drawing) (*encoder, error) {
	n := d.Network
	if n == nil {
		return nil, errors.New("there is no network to write")
	}
	e := &encoder{Drawing: d, isSink: make([]bool, n.Len()), weight: make([]int, n.Len())}
	named, labels := slices.Clone(d.Sinks), slices.Clone(n.Names.Listed())
	for _, s := range d.Sources {
		named = append(named, s.Node)
	}
	cables := false
	for _, tree := range d.Trees {
		labels = append(labels, tree.Name)
		for _, h := range tree.Hops {
			if named = append(named, h.Child, h.Parent); h.Cable != "" {
				cables, labels = true, append(labels, h.Cable)
			}
		}
	}
	shown := make([]bool, n.Len())
	for _, v := range named {
		if v < 0 || int(v) >= n.Len() {
			return nil, fmt.Errorf("node %d is not among the network's %d", v, n.Len())
		}
		shown[v] = true
	}
	if slices.Contains(n.Names.Listed(), "") {
		return nil, errors.New("a node has an empty id")
	}
	if i := slices.IndexFunc(labels, isUnwritable); i >= 0 {
		return nil, fmt.Errorf("the name %s has a control character, which files cannot hold", text.Quote(labels[i]))
	}
	for v := range content.Node(n.Len()) {
		if shown[v] || len(d.Trees) == 0 {
			e.nodes = append(e.nodes, v)
		}
	}
	for _, v := range d.Sinks {
		e.isSink[v] = true
	}
	for _, s := range d.Sources {
		e.weight[s.Node] += s.Weight
	}
	e.describeNodes()
	e.describeLinks(cables)
	return e, nil
}

func isUnwritable(s string) bool {
	return !utf8.ValidString(s) || strings.ContainsFunc(s, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' || r == 0xfffe || r == 0xffff
	})
}

func (e *encoder) hasHeights() bool {
	return slices.ContainsFunc(e.Network.Raw, func(at spatial.Point) bool { return at.Z != 0 })
}

func (e *encoder) isOnEarth() bool {
	if e.Network.Raw == nil || len(e.nodes) == 0 {
		return false
	}
	_, _, known := e.Network.Degrees(0)
	return known
}

// place returns where v stands, in longitude and latitude if those are known.
func (e *encoder) place(v content.Node) spatial.Point {
	at := e.Network.Raw[v]
	if longitude, latitude, known := e.Network.Degrees(v); known {
		at.X, at.Y = math.Remainder(longitude, 360), latitude
	}
	return at
}

// besidePosition returns the nodes' attributes for a format that has its own way to give their places.
func (e *encoder) besidePosition() []attribute[content.Node] {
	return slices.DeleteFunc(slices.Clone(e.nodeAttributes), func(a attribute[content.Node]) bool {
		return slices.Contains([]string{"x", "y", "z", "longitude", "latitude"}, a.name) || a.name == "metric" && e.isOnEarth()
	})
}

func (e *encoder) positions() iter.Seq[spatial.Point] {
	return func(yield func(spatial.Point) bool) {
		for _, v := range e.nodes {
			if !yield(e.Network.Raw[v]) {
				return
			}
		}
	}
}

// battery returns the joules of v, the word mains, or "".
func (e *encoder) battery(v content.Node) string {
	switch b := e.Network.Batteries; {
	case int(v) >= len(b) || b[v] == 0:
		return ""
	case math.IsInf(b[v], 1):
		return content.Mains
	default:
		return text.Decimal(b[v])
	}
}

func (e *encoder) describeNodes() {
	add := func(name, kind string, value func(content.Node) string) {
		e.nodeAttributes = append(e.nodeAttributes, attribute[content.Node]{name: name, kind: kind, value: value})
	}
	if n := e.Network; n.Raw != nil {
		x, y := "x", "y"
		if n.Metric == geometry.Globe {
			x, y = "longitude", "latitude"
		}
		add(x, "double", func(v content.Node) string { return text.Decimal(n.Raw[v].X) })
		add(y, "double", func(v content.Node) string { return text.Decimal(n.Raw[v].Y) })
		if e.hasHeights() {
			add("z", "double", func(v content.Node) string { return text.Decimal(n.Raw[v].Z) })
		}
		// Metres that look like degrees must say what they are.
		if n.Metric != geometry.Globe && (n.Metric != geometry.Plane || coordinates.LookLikeDegrees(e.positions())) {
			add("metric", "string", func(content.Node) string { return n.Metric.String() })
		}
	}
	add("sink", "boolean", func(v content.Node) string { return strconv.FormatBool(e.isSink[v]) })
	if e.Sources != nil {
		add("demand", "long", func(v content.Node) string { return strconv.Itoa(e.weight[v]) })
	}
	if e.Network.Batteries != nil {
		add("battery_j", "double", e.battery)
	}
	if slices.Contains(e.Network.Batteries, math.Inf(1)) {
		e.nodeAttributes[len(e.nodeAttributes)-1].word = content.Mains
	}
}

func (e *encoder) describeLinks(cables bool) {
	add := func(name, kind string, value func(encodedLink) string) {
		e.linkAttributes = append(e.linkAttributes, attribute[encodedLink]{name: name, kind: kind, value: value})
	}
	add("cost", "double", func(l encodedLink) string { return text.Decimal(l.Cost) })
	if len(e.Trees) > 0 {
		add("load", "long", func(l encodedLink) string { return strconv.Itoa(l.Load) })
		add("strategy", "string", func(l encodedLink) string { return l.tree })
	}
	if cables {
		add("cable", "string", func(l encodedLink) string { return l.Cable })
	}
}

// links yields the trees' hops, or without trees the network's links.
func (e *encoder) links() iter.Seq[encodedLink] {
	return func(yield func(encodedLink) bool) {
		for _, tree := range e.Trees {
			for _, h := range tree.Hops {
				if !yield(encodedLink{h, tree.Name}) {
					return
				}
			}
		}
		if len(e.Trees) > 0 {
			return
		}
		for _, u := range e.nodes {
			heads, costs := e.Network.Arcs(u)
			for i, v := range heads {
				if u < v && !yield(encodedLink{Hop: content.Hop{Child: u, Parent: v, Cost: costs[i]}}) {
					return
				}
			}
		}
	}
}

// hasParallelLinks reports whether two hops join the same nodes.
func (e *encoder) hasParallelLinks() bool {
	seen := map[[2]content.Node]bool{}
	for _, tree := range e.Trees {
		for _, h := range tree.Hops {
			ends := [2]content.Node{min(h.Child, h.Parent), max(h.Child, h.Parent)}
			if seen[ends] {
				return true
			}
			seen[ends] = true
		}
	}
	return false
}

// put writes pieces of text one after the other.
func put(w *bufio.Writer, pieces ...string) {
	for _, s := range pieces {
		_, _ = w.WriteString(s) // Flush reports the error
	}
}
