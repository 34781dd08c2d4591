package traces

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/quality"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// coojaReader reads the motes and the radio medium of a Cooja simulation. Its
// commands, scripts and plugins are data like any other, and are ignored.
type coojaReader struct {
	*decode.Decoder
	moteFields map[string]*schema.Field
	mote       schema.Record
	medium     string            // the name of its class, without the package
	edge       map[string]string // the elements of the edge at hand
	// The settings of the disk medium, beside its range.
	interferenceRange, sendRatio, receiveRatio float64
	logistic                                   logisticLoss
}

// ReadCooja reads a .csc file.
func ReadCooja(d *decode.Decoder) error {
	d.Format, d.Positions.InMetres, d.Quality.NoCapture = "Cooja", true, true
	c := coojaReader{Decoder: d, edge: map[string]string{}, sendRatio: 1, receiveRatio: 1, logistic: defaultLogisticLoss()}
	c.moteFields = map[string]*schema.Field{"id": d.BuiltIn(schema.NodeID), "x": d.BuiltIn(schema.NodeX), "y": d.BuiltIn(schema.NodeY),
		"z": d.BuiltIn(schema.NodeZ)}
	d.Ignore("firmware and plugins")
	if err := d.WalkXML("simconf", c.opened, c.closed); err != nil {
		return err
	}
	switch {
	case len(d.Quality.Trace) > 0:
		return c.finishGraph()
	case c.medium == "DirectedGraphMedium":
		d.Links.Unread = "a directed-graph medium without edges, which a script may add"
	case c.medium == "UDGM" || c.medium == "UDGMConstantLoss" || c.medium == "":
		return c.finishDisk()
	case c.medium == "LogisticLoss":
		return c.finishLogistic()
	default:
		d.Ignore("the losses of the radio medium " + text.Quote(c.medium))
	}
	return nil
}

// isMote knows that older files list motes under the simulation, and newer ones under their type.
func isMote(path []input.Element) bool {
	return len(path) > 2 && path[1].Name == "simulation" && path[len(path)-1].Name == "mote" &&
		(len(path) == 3 || len(path) == 4 && path[2].Name == "motetype")
}

func (c *coojaReader) opened(path []input.Element) error {
	if isMote(path) {
		c.mote = schema.Record{}
	}
	return nil
}

func (c *coojaReader) closed(path []input.Element) error {
	switch e, above := &path[len(path)-1], path[:max(0, len(path)-2)]; {
	case isMote(path):
		return c.AddNode(&c.mote)
	case isMote(above) && e.Name == "pos":
		for _, axis := range [...]string{"x", "y", "z"} {
			c.mote.Set(c.moteFields[axis], e.Attribute(axis))
		}
	case isMote(above) && c.moteFields[e.Name] != nil:
		c.mote.Set(c.moteFields[e.Name], e.Text())
	case len(path) < 3 || path[2].Name != "radiomedium":
	case len(path) == 3:
		c.medium = e.Text()[strings.LastIndexByte(e.Text(), '.')+1:]
	case path[3].Name == "edge" && len(path) > 4:
		c.edge[e.Name] = e.Text()
	case path[3].Name == "edge":
		return c.addDirectedEdge()
	case len(path) == 4:
		return c.readSetting(e)
	}
	return nil
}

func (c *coojaReader) readSetting(e *input.Element) (err error) {
	switch e.Name {
	case "transmitting_range":
		c.Links.RangeM, err = c.numberUpTo(e.Name, e.Text(), math.Inf(1), "a number of metres")
	case "interference_range":
		c.interferenceRange, err = c.numberUpTo(e.Name, e.Text(), math.Inf(1), "a number of metres")
	case "success_ratio_tx", "success_ratio":
		c.sendRatio, err = c.numberUpTo(e.Name, e.Text(), 1, "between 0 and 1")
	case "success_ratio_rx":
		c.receiveRatio, err = c.numberUpTo(e.Name, e.Text(), 1, "between 0 and 1")
	default:
		return c.readLogisticSetting(e)
	}
	return err
}

func (c *coojaReader) numberUpTo(name, value string, high float64, want string) (float64, error) {
	x, err := c.Numbers.Parse(value, c.Offset)
	if err != nil || x < 0 || x > high {
		return 0, c.Errorf("%s must be %s, not %s", name, want, text.Quote(value))
	}
	return x, nil
}

// addDirectedEdge takes an edge of the directed-graph medium. Older files have
// src and dest where newer ones have source, and a radio inside dest.
func (c *coojaReader) addDirectedEdge() (err error) {
	defer clear(c.edge)
	from, to := cmp.Or(c.edge["source"], c.edge["src"]), cmp.Or(c.edge["radio"], c.edge["dest"])
	if from == "" || to == "" {
		return c.Errorf("an edge needs a source and a destination")
	}
	m := quality.Measurement{RSSI: math.NaN()}
	if m.From, m.To, err = c.Nodes.Ends(from, to); err != nil || m.From == m.To {
		return err
	}
	if m.P, err = c.numberUpTo("ratio", cmp.Or(c.edge["ratio"], "1"), 1, "between 0 and 1"); err != nil {
		return err
	}
	if m.Channel, err = strconv.Atoi(cmp.Or(c.edge["channel"], "-1")); err != nil || m.Channel < quality.AllChannels {
		return c.Errorf("channel must be a whole number from -1, not %s", text.Quote(c.edge["channel"]))
	}
	if signal, err := strconv.ParseFloat(c.edge["signal"], 64); err == nil {
		m.RSSI = signal
	}
	return c.Quality.AddMeasurement(m)
}

func (c *coojaReader) finishGraph() error {
	if err := c.CheckDeclared(); err != nil {
		return err
	}
	c.Links.RangeM = 0
	c.Quality.AverageTrace(0)
	if !slices.ContainsFunc(c.Quality.Trace, func(m quality.Measurement) bool { return m.Channel != quality.AllChannels }) {
		c.Quality.Trace = nil
	}
	c.Note("links from the directed-graph medium")
	return c.LinkByETX()
}

// finishDisk follows Cooja's unit disk graph medium: within the range R, a frame
// crosses a distance d with probability tx·(1 − (1 − rx)·d²/R²), or tx·rx under
// constant loss. From there to the interference range it only disturbs.
func (c *coojaReader) finishDisk() error {
	if c.Quality.LossyDisk = c.sendRatio < 1 || c.receiveRatio < 1 || c.interferenceRange > c.Links.RangeM; c.Quality.LossyDisk {
		c.Note("success ratios %g (tx) and %g (rx), interference range %g m",
			c.sendRatio, c.receiveRatio, max(c.Links.RangeM, c.interferenceRange))
	}
	if c.Purpose != input.ForQuality || c.Links.RangeM == 0 || c.Nodes.Len() == 0 {
		return nil
	}
	reach := c.Links.RangeM * (1 + geometry.RangeSlack)
	return c.eachPair(max(reach, c.interferenceRange), func(u, v content.Node, squared float64) {
		edge := min(1, squared/(c.Links.RangeM*c.Links.RangeM))
		if c.medium == "UDGMConstantLoss" {
			edge = 1
		}
		if p := c.sendRatio * (1 - edge*(1-c.receiveRatio)); p > 0 && squared <= reach*reach {
			c.addBothWays(u, v, p, 0)
		} else {
			c.Quality.Interference = append(c.Quality.Interference, quality.Arc{From: u, To: v}, quality.Arc{From: v, To: u})
		}
	})
}

// eachPair visits the pairs of motes within a reach, with their squared distance.
func (c *coojaReader) eachPair(reach float64, visit func(u, v content.Node, squared float64)) error {
	points := make([]spatial.Point, c.Nodes.Len())
	for v := range content.Node(len(points)) {
		var isPlaced bool
		if points[v], isPlaced = c.Positions.At(v); !isPlaced {
			c.Nodes.PointTo(v)
			return c.Errorf("node %s has no position", text.Quote(c.Nodes.IDs[v]))
		}
	}
	for u, near := range spatial.NewGrid(points, reach).Pairs() {
		if len(c.Quality.Arcs)+len(c.Quality.Interference) > 2*content.MaxLinks {
			return c.FileErrorf("more links than the limit of %d", content.MaxLinks)
		}
		for _, v := range near {
			visit(u, v.Index, v.Squared)
		}
	}
	return nil
}

func (c *coojaReader) addBothWays(u, v content.Node, p, rssi float64) {
	there, back := quality.Arc{From: u, To: v, P: p}, quality.Arc{From: v, To: u, P: p}
	c.Quality.Arcs = append(c.Quality.Arcs, quality.FileArc{Arc: there, RSSI: rssi}, quality.FileArc{Arc: back, RSSI: rssi})
}
