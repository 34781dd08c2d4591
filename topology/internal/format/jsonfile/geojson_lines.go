package jsonfile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// linkLines makes links of the lines. A line joins the nodes that its
// properties name, or else those that it starts at, passes through and ends at.
func (j *reader) linkLines() error {
	j.Skip(j.shapes.polygons, "polygon")
	lines := j.shapes.lines
	if j.Links.Given {
		j.Skip(len(lines), "line")
	}
	if lines == nil || j.Links.Given {
		return nil
	}
	if len(j.Nodes.Declared) == 0 {
		if err := j.addJunctions(); err != nil {
			return err
		}
	}
	index := j.newPointIndex()
	if err := j.Positions.Resolve(j.Links.Given); err != nil {
		return err
	}
	var lengths []float64 // of the links, along their lines
	for _, line := range lines {
		j.Offset = line.offset
		stops, err := j.stopsOf(line, index)
		if err != nil {
			return err
		}
		pieces, err := j.measure(line, stops)
		if err != nil {
			return err
		}
		if line.isPart && line.properties.Has(schema.LinkCost) {
			return j.Errorf("a MultiLineString has one %s for several lines; split it, or set `columns` to cost=none",
				line.properties.Fields[schema.LinkCost].Name)
		}
		total := floats.Sum(pieces)
		for i, length := range pieces {
			if err := j.AddEdge(stops[i].node, stops[i+1].node, line.properties); err != nil {
				return err
			}
			if len(pieces) > 1 && total > 0 {
				j.Links.List[len(j.Links.List)-1].Cost *= length / total
			}
		}
		lengths = append(lengths, pieces...)
	}
	j.Nodes.Unnamed = 0 // lines need no ids
	if j.Links.Cost == nil && j.Positions.Metric != geometry.Drawing &&
		slices.ContainsFunc(lines, func(l geoJSONLine) bool { return len(l.vertices) > 2 }) {
		for i, length := range lengths {
			j.Links.List[i].Cost = length
		}
		j.Links.Cost = j.axes[schema.LinkCost]
		j.Note("no costs, so a link costs the length of its line")
	}
	return nil
}

// lineStop is a node at a vertex of a line.
type lineStop struct {
	node   content.Node
	vertex int
}

// namedEnds returns the nodes that the properties of a line name, if both exist.
func (j *reader) namedEnds(line geoJSONLine) []lineStop {
	u, hasU := j.Nodes.Lookup(line.properties.Values[schema.LinkFrom])
	v, hasV := j.Nodes.Lookup(line.properties.Values[schema.LinkTo])
	if !hasU || !hasV || line.isPart || j.Nodes.Unnamed > 0 {
		return nil
	}
	line.properties.Take(schema.LinkFrom)
	line.properties.Take(schema.LinkTo)
	return []lineStop{{u, 0}, {v, len(line.vertices) - 1}}
}

func (j *reader) stopsOf(line geoJSONLine, index *pointIndex) ([]lineStop, error) {
	stops := j.namedEnds(line)
	if stops != nil {
		return stops, nil
	}
	for i, at := range line.vertices {
		isEnd := i == 0 || i == len(line.vertices)-1
		switch v, tied := index.find(at, isEnd); {
		case v != graph.None && tied:
			return nil, j.Errorf("several points stand at [%s, %s] on this line; name its ends in the properties from and to",
				text.Decimal(at.X), text.Decimal(at.Y))
		case v != graph.None:
			stops = append(stops, lineStop{v, i})
		case isEnd:
			return nil, j.Errorf("this line ends at [%s, %s], where there is no point; move it there, "+
				"or name its ends in the properties from and to", text.Decimal(at.X), text.Decimal(at.Y))
		}
	}
	return stops, nil
}

// measure returns the length of a line between each two of its stops. Where it
// has no heights of its own, it runs from that of one node to that of the next.
func (j *reader) measure(line geoJSONLine, stops []lineStop) ([]float64, error) {
	points := make([]spatial.Point, len(line.vertices))
	for i, at := range line.vertices {
		var err error
		if points[i], err = j.Positions.Convert(at); err != nil {
			return nil, err
		}
	}
	isFlat := !slices.ContainsFunc(points, func(at spatial.Point) bool { return at.Z != 0 })
	along, pieces := geometry.New(j.Positions.Metric, points), make([]float64, len(stops)-1)
	for i := range pieces {
		for k := stops[i].vertex; k < stops[i+1].vertex; k++ {
			pieces[i] += along.Distance(content.Node(k), content.Node(k+1))
		}
		if isFlat {
			from, _ := j.Positions.At(stops[i].node)
			to, _ := j.Positions.At(stops[i+1].node)
			pieces[i] = math.Hypot(pieces[i], from.Z-to.Z)
		}
	}
	return pieces, nil
}

// addJunctions makes the nodes of a file of lines alone. They have the ids that
// the lines give their ends, if each id keeps one position. Otherwise they are
// numbered, and stand where lines end or share a vertex.
func (j *reader) addJunctions() error {
	lines, named := j.shapes.lines, map[string]spatial.Point{}
	ends := func(l geoJSONLine) ([2]string, [2]spatial.Point) {
		return [2]string{l.properties.Values[schema.LinkFrom], l.properties.Values[schema.LinkTo]},
			[2]spatial.Point{l.vertices[0], l.vertices[len(l.vertices)-1]}
	}
	hasIDs, uses := true, map[spatial.Point]int{}
	for _, l := range lines {
		ids, at := ends(l)
		for i, id := range ids {
			old, seen := named[id]
			hasIDs, named[id] = hasIDs && id != "" && !l.isPart && (!seen || old == at[i]), at[i]
			uses[at[i]]++
		}
		for _, at := range l.vertices {
			uses[at]++
		}
	}
	for _, l := range lines {
		j.Offset = l.offset
		ids, at := ends(l)
		for i, id := range ids {
			if _, known := j.Nodes.Lookup(id); hasIDs && !known {
				var r schema.Record
				r.Set(j.axes[schema.NodeID], id)
				if err := j.addPoints(at[i:i+1], &r); err != nil {
					return err
				}
			}
		}
		for i, at := range l.vertices {
			if !hasIDs && uses[at] > 1 {
				if err := j.addPoints(l.vertices[i:i+1], &schema.Record{}); err != nil {
					return err
				}
				uses[at] = 0
			}
		}
	}
	if !hasIDs {
		j.Note("no points, so nodes numbered from 1 where lines end or meet")
	}
	return nil
}

// pointIndex finds the node at a vertex, in the file's own coordinates.
type pointIndex struct {
	tolerance float64
	cells     map[[2]float64][]indexedPoint
}

type indexedPoint struct {
	node content.Node
	at   spatial.Point
}

// newPointIndex lets the end of a line miss its point by about half a metre.
func (j *reader) newPointIndex() *pointIndex {
	index := &pointIndex{tolerance: 5e-6, cells: map[[2]float64][]indexedPoint{}}
	if j.Positions.IsProjected() {
		index.tolerance = 0.5
	}
	for v := range content.Node(j.Nodes.Len()) {
		at, isPlaced := j.Positions.At(v)
		if cell := index.cell(at, 0, 0); isPlaced && len(index.cells[cell]) < schema.MaxSamples {
			index.cells[cell] = append(index.cells[cell], indexedPoint{v, at})
		}
	}
	return index
}

func (p *pointIndex) cell(at spatial.Point, east, north float64) [2]float64 {
	return [2]float64{math.Floor(at.X/p.tolerance) + east, math.Floor(at.Y/p.tolerance) + north}
}

// find returns the nearest node, or None, and whether another is as near.
// Heights break ties. Only the ends of a line may be inexact.
func (p *pointIndex) find(at spatial.Point, isEnd bool) (nearest content.Node, tied bool) {
	nearest, best := graph.None, [2]float64{0, math.Inf(1)}
	if isEnd {
		best[0] = p.tolerance
	}
	for i := range 9 {
		for _, c := range p.cells[p.cell(at, float64(i%3-1), float64(i/3-1))] {
			gap := [2]float64{math.Hypot(c.at.X-at.X, c.at.Y-at.Y), math.Abs(c.at.Z - at.Z)}
			if order := slices.Compare(gap[:], best[:]); order < 0 {
				nearest, best, tied = c.node, gap, false
			} else if order == 0 && c.node != nearest {
				tied = true
			}
		}
	}
	return nearest, tied
}
