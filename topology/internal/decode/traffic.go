package decode

import (
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Traffic holds the part that a file gives each node: sink, source or relay, and its battery.
type Traffic struct {
	Sinks []content.Node
	// MarksSinks is set by an attribute for them. Then the file is about a network, even if it has no links.
	MarksSinks bool
	// Weighted is set if the file says which nodes are sources.
	Weighted bool
	Weights  nodelist.Values[int32]

	in        *input.Input
	batteries nodelist.Values[float64] // in joules, or 0
}

func (t *Traffic) read(v content.Node, r *schema.Record) error {
	if r.Has(schema.NodeRole) {
		switch schema.Normalize(r.Values[schema.NodeRole]) {
		case "sink", "root", "gateway", "base", "basestation", "bs":
			t.Sinks, r.Fields[schema.NodeRole].Used = append(t.Sinks, v), true
		case "relay":
			t.Weighted, r.Fields[schema.NodeRole].Used = true, true
		case "source", "terminal":
			t.Weighted, r.Fields[schema.NodeRole].Used = true, true
			fallthrough
		default:
			t.Weights.Set(v, 1)
		}
	}
	if r.Has(schema.NodeSink) {
		t.MarksSinks = true
		switch value := r.Take(schema.NodeSink); strings.ToLower(value) {
		case "1", "1.0", "true", "yes", "y", "x":
			t.Sinks = append(t.Sinks, v)
		case "0", "0.0", "false", "no", "n":
		default:
			return t.in.Errorf("%s must be true or false, not %s; to ignore it, %s",
				r.Fields[schema.NodeSink].Name, text.Quote(value), t.in.Advice("set `columns` to sink=none", "rename it"))
		}
	}
	if r.Has(schema.NodeBattery) {
		if err := t.SetBattery(v, r); err != nil {
			return err
		}
	}
	if r.Has(schema.NodeWeight) {
		return t.SetWeight(v, r)
	}
	return nil
}

// SetWeight takes the number of readings of v.
func (t *Traffic) SetWeight(v content.Node, r *schema.Record) error {
	w, err := t.in.Number(r, schema.NodeWeight)
	if err != nil {
		return err
	}
	if w < 0 || w > math.MaxInt32 || w != math.Trunc(w) {
		return t.in.Errorf("%s is %v, but a source's weight is a whole number of readings from 0 (a relay) to %d; scale the weights%s",
			r.Fields[schema.NodeWeight].Name, w, math.MaxInt32, t.in.Advice(", or set `columns` to weight=none", ""))
	}
	t.Weights.Set(v, int32(w))
	t.Weighted = true
	return nil
}

// IsMains reports whether the value of a battery says that there is mains power instead.
func IsMains(value string) bool { return strings.EqualFold(strings.TrimSpace(value), content.Mains) }

// SetBattery takes the joules of v, which are +Inf for mains power.
func (t *Traffic) SetBattery(v content.Node, r *schema.Record) (err error) {
	value, joules := r.Take(schema.NodeBattery), math.Inf(1)
	if strings.EqualFold(value, "battery") { // as opposed to mains: the scenario's own
		return nil
	}
	if !IsMains(value) {
		if joules, err = t.in.Number(r, schema.NodeBattery); err != nil {
			return t.in.Errorf("%s is %s, but must be a finite number of joules, or mains",
				r.Fields[schema.NodeBattery].Name, text.Quote(value))
		}
	}
	if joules <= 0 {
		return t.in.Errorf("%s is %v, but a battery holds more than 0 J; leave it empty for the scenario's own battery",
			r.Fields[schema.NodeBattery].Name, joules)
	}
	t.batteries.Set(v, joules)
	return nil
}

// sources returns those of the nodes that have a weight, numbered by their place in the list.
func (t *Traffic) sources(nodes []content.Node) []content.Source {
	sources := []content.Source{}
	for i, v := range nodes {
		if w := t.Weights.At(v); w > 0 {
			sources = append(sources, content.Source{Node: content.Node(i), Weight: int(w)})
		}
	}
	return sources
}
