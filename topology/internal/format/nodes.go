package format

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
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
			return d.errorf("%s must be true or false, not %s; to ignore it, %s", r.fields[nodeSink].name, text.Quote(value), d.advice("set `columns` to sink=none", "rename it"))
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
		return d.errorf("%s is %v, but a source's weight is a whole number of readings from 0 (a relay) to %d; scale the weights%s",
			r.fields[nodeWeight].name, w, math.MaxInt32, d.advice(", or set `columns` to weight=none", ""))
	}
	d.nodes[v].weight, d.weighted = int32(w), true
	return nil
}

// mains stands in place of the joules of a node that has mains power.
const mains = "mains"

func isMains(value string) bool { return strings.EqualFold(strings.TrimSpace(value), mains) }

func (d *decoder) setBattery(v Node, r *record) (err error) {
	joules := math.Inf(1)
	if value := r.take(nodeBattery); !isMains(value) {
		if joules, err = d.number(r, nodeBattery); err != nil {
			return d.errorf("%s is %s, but must be a finite number of joules, or mains", r.fields[nodeBattery].name, text.Quote(value))
		}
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

// setLabel keeps the name that a file shows for v, beside the id that its links use.
func (d *decoder) setLabel(v Node, label string) {
	if label = strings.ReplaceAll(label, "\n", " "); label != "" {
		d.labels = append(d.labels, make([]string, max(0, int(v)+1-len(d.labels)))...)
		d.labels[v] = label
	}
}

// useLabels makes the labels the ids, if each node has its own. The former ids
// still find their nodes, unless one of them is now the label of another.
func (d *decoder) useLabels() {
	if d.labels == nil || slices.Equal(d.labels, d.IDs) {
		return
	}
	if _, repeated := firstRepeat(d.labels); repeated || len(d.labels) < len(d.IDs) || slices.Contains(d.labels, "") {
		d.note("labels not used as ids, since some are missing or repeated")
		return
	}
	d.aliases = d.IDs
	for v, label := range d.labels {
		if other, known := d.Lookup(label); known && int(other) != v {
			d.aliases = nil
		}
	}
	d.Interner = newInterner(d.file)
	for _, label := range d.labels {
		d.Intern(label)
	}
	d.note("ids from the labels")
}

func firstRepeat(ids []string) (string, bool) {
	seen := nodeid.NewInterner(len(ids))
	for v, id := range ids {
		if int(seen.Intern(id)) != v {
			return id, true
		}
	}
	return "", false
}
