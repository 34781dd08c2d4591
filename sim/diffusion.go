package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent/diffusion"
)

// Diffusion is directed diffusion with two-phase pull, on the air. Start from [DefaultDiffusion].
type Diffusion struct {
	AgentOptions
	InterestPeriod    time.Duration `json:"interest_period" min:"1s" max:"8784h" word:"auto" doc:"mean time between the sink's interests; auto is 6 periods, and at least 30s"`
	ExploratoryPeriod time.Duration `json:"exploratory_period" min:"1s" max:"8784h" word:"auto" doc:"mean time between a source's exploratory messages; auto is 12 periods, and at least 60s"`
	ExploreBy         string        `json:"explore_by" enum:"broadcast,unicast" doc:"how an exploratory message goes down a node's gradients: in one broadcast, or to each neighbour in turn"`
	LocalRepair       bool          `json:"local_repair" doc:"let a node whose paths have failed explore at once"`
}

// DefaultDiffusion returns diffusion with merging and local repair, and ns-2's periods in proportion to that of the readings.
func DefaultDiffusion() Diffusion {
	return Diffusion{
		AgentOptions:   AgentOptions{Merge: true, HeaderBytes: 24},
		InterestPeriod: -1, ExploratoryPeriod: -1, ExploreBy: "broadcast", LocalRepair: true,
	}
}

// Start implements [Protocol].
func (d Diffusion) Start(job Job) (Planner, error) {
	if err := option.Check(d); err != nil {
		return nil, err
	}
	return d.planner(job, diffusion.Config{
		InterestPeriod: d.InterestPeriod, ExploratoryPeriod: d.ExploratoryPeriod,
		Unicast: d.ExploreBy == "unicast", LocalRepair: d.LocalRepair, Merge: d.Merge, HeaderBytes: d.HeaderBytes,
	}.New), nil
}
