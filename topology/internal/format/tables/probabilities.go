package tables

import (
	"cmp"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

func probabilityTable() tableKind {
	return tableKind{
		fits: func(has func(schema.Meaning) bool) bool {
			return has(schema.LinkFrom) && has(schema.LinkTo) && has(schema.LinkProbability)
		},
		needs:       "sender, receiver and probability",
		mayBeMatrix: true,
		guess:       inOrder("sender", "receiver", "probability"),
	}
}

// readArcs reads a table of sender, receiver and probability.
func (t *table) readArcs() error {
	d := t.d
	d.Format = "delivery probabilities"
	if t.columns[schema.LinkProbability] == t.Width-1 {
		t.spare = 1
	}
	blank := 0
	err := t.each(func(r *schema.Record) error {
		if !r.Has(schema.LinkProbability) {
			blank++
			return nil
		}
		p, err := d.Probability(r)
		if err != nil {
			return err
		}
		if !r.Has(schema.LinkFrom) || !r.Has(schema.LinkTo) {
			return d.Errorf("a link needs both its ends")
		}
		return d.Quality.AddArc(r.Take(schema.LinkFrom), r.Take(schema.LinkTo), p, d.Quality.Strength(r))
	})
	if err = cmp.Or(err, d.Quality.SortArcs()); err != nil {
		return err
	}
	if blank > 0 {
		d.Ignore(prose.Count(blank, "row") + " without a probability")
	}
	if t.has(schema.LinkCost) && d.Purpose == input.ForQuality && !d.Quality.HasReverseArcs() { // an edge list, with each link once
		d.Quality.MirrorArcs()
	}
	return nil
}
