package format

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// coojaReader reads the motes and the radio medium of a Cooja simulation. Its
// commands, scripts and plugins are data like any other, and are ignored.
type coojaReader struct {
	*decoder
	moteFields map[string]*field
	mote       record
	medium     string            // the name of its class, without the package
	edge       map[string]string // the elements of the edge at hand
	// The settings of the disk medium, beside its range.
	interferenceRange, sendRatio, receiveRatio float64
}

func readCooja(d *decoder) error {
	d.format, d.inMetres = "Cooja", true
	c := coojaReader{decoder: d, edge: map[string]string{}, sendRatio: 1, receiveRatio: 1}
	c.moteFields = map[string]*field{"id": d.builtIn(nodeID), "x": d.builtIn(nodeX), "y": d.builtIn(nodeY), "z": d.builtIn(nodeZ)}
	d.skipped = append(d.skipped, "firmware and plugins")
	if err := d.walkXML("simconf", c.opened, c.closed); err != nil {
		return err
	}
	switch {
	case len(d.trace) > 0:
		return c.finishGraph()
	case c.medium == "DirectedGraphMedium":
		d.unreadLinks = "a directed-graph medium without edges, which a script may add"
	case c.medium == "UDGM" || c.medium == "UDGMConstantLoss" || c.medium == "":
		return c.finishDisk()
	default:
		d.skipped = append(d.skipped, "the losses of the radio medium "+text.Quote(c.medium))
	}
	return nil
}

// isMote knows that older files list motes under the simulation, and newer ones under their type.
func isMote(path []element) bool {
	return len(path) > 2 && path[1].name == "simulation" && path[len(path)-1].name == "mote" &&
		(len(path) == 3 || len(path) == 4 && path[2].name == "motetype")
}

func (c *coojaReader) opened(path []element) error {
	if isMote(path) {
		c.mote = record{}
	}
	return nil
}

func (c *coojaReader) closed(path []element) error {
	switch e, above := &path[len(path)-1], path[:max(0, len(path)-2)]; {
	case isMote(path):
		return c.addNode(&c.mote)
	case isMote(above) && e.name == "pos":
		for _, axis := range [...]string{"x", "y", "z"} {
			c.mote.set(c.moteFields[axis], e.attribute(axis))
		}
	case isMote(above) && c.moteFields[e.name] != nil:
		c.mote.set(c.moteFields[e.name], e.text())
	case len(path) < 3 || path[2].name != "radiomedium":
	case len(path) == 3:
		c.medium = e.text()[strings.LastIndexByte(e.text(), '.')+1:]
	case path[3].name == "edge" && len(path) > 4:
		c.edge[e.name] = e.text()
	case path[3].name == "edge":
		return c.addDirectedEdge()
	case len(path) == 4:
		return c.readSetting(e)
	}
	return nil
}

func (c *coojaReader) readSetting(e *element) (err error) {
	switch e.name {
	case "transmitting_range":
		c.rangeM, err = c.numberUpTo(e.name, e.text(), math.Inf(1), "a number of metres")
	case "interference_range":
		c.interferenceRange, err = c.numberUpTo(e.name, e.text(), math.Inf(1), "a number of metres")
	case "success_ratio_tx", "success_ratio":
		c.sendRatio, err = c.numberUpTo(e.name, e.text(), 1, "between 0 and 1")
	case "success_ratio_rx":
		c.receiveRatio, err = c.numberUpTo(e.name, e.text(), 1, "between 0 and 1")
	}
	return err
}

func (c *coojaReader) numberUpTo(name, value string, high float64, want string) (float64, error) {
	x, err := c.numbers.Parse(value, c.offset)
	if err != nil || x < 0 || x > high {
		return 0, c.errorf("%s must be %s, not %s", name, want, text.Quote(value))
	}
	return x, nil
}

// addDirectedEdge takes an edge of the directed-graph medium. Older files have
// src and dest where newer ones have source, and a radio inside dest.
func (c *coojaReader) addDirectedEdge() (err error) {
	defer clear(c.edge)
	from, to := cmp.Or(c.edge["source"], c.edge["src"]), cmp.Or(c.edge["radio"], c.edge["dest"])
	if from == "" || to == "" {
		return c.errorf("an edge needs a source and a destination")
	}
	m := Measurement{RSSI: math.NaN()}
	if m.From, m.To, err = c.ends(from, to); err != nil || m.From == m.To {
		return err
	}
	if m.P, err = c.numberUpTo("ratio", cmp.Or(c.edge["ratio"], "1"), 1, "between 0 and 1"); err != nil {
		return err
	}
	if m.Channel, err = strconv.Atoi(cmp.Or(c.edge["channel"], "-1")); err != nil || m.Channel < allChannels {
		return c.errorf("channel must be a whole number from -1, not %s", text.Quote(c.edge["channel"]))
	}
	if signal, err := strconv.ParseFloat(c.edge["signal"], 64); err == nil {
		m.RSSI = signal
	}
	return c.addMeasurement(m)
}

func (c *coojaReader) finishGraph() error {
	if err := c.checkDeclared(); err != nil {
		return err
	}
	c.rangeM = 0
	c.averageTrace(0)
	if !slices.ContainsFunc(c.trace, func(m Measurement) bool { return m.Channel != allChannels }) {
		c.trace = nil
	}
	c.note("links from the directed-graph medium")
	return c.linkByETX()
}

// finishDisk follows Cooja's unit disk graph medium: within the range R, a frame
// crosses a distance d with probability tx·(1 − (1 − rx)·d²/R²), or tx·rx under
// constant loss. From there to the interference range it only disturbs.
func (c *coojaReader) finishDisk() error {
	if c.lossyDisk = c.sendRatio < 1 || c.receiveRatio < 1 || c.interferenceRange > c.rangeM; c.lossyDisk {
		c.note("success ratios %g (tx) and %g (rx), interference range %g m", c.sendRatio, c.receiveRatio, max(c.rangeM, c.interferenceRange))
	}
	if !c.wantsQuality || c.rangeM == 0 || len(c.nodes) == 0 {
		return nil
	}
	points := make([]spatial.Point, len(c.nodes))
	for v, n := range c.nodes {
		if c.offset, points[v] = n.offset, n.at; !n.placed {
			return c.errorf("node %s has no position", text.Quote(c.IDs[v]))
		}
	}
	reach := c.rangeM * (1 + geometry.RangeSlack)
	for u, near := range spatial.NewGrid(points, max(reach, c.interferenceRange)).Pairs() {
		if len(c.arcs)+len(c.interference) > 2*MaxLinks {
			return c.fileErrorf("more links than the limit of %d", MaxLinks)
		}
		for _, v := range near {
			edge := min(1, v.Squared/(c.rangeM*c.rangeM))
			if c.medium == "UDGMConstantLoss" {
				edge = 1
			}
			if p := c.sendRatio * (1 - edge*(1-c.receiveRatio)); p > 0 && v.Squared <= reach*reach {
				c.arcs = append(c.arcs, fileArc{Arc: Arc{u, v.Index, p}}, fileArc{Arc: Arc{v.Index, u, p}})
			} else {
				c.interference = append(c.interference, Arc{From: u, To: v.Index}, Arc{From: v.Index, To: u})
			}
		}
	}
	return nil
}
