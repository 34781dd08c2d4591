package format

import (
	"cmp"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

func probabilityTable() tableKind {
	return tableKind{
		fits:        func(has func(meaning) bool) bool { return has(linkFrom) && has(linkTo) && has(linkProbability) },
		needs:       "sender, receiver and probability",
		mayBeMatrix: true,
		guess:       inOrder("sender", "receiver", "probability"),
	}
}

// readArcs reads a table of sender, receiver and probability.
func (t *table) readArcs() error {
	d := t.d
	d.format = "delivery probabilities"
	if t.columns[linkProbability] == t.Width-1 {
		t.spare = 1
	}
	blank := 0
	err := t.each(func(r *record) error {
		if !r.has(linkProbability) {
			blank++
			return nil
		}
		p, err := d.probability(r)
		if err != nil {
			return err
		}
		if !r.has(linkFrom) || !r.has(linkTo) {
			return d.errorf("a link needs both its ends")
		}
		return d.addArc(r.take(linkFrom), r.take(linkTo), p)
	})
	if err = cmp.Or(err, d.sortArcs()); err != nil {
		return err
	}
	if blank > 0 {
		d.skipped = append(d.skipped, prose.Count(blank, "row")+" without a probability")
	}
	if t.has(linkCost) && d.wantsQuality && !d.hasReverseArcs() { // an edge list, with each link once
		d.mirrorArcs()
	}
	return nil
}

func (d *decoder) probability(r *record) (float64, error) {
	p, err := d.number(r, linkProbability)
	if err == nil && (p < 0 || p > 1) {
		err = d.errorf("the probability %s is not between 0 and 1; mark percentages with %%, in the cell or the header", text.Quote(r.values[linkProbability]))
	}
	return p, err
}
