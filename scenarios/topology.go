package scenarios

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/topology"
)

// The kinds of topology.
const (
	geometric = "geometric"
	grid      = "grid"
	clusters  = "clusters"
	fromFile  = "file"
	fan       = "fan"
	chain     = "chain"
)

const defaultDegree = 12

type topologySpec struct {
	Kind        string    `json:"kind" enum:"geometric,grid,clusters,file,fan,chain" doc:"geometric: uniform at random; fan and chain defeat the shortest-path and the Steiner tree"`
	Nodes       int       `json:"nodes" min:"2" max:"10000000" kinds:"geometric,grid,clusters,fan,chain" doc:"number of nodes"`
	Field       []float64 `json:"field" above:"0" max:"1e12" kinds:"geometric,grid,clusters" doc:"width and height in metres"`
	Rows        int       `json:"rows" min:"1" max:"10000000" kinds:"grid" doc:"rows of the grid, in place of nodes"`
	GridColumns int       `json:"columns" min:"1" max:"10000000" kinds:"grid" doc:"columns of the grid, in place of nodes"`
	Spacing     float64   `json:"spacing" above:"0" max:"1e12" kinds:"grid" doc:"metres between neighbours; by default the grid fills the field"`
	Clusters    int       `json:"clusters" min:"1" max:"10000000" kinds:"clusters" doc:"number of clusters"`
	Spread      float64   `json:"spread" above:"0" max:"1e12" kinds:"clusters" doc:"standard deviation about a cluster's centre in metres; by default a quarter of the usual gap between centres"`
	Path        string    `json:"path" path:"true" kinds:"file" doc:"the network's file, relative to this one"`
	topology.ReadOptions
	Range    float64   `json:"range" above:"0" word:"unlimited" kinds:"geometric,grid,clusters,file" doc:"nodes this many metres apart, or nearer, are linked"`
	Degree   float64   `json:"degree" above:"0" kinds:"geometric,grid,clusters,file" doc:"mean number of neighbours, in place of range"`
	Sink     sinkSpecs `json:"sink" doc:"corner, center, random, a node's id, or [x, y], which adds a node; or a list of these"`
	LinkCost string    `json:"link_cost" enum:"energy,distance,hops,etx,given" doc:"what strategies minimise; given where the network has its own costs, else energy"`
	MaxDraws int       `json:"max_draws" min:"1" max:"100000" kinds:"geometric,clusters" doc:"how many fields to draw in search of one that joins the sources to the sink"`
}

// Reset sets the defaults of a kind.
func (t *topologySpec) Reset(kind string) {
	*t = topologySpec{Kind: kind, Nodes: 200, Field: []float64{200, 200}, Clusters: 5, MaxDraws: 100}
	switch kind {
	case grid:
		t.Nodes = 196
		fallthrough
	case geometric, clusters:
		t.Sink, t.LinkCost = sinkSpecs{{name: "corner"}}, "energy"
	}
}

func (r *reader) decodeTopology(v *document.Value, into reflect.Value, key string) error {
	if path := v.Get("path"); path != nil && v.Get("kind") == nil {
		v = v.With("kind", &document.Value{Origin: path.Origin, Shape: document.Scalar, Text: fromFile})
	}
	if columns := v.Get("columns"); columns != nil && columns.Shape == document.List {
		// YAML reads [id, x, y] as a list; the file's reader takes one text.
		names := make([]string, len(columns.Items))
		for i, item := range columns.Items {
			if names[i] = item.Text; item.Shape > document.Scalar {
				return item.Errorf("%s.columns: expected a column's name, not %s", key, item.Describe())
			}
		}
		v = v.With("columns", &document.Value{Origin: columns.Origin, Shape: document.Scalar, Text: strings.Join(names, ",")})
	}
	if v.Lenient {
		v = withoutForeignColumns(v)
	}
	if err := r.DecodeStruct(v, into, key); err != nil {
		return err
	}
	t, _ := reflect.TypeAssert[*topologySpec](into.Addr())
	if t.Rows > 0 && t.GridColumns > 0 {
		if nodes := v.Get("nodes"); nodes != nil && t.Nodes != t.Rows*t.GridColumns {
			return nodes.Errorf("%s.nodes: %d disagrees with %d rows of %d columns", key, t.Nodes, t.Rows, t.GridColumns)
		}
		t.Nodes = 0
	}
	return nil
}

// withoutForeignColumns serves a topology whose kind is swept or overridden.
// Both a grid and a file take `columns`, but only a grid's is a number.
func withoutForeignColumns(v *document.Value) *document.Value {
	columns, kind := v.Get("columns"), v.Get("kind")
	if columns == nil || kind == nil {
		return v
	}
	if _, isCount := columns.Number(); isCount != (document.Fold(kind.Text) == grid) {
		return v.Without("columns")
	}
	return v
}

// Validate checks the rules that involve several keys.
func (t *topologySpec) Validate() error {
	if len(t.Field) == 1 {
		t.Field = []float64{t.Field[0], t.Field[0]}
	}
	nodes, generated := t.size()
	switch {
	case len(t.Field) != 2:
		return option.Errorf("field", "expected [width, height], not %d numbers", len(t.Field))
	case t.Range > 0 && t.Degree > 0:
		return option.Errorf("degree", "give range or degree, not both")
	case t.Kind == fromFile && t.Path == "":
		return option.Errorf("path", "name the network's file")
	case !generated:
		return nil
	case nodes > topology.MaxNodes || nodes < 2:
		return option.Errorf("rows", "the grid has %d nodes, and a network has from 2 to %d", nodes, topology.MaxNodes)
	case t.Kind == clusters && t.Clusters > nodes:
		return option.Errorf("clusters", "%d clusters, but only %d nodes", t.Clusters, nodes)
	case t.Degree > float64(nodes-t.Sink.existing()+len(t.Sink)-1):
		return option.Errorf("degree", "%d nodes cannot have %v neighbours each", nodes, t.Degree)
	case t.LinkCost == "given" && t.Kind != fan && t.Kind != chain:
		return option.Errorf("link_cost", "a %s field has no given costs; use energy, distance, hops or etx", t.Kind)
	}
	return t.checkLinkCount(float64(nodes))
}

// checkLinkCount refuses a field that surely has too many links.
func (t *topologySpec) checkLinkCount(nodes float64) error {
	key, degree := "degree", t.Degree
	if t.Range > 0 {
		width, height := t.Field[0], t.Field[1]
		if t.Kind == grid {
			rows, columns, spacing := t.gridShape()
			width, height = float64(columns)*spacing, float64(rows)*spacing
		}
		// Nodes in one square of side range/√2 are all linked, and spreading them evenly gives fewest links.
		squares := max(1, math.Ceil(width*math.Sqrt2/t.Range)) * max(1, math.Ceil(height*math.Sqrt2/t.Range))
		key, degree = "range", nodes/squares-1
	}
	if links := nodes * degree / 2; links > topology.MaxLinks {
		return option.Errorf(key, "%.0f nodes would have at least %.3g links, and the limit is %d", nodes, links, topology.MaxLinks)
	}
	return nil
}

// size returns the number of nodes, if it is known without reading a file.
func (t *topologySpec) size() (nodes int, known bool) {
	if t.Kind == grid && t.Rows > 0 && t.GridColumns > 0 {
		return t.Rows * t.GridColumns, true
	}
	return t.Nodes, t.Kind != fromFile
}

// isRandom reports whether another draw gives another network.
func (t *topologySpec) isRandom() bool { return t.Kind == geometric || t.Kind == clusters }

func (t *topologySpec) gridShape() (rows, columns int, spacing float64) {
	nodes, _ := t.size()
	if columns = t.GridColumns; columns == 0 && t.Rows > 0 {
		columns = (nodes + t.Rows - 1) / t.Rows
	} else if columns == 0 {
		columns = int(math.Ceil(math.Sqrt(float64(nodes))))
	}
	rows = (nodes + columns - 1) / columns
	if spacing = t.Spacing; spacing == 0 {
		spacing = min(t.Field[0]/float64(columns-1), t.Field[1]/float64(rows-1))
	}
	return rows, columns, spacing
}

// generate returns a network as if it had been read from a file.
func (t *topologySpec) generate(rng *rand.Rand) (file *topology.File, err error) {
	file = &topology.File{}
	width, height := t.Field[0], t.Field[1]
	switch t.Kind {
	case fan:
		return topology.Fan(t.Nodes - 1)
	case chain:
		return topology.Chain(t.Nodes - 1)
	case grid:
		return t.generateGrid()
	case clusters:
		spread := t.Spread
		if spread == 0 {
			spread = math.Sqrt(width*height/float64(t.Clusters)) / 4
		}
		file.Network, err = topology.Clusters(topology.ClusterOptions{Nodes: t.Nodes, Clusters: t.Clusters, Width: width, Height: height, Spread: spread}, rng)
	default:
		file.Network, err = topology.Scatter(topology.ScatterOptions{Nodes: t.Nodes, Width: width, Height: height}, rng)
	}
	return file, err
}

func (t *topologySpec) generateGrid() (*topology.File, error) {
	rows, columns, spacing := t.gridShape()
	network, err := topology.Grid(topology.GridOptions{Rows: rows, Columns: columns, Spacing: spacing})
	if nodes, _ := t.size(); err == nil && nodes < network.Len() { // the last row is short
		positions := make([]topology.Point, nodes)
		for v := range positions {
			positions[v] = network.Position(topology.Node(v))
		}
		network, err = topology.New(topology.Parts{Positions: positions})
	}
	return &topology.File{Network: network, Range: spacing}, err
}
