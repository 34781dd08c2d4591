package experiment

import (
	"bytes"
	"strings"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/sample"
)

// details gathers what a cell stores beside its rows: its piece of the sample,
// and its nodes' results. They are saved before the cell, so a stored cell has them.
type details struct {
	*trialRun
	cell store.Cell
	// piece is nil outside the sample.
	piece *sample.Trial
	nodes bytes.Buffer
}

func (t *trialRun) newDetails(c store.Cell, entry int) *details {
	d := &details{trialRun: t, cell: c}
	if t.sampled() && entry < t.sampledFunctions() {
		d.piece = &sample.Trial{Bounds: sampleBounds(t.bounds)}
	}
	return d
}

func (d *details) wantsFrames() bool {
	return d.piece != nil && d.instance.Problem.Network().Len() <= maxNodesAnimated
}

func (d *details) add(f aggregation.Function, p *planned, r *column.Run) {
	if d.piece != nil && len(d.piece.Runs) < d.sampledFunctions() {
		run := sampleRun(r.Result, len(d.instance.Problem.Sinks()))
		run.Strategy, run.Function, run.Plan = d.cell.Strategy, f.Name(), len(d.piece.Plans)
		d.piece.Runs, d.piece.Plans = append(d.piece.Runs, run), append(d.piece.Plans, samplePlan(p))
	}
	if d.point.PerNode && r.Result != nil {
		for cells := range r.NodeRows() {
			d.nodes.WriteString(csvfile.Text(f.Name()) + "," + strings.Join(cells, ",") + "\n")
		}
	}
}

func (d *details) save() error {
	if d.piece == nil && !d.point.PerNode {
		return nil
	}
	name := d.manifest.Key(d.trial).FileName(d.cell.Strategy, d.cell.Entry)
	if d.piece != nil {
		if err := sample.SavePiece(d.Dir, name, d.piece); err != nil {
			return storing(err)
		}
	}
	if d.point.PerNode {
		return storing(atomicfile.WriteBytes(nodesPath(d.Dir, name), d.nodes.Bytes()))
	}
	return nil
}

// repairAdvice ends the note on a damaged file.
const repairAdvice = "The `aggsim run` command makes it again; add `--rerun affected` if its rows are outdated."

// hasDamagedDetails reports whether a file that was saved with a stored cell can no longer be read.
func (f folder) hasDamagedDetails(number int, c *store.StoredCell) bool {
	if number != sampledTrial && !f.hasNodes() {
		return false
	}
	key := f.manifest.Key(f.manifest.Trial(number))
	name := key.FileName(c.Strategy, c.Entry)
	return number == sampledTrial && (sample.Damaged(f.dir, key.FileName()) || sample.Damaged(f.dir, name)) ||
		f.hasNodes() && len(c.Rows) > 0 && !endsWithNewline(nodesPath(f.dir, name))
}
