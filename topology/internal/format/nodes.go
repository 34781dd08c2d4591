package format

import (
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// setAttributes takes a node's position and its part in the traffic.
func (d *decoder) setAttributes(v Node, r *record) error {
	if err := d.readPosition(v, r); err != nil {
		return err
	}
	if r.has(nodeRole) {
		switch normalize(r.values[nodeRole]) {
		case "sink", "root", "gateway", "base", "basestation", "bs":
			d.sinks, r.fields[nodeRole].used = append(d.sinks, v), true
		case "relay":
			d.weighted, r.fields[nodeRole].used = true, true
		case "source", "terminal":
			d.weighted, r.fields[nodeRole].used = true, true
			fallthrough
		default:
			d.nodes[v].weight = 1
		}
	}
	if r.has(nodeSink) {
		d.marksSinks = true
		switch value := r.take(nodeSink); strings.ToLower(value) {
		case "1", "1.0", "true", "yes", "y", "x":
			d.sinks = append(d.sinks, v)
		case "0", "0.0", "false", "no", "n":
		default:
			return d.errorf("%s must be true or false, not %s; to ignore it, set `columns` to sink=none", r.fields[nodeSink].name, text.Quote(value))
		}
	}
	if r.has(nodeBattery) {
		if err := d.setBattery(v, r); err != nil {
			return err
		}
	}
	if r.has(nodeWeight) {
		return d.setWeight(v, r)
	}
	return nil
}

func (d *decoder) setWeight(v Node, r *record) error {
	w, err := d.number(r, nodeWeight)
	if err != nil {
		return err
	}
	if w < 0 || w > math.MaxInt32 || w != math.Trunc(w) {
		return d.errorf("%s is %v, but a source's weight is a whole number of readings from 0 (a relay) to %d; scale the weights, or set `columns` to weight=none",
			r.fields[nodeWeight].name, w, math.MaxInt32)
	}
	d.nodes[v].weight, d.weighted = int32(w), true
	return nil
}

func (d *decoder) setBattery(v Node, r *record) error {
	joules, err := d.number(r, nodeBattery)
	if err != nil {
		return err
	}
	if joules <= 0 {
		return d.errorf("%s is %v, but a battery holds more than 0 J; leave it empty for the scenario's own battery", r.fields[nodeBattery].name, joules)
	}
	if int(v) >= len(d.batteries) {
		d.batteries = append(d.batteries, make([]float64, int(v)+1-len(d.batteries))...)
	}
	d.batteries[v] = joules
	return nil
}

func (d *decoder) readPosition(v Node, r *record) error {
	m, axes := geometry.Plane, [3]meaning{nodeX, nodeY, nodeZ}
	// Beside latitude and longitude, x and y are often a drawing program's.
	if r.has(nodeLatitude) || r.has(nodeLongitude) {
		m, axes[0], axes[1] = geometry.Globe, nodeLongitude, nodeLatitude
	} else if r.has(nodeMetric) {
		if named, ok := geometry.ParseMetric(r.values[nodeMetric]); ok {
			m, r.fields[nodeMetric].used = named, true
		}
	}
	if !r.has(axes[0]) && !r.has(axes[1]) {
		return nil
	}
	var at [3]float64
	for i, axis := range axes {
		var err error
		switch {
		case r.has(axis):
			at[i], err = d.number(r, axis)
		case axis == nodeZ:
			d.noHeight++
		default:
			err = d.errorf("node %s has no %v", text.Quote(d.IDs[v]), axis)
		}
		if err != nil {
			return err
		}
	}
	return d.setPosition(v, m, spatial.Point{X: at[0], Y: at[1], Z: at[2]})
}

func (d *decoder) setPosition(v Node, m geometry.Metric, at spatial.Point) error {
	if d.placed > 0 && m != d.metric {
		return d.errorf("node %s has coordinates of another kind (%v) than those before it (%v)", text.Quote(d.IDs[v]), m, d.metric)
	}
	if cause := m.Check(at); cause != "" {
		return d.errorf("%s", cause)
	}
	if !d.nodes[v].placed {
		d.placed++
	}
	d.metric, d.nodes[v].at, d.nodes[v].placed = m, at, true
	return nil
}
