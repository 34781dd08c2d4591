package trial

import (
	"bytes"
	"strings"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/sim"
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
		run := sampleRun(r)
		run.Strategy, run.Function, run.Plan = d.cell.Strategy, f.Name(), len(d.piece.Plans)
		d.piece.Runs, d.piece.Plans = append(d.piece.Runs, run), append(d.piece.Plans, samplePlan(p))
	}
	if d.Point.PerNode && r.Result != nil {
		for cells := range r.NodeRows() {
			d.nodes.WriteString(csvfile.Text(f.Name()) + "," + strings.Join(cells, ",") + "\n")
		}
	}
}

func (d *details) save() error {
	if d.piece == nil && !d.Point.PerNode {
		return nil
	}
	name := d.Manifest.Key(d.Trial).FileName(d.cell.Strategy, d.cell.Entry)
	if d.piece != nil {
		if err := sample.SavePiece(d.Dir, name, d.piece); err != nil {
			return storing(err)
		}
	}
	if d.Point.PerNode {
		return storing(atomicfile.WriteBytes(d.NodesPath(name), d.nodes.Bytes()))
	}
	return nil
}

// storedCurve returns what a journal keeps of a run's curve, or nil.
func storedCurve(r *sim.Result, hasBatteries bool) *store.Curve {
	if len(r.Curve) < 2 {
		return nil
	}
	c := &store.Curve{Stride: r.Curve[1].Round, Last: r.Rounds, Exhausted: r.Exhausted}
	for _, s := range r.Curve {
		c.Alive, c.Connected, c.Delivered = append(c.Alive, s.Alive), append(c.Connected, s.Connected), append(c.Delivered, s.Delivered)
		if hasBatteries {
			c.LeftJ = append(c.LeftJ, float32(min(s.LeftJ, 1e38)))
		}
	}
	return c
}
