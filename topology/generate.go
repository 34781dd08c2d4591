package topology

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// ScatterOptions describe nodes spread evenly at random over a field.
type ScatterOptions struct {
	Nodes         int
	Width, Height float64 // of the field, in metres
}

// Scatter places nodes uniformly at random. They have no links until
// [Network.Connect] adds them. Nodes near each other mostly get near numbers,
// which makes searches through a large network quicker; so a run of numbers is
// a patch of the field, not a random sample.
func Scatter(o ScatterOptions, rng *rand.Rand) (*Network, error) {
	if err := checkField(o.Nodes, o.Width, o.Height); err != nil {
		return nil, err
	}
	points := make([]spatial.Point, o.Nodes)
	for v := range points {
		points[v] = spatial.Point{X: o.Width * rng.Float64(), Y: o.Height * rng.Float64()}
	}
	return placed(spatial.ZOrder(points)), nil
}

// GridOptions describe nodes in rows and columns.
type GridOptions struct {
	Rows, Columns int
	Spacing       float64 // in metres
}

// Grid places nodes row by row from the origin, without links.
func Grid(o GridOptions) (*Network, error) {
	if o.Rows < 1 || o.Columns < 1 || o.Rows > MaxNodes/o.Columns {
		return nil, fmt.Errorf("a grid has 1 to %d nodes, not %d rows of %d", MaxNodes, o.Rows, o.Columns)
	}
	if err := checkLength("spacing", o.Spacing, geometry.MaxCoordinate/MaxNodes); err != nil {
		return nil, err
	}
	points := make([]spatial.Point, o.Rows*o.Columns)
	for v := range points {
		points[v] = spatial.Point{X: float64(v%o.Columns) * o.Spacing, Y: float64(v/o.Columns) * o.Spacing}
	}
	return placed(points), nil
}

// ClusterOptions describe nodes gathered around random centres.
type ClusterOptions struct {
	Nodes, Clusters int
	Width, Height   float64 // of the field, in metres
	Spread          float64 // the standard deviation about a centre along each axis, in metres
}

// Clusters places centres uniformly at random, and an equal share of the nodes
// around each by a normal distribution, mirrored at the field's borders. The
// nodes have no links, and are numbered as by [Scatter].
func Clusters(o ClusterOptions, rng *rand.Rand) (*Network, error) {
	if err := cmp.Or(checkField(o.Nodes, o.Width, o.Height), checkLength("spread", o.Spread, geometry.MaxCoordinate)); err != nil {
		return nil, err
	}
	if o.Clusters < 1 || o.Clusters > o.Nodes {
		return nil, fmt.Errorf("%d nodes make 1 to %d clusters, not %d", o.Nodes, o.Nodes, o.Clusters)
	}
	centres := make([]spatial.Point, o.Clusters)
	for c := range centres {
		centres[c] = spatial.Point{X: o.Width * rng.Float64(), Y: o.Height * rng.Float64()}
	}
	around := func(centre, length float64) float64 {
		if length == 0 {
			return 0
		}
		return math.Abs(math.Remainder(centre+float64(o.Spread*rng.NormFloat64()), 2*length))
	}
	points := make([]spatial.Point, o.Nodes)
	for v := range points {
		centre := centres[v%o.Clusters]
		points[v] = spatial.Point{X: around(centre.X, o.Width), Y: around(centre.Y, o.Height)}
	}
	return placed(spatial.ZOrder(points)), nil
}

func placed(points []spatial.Point) *Network {
	return &Network{graph: unlinked(len(points)), names: nodeid.New(len(points), nil), geometry: geometry.New(geometry.Plane, points)}
}

func checkField(nodes int, width, height float64) error {
	if nodes < 1 || nodes > MaxNodes {
		return fmt.Errorf("a field has 1 to %d nodes, not %d", MaxNodes, nodes)
	}
	return cmp.Or(checkLength("field's width", width, geometry.MaxCoordinate), checkLength("field's height", height, geometry.MaxCoordinate))
}

func checkLength(what string, metres, most float64) error {
	if !(metres >= 0 && metres <= most) {
		return fmt.Errorf("the %s must be between 0 and %g m, not %v", what, most, metres)
	}
	return nil
}
