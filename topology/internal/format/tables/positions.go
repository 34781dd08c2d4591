package tables

import (
	"errors"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

func (t *table) readPositions() error {
	d := t.d
	d.Format = "positions"
	rows := min(strings.Count(t.Text, "\n")+1, len(t.Text)/8, content.MaxNodes)
	d.Nodes.Reserve(rows)
	d.Positions.Reserve(rows)
	blank := 0
	err := t.each(func(r *schema.Record) error {
		if t.has(schema.NodeID) && !r.Has(schema.NodeID) {
			return d.Errorf("the %s is empty", r.Fields[schema.NodeID].Name)
		}
		if id := r.Values[schema.NodeID]; !t.has(schema.NodeSink) && (strings.EqualFold(id, "total") || strings.EqualFold(id, "sum")) {
			return d.Errorf("the row %s looks like a total; delete it, or rename the node", text.Quote(id))
		}
		if t.has(schema.NodeRole) && !r.Has(schema.NodeRole) {
			r.Values[schema.NodeRole] = "sensor"
		}
		if t.has(schema.NodeWeight) && !r.Has(schema.NodeWeight) {
			blank++
		}
		return d.AddNode(r)
	})
	if fault, ok := errors.AsType[*text.Error](err); ok && t.Header == nil && d.Options.Format == "auto" && d.Schema.Order == nil {
		fault.Cause += " (with no header, the rows were taken as positions; if they are not, set `format` or `columns`)"
	}
	if !t.has(schema.NodeID) {
		d.Note("nodes numbered from 1")
	}
	if blank > 0 && d.Traffic.Weighted {
		d.Note("%s without a weight taken as relays", prose.Count(blank, "node"))
	}
	return err
}
