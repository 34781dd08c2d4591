// Package tables reads the formats that come in rows: tables of positions, links,
// probabilities, weights or parents, matrices, and NetworkX's adjacency lists.
package tables

import (
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Read reads a table for the purpose of the decoder's input.
func Read(d *decode.Decoder) error {
	switch d.Purpose {
	case input.ForDemands:
		return readDemands(d)
	case input.ForTree:
		kind := tableKind{fits: hasLinks, needs: "child and parent", guess: inOrder("child", "parent")}
		return readTable(d, kind, (*table).readLinks)
	case input.ForQuality:
		return readTable(d, probabilityTable(), (*table).readArcs)
	}
	return readNetwork(d)
}

// readNetwork reads positions, links or delivery probabilities.
func readNetwork(d *decode.Decoder) error {
	kind := tableKind{
		fits:        func(has func(schema.Meaning) bool) bool { return hasPositions(has) || hasLinks(has) },
		needs:       "positions (x and y, or latitude and longitude) or links (from and to)",
		guess:       guessColumns,
		mayBeMatrix: true,
	}
	switch d.Options.Format {
	case "positions":
		kind.fits, kind.needs = hasPositions, "x and y, or latitude and longitude"
	case "edges":
		kind.fits, kind.needs = hasLinks, "from and to"
	case "probabilities":
		kind = probabilityTable()
	}
	t, err := openTable(d, kind)
	switch {
	case err != nil || t.isMatrix:
		return err
	case !t.has(schema.LinkTo):
		return t.readPositions()
	case t.has(schema.LinkProbability) && (d.Options.Format == "probabilities" || !t.has(schema.LinkCost) && d.Options.Format != "edges"):
		if err := t.readArcs(); err != nil {
			return err
		}
		return d.LinkByETX()
	}
	return t.readLinks()
}

// readTable opens a table and reads its rows, unless it was a matrix.
func readTable(d *decode.Decoder, kind tableKind, read func(*table) error) error {
	t, err := openTable(d, kind)
	if err != nil || t.isMatrix {
		return err
	}
	return read(t)
}

func hasPositions(has func(schema.Meaning) bool) bool {
	return has(schema.NodeX) && has(schema.NodeY) || has(schema.NodeLatitude) && has(schema.NodeLongitude)
}

func hasLinks(has func(schema.Meaning) bool) bool {
	return has(schema.LinkTo) && (has(schema.LinkFrom) || has(schema.NodeID))
}

func readDemands(d *decode.Decoder) error {
	d.Options.Format = "positions"
	d.Schema.Alias("source", "name")
	kind := tableKind{
		fits:  func(has func(schema.Meaning) bool) bool { return has(schema.NodeWeight) }, // inferColumns finds an id by any name
		needs: "id and weight",
		guess: inOrder("id", "weight"),
	}
	return readTable(d, kind, func(t *table) error {
		return t.each(func(r *schema.Record) error {
			if !r.Has(schema.NodeID) || !r.Has(schema.NodeWeight) {
				return d.Errorf("a row needs both an id and a weight")
			}
			return d.AddNode(r)
		})
	})
}
