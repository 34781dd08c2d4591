package benchmarks

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// tsplibReader reads the symmetric instances of TSPLIB95.
type tsplibReader struct {
	*decode.Decoder
	dimension     headerCount
	distance      string // EDGE_WEIGHT_TYPE
	shape         string // EDGE_WEIGHT_FORMAT
	edgeShape     string // EDGE_DATA_FORMAT
	section       string
	rows          int          // of coordinates
	row, column   int          // of the next entry in the matrix
	tail          content.Node // the first end of the next edge, plus 1
	entry, demand schema.Record
}

// ReadTSPLIB reads an instance of TSP or CVRP.
func ReadTSPLIB(d *decode.Decoder) error {
	d.Format = "TSPLIB"
	t := tsplibReader{Decoder: d}
	t.entry.Fields[schema.LinkCost], t.demand.Fields[schema.NodeWeight] = d.BuiltIn(schema.LinkCost), d.BuiltIn(schema.NodeWeight)
	if err := d.Lines(t.readLine); err != nil {
		return err
	}
	if t.distance != "EXPLICIT" && d.Links.Given {
		return t.dimension.check(d, "node", t.rows)
	}
	if t.distance != "EXPLICIT" {
		d.Links.RangeM = math.Inf(1)
		return t.dimension.check(d, "node", t.rows)
	}
	if d.Links.Given = true; t.shape == "" || t.seek() {
		d.Offset = t.dimension.offset
		return d.Errorf("the matrix has too few entries for %s", prose.Count(d.Nodes.Len(), "node"))
	}
	return nil
}

func (t *tsplibReader) readLine(words []string, line string) error {
	if t.section == "EOF" {
		return nil
	}
	if text.IsNumber(words[0]) {
		return t.readData(words)
	}
	key, value, found := strings.Cut(line, ":")
	if !found {
		key, value = words[0], strings.Join(words[1:], " ")
	}
	key = strings.ToUpper(strings.TrimSpace(key))
	value, _, _ = strings.Cut(strings.ToUpper(strings.Join(strings.Fields(value), " ")), " ")
	switch {
	case key == "EOF":
		t.section = key
	case strings.HasSuffix(key, "_SECTION"):
		return t.openSection(key)
	case t.section != "" && !found:
		return t.Errorf("expected numbers or a keyword, not %s", text.Quote(words[0]))
	case key == "TYPE" && value != "TSP" && value != "CVRP":
		return t.Errorf("TYPE %s cannot be read: only TSP and CVRP have distances that are the same both ways", text.Quote(value))
	case key == "DIMENSION" && !t.dimension.given:
		return t.dimension.read(t.Decoder, "nodes", value, content.MaxNodes)
	case key == "EDGE_WEIGHT_FORMAT" && t.section == "":
		t.shape = value
	case key == "EDGE_DATA_FORMAT":
		t.edgeShape = value
	case key == "EDGE_WEIGHT_TYPE" && t.section == "":
		if t.distance = value; t.distanceMetric() == geometry.Plane {
			return t.Errorf("EDGE_WEIGHT_TYPE %s cannot be read; EUC_2D, EUC_3D, CEIL_2D, ATT, GEO and EXPLICIT can", text.Quote(value))
		}
	}
	return nil
}

// distanceMetric returns the metric of the file's coordinates, or Plane if unknown.
func (t *tsplibReader) distanceMetric() geometry.Metric {
	switch t.distance {
	case "EUC_2D", "EUC_3D":
		return geometry.Rounded
	case "CEIL_2D":
		return geometry.Ceiling
	case "ATT":
		return geometry.ATT
	case "GEO":
		return geometry.GEO
	case "EXPLICIT":
		return geometry.Drawing
	}
	return geometry.Plane
}

func (t *tsplibReader) openSection(name string) error {
	if !t.dimension.given || t.distance == "" {
		return t.Errorf("DIMENSION and EDGE_WEIGHT_TYPE must come before the first section")
	}
	n := t.dimension.count
	if t.Nodes.IDs == nil {
		if n > len(t.File.Text) {
			t.Offset = t.dimension.offset
			return t.Errorf("this line announces %d nodes, but the file is too short for them", n)
		}
		t.Nodes.Number(n)
	}
	switch t.section = name; {
	case name == "EDGE_WEIGHT_SECTION" && t.distance == "EXPLICIT":
		if !slices.Contains(matrixShapes(), t.shape) {
			return t.Errorf("EDGE_WEIGHT_FORMAT must be one of %s", strings.Join(matrixShapes(), ", "))
		}
		if n*(n-1)/2 > content.MaxLinks {
			return t.Errorf("a matrix of %d nodes has more than the limit of %d links", n, content.MaxLinks)
		}
	case name == "EDGE_DATA_SECTION":
		if t.distance == "EXPLICIT" || t.edgeShape != "EDGE_LIST" && t.edgeShape != "ADJ_LIST" {
			return t.Errorf("EDGE_DATA_SECTION is read with coordinates, and an EDGE_DATA_FORMAT of EDGE_LIST or ADJ_LIST")
		}
	case name == "NODE_COORD_SECTION", name == "DISPLAY_DATA_SECTION" && t.distance == "EXPLICIT", name == "DEMAND_SECTION",
		name == "DEPOT_SECTION":
	default:
		t.section = "unused"
		t.IgnoreSection(text.Quote(name))
	}
	return nil
}

func (t *tsplibReader) readData(words []string) error {
	switch {
	case t.section == "":
		return t.Errorf("numbers before any section; is NODE_COORD_SECTION missing?")
	case t.section == "unused", t.section == "DEPOT_SECTION" && words[0] == "-1":
		return nil
	case t.section == "EDGE_WEIGHT_SECTION":
		return t.readEntries(words)
	case t.section == "EDGE_DATA_SECTION":
		return t.readEdges(words)
	}
	v, err := t.Nodes.Numbered(words[0])
	if err != nil {
		return err
	}
	want := 3
	switch {
	case t.section == "DEPOT_SECTION":
		t.Traffic.Sinks = append(t.Traffic.Sinks, v)
		return nil
	case t.section == "DEMAND_SECTION":
		want = 2
	case t.distance == "EUC_3D":
		want = 4
	}
	if len(words) != want {
		return t.Errorf("the row has %s where %d belong", prose.Count(len(words), "number"), want)
	}
	if t.section == "DEMAND_SECTION" {
		t.demand.Values[schema.NodeWeight] = words[1]
		return t.Traffic.SetWeight(v, &t.demand)
	}
	if _, isPlaced := t.Positions.At(v); isPlaced && t.distance != "EXPLICIT" {
		return t.Nodes.Duplicate(v)
	}
	at, err := t.Point(words[1:])
	if err != nil {
		return err
	}
	t.rows++
	t.Nodes.Locate(v)
	return t.Positions.Set(v, t.distanceMetric(), at)
}

// readEdges reads the links of a graph that is not complete: two nodes, or a
// node and its neighbours up to a -1.
func (t *tsplibReader) readEdges(words []string) error {
	for _, word := range words {
		if word == "-1" {
			t.tail = 0
			continue
		}
		v, err := t.Nodes.Numbered(word)
		switch {
		case err != nil:
			return err
		case t.tail == 0:
			t.tail = v + 1
			continue
		}
		if err := t.AddEdge(t.tail-1, v, &schema.Record{}); err != nil {
			return err
		}
		if t.edgeShape == "EDGE_LIST" {
			t.tail = 0
		}
	}
	return nil
}

func matrixShapes() []string {
	return strings.Fields("FULL_MATRIX UPPER_ROW LOWER_ROW UPPER_DIAG_ROW LOWER_DIAG_ROW UPPER_COL LOWER_COL UPPER_DIAG_COL LOWER_DIAG_COL")
}

// seek moves to the next place in the matrix that the file lists, if any. The
// matrix is symmetric, so one triangle by columns is the other by rows.
func (t *tsplibReader) seek() bool {
	n, diagonal := t.Nodes.Len(), 0
	if strings.Contains(t.shape, "DIAG") {
		diagonal = 1
	}
	for ; t.row < n; t.row, t.column = t.row+1, 0 {
		end := n
		switch {
		case t.shape == "FULL_MATRIX":
		case strings.HasPrefix(t.shape, "UPPER") == strings.HasSuffix(t.shape, "ROW"):
			t.column = max(t.column, t.row+1-diagonal)
		default:
			end = t.row + diagonal
		}
		if t.column < end {
			return true
		}
	}
	return false
}

func (t *tsplibReader) readEntries(words []string) error {
	for _, word := range words {
		if !t.seek() {
			return t.Errorf("the matrix has too many entries for %s", prose.Count(t.Nodes.Len(), "node"))
		}
		u, v := t.row, t.column
		t.column++
		t.entry.Values[schema.LinkCost] = word
		var err error
		if t.shape == "FULL_MATRIX" && v < u {
			var cost float64
			mirror := t.Links.List[v*t.Nodes.Len()-v*(v+1)/2+u-v-1]
			if cost, err = t.Links.ReadCost(&t.entry); err == nil && cost != mirror.Cost {
				err = t.Errorf("the matrix is not symmetric: %v from node %d to %d, but %v back", cost, u+1, v+1, mirror.Cost)
			}
		} else if u != v {
			err = t.AddEdge(content.Node(u), content.Node(v), &t.entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
