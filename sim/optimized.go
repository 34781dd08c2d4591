package sim

import (
	"context"
	"errors"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/agent/planned"
	"github.com/aggsim/aggsim/sim/internal/collection"
	tschmac "github.com/aggsim/aggsim/sim/internal/mac/tsch"
	"github.com/aggsim/aggsim/sim/internal/schedule"
)

// scheduleInput returns what a run on this field designs its optimized schedule from.
// With a nil plan it has no transfers, and serves to price hops.
func (f *Field) scheduleInput(
	ctx context.Context, p *routing.Problem, plan *routing.Plan, fn aggregation.Function,
) (*schedule.Input, error) {
	c, ok := f.mac.(tschmac.Config)
	if !ok {
		return nil, errors.New("a schedule of cells needs a MAC of kind tsch")
	}
	in := c.ScheduleInput()
	in.Network, in.Channel, in.Energy, in.IsSink = f.network, f.channel, f.energy, f.isSink
	if plan == nil {
		return in, nil
	}
	sizes, err := collection.NewSizer(fn, f.config.ReadingBytes, p.Weight(), f.network)
	if err != nil {
		return nil, err
	}
	in.Transfers, err = planned.Transfers(ctx, p, plan, &collection.Collector{Settings: f.application, Sizes: sizes})
	return in, err
}

// noteIgnoredKeys says which keys of TSCH have been set to no effect on a plan.
func (f *Field) noteIgnoredKeys() {
	m, usual := f.config.MAC.withTSCHDefaults(), defaultTSCH()
	switch {
	case m.Kind != tsch:
	case m.Schedule != "optimized" && (m.Delivery != usual.Delivery || m.MaxCells != usual.MaxCells):
		f.notes = append(f.notes, "The keys delivery and max_cells of simulation.mac are for schedule: optimized; other schedules ignore them.")
	case m.Schedule == "optimized" && (m.Retries != usual.Retries || m.Slotframe != 0 || m.KeepAlive != usual.KeepAlive):
		f.notes = append(f.notes, "An optimized schedule ignores the keys retries, slotframe and keep_alive of simulation.mac, and sets its own.")
	}
}
