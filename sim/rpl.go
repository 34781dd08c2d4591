package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent/rpl"
)

// RPL is the routing protocol of RFC 6550, on the air, with upward routes only. Start from [DefaultRPL].
type RPL struct {
	Objective string `json:"objective" enum:"mrhof,of0,aggregation" doc:"the objective function: mrhof (RFC 6719), of0 (RFC 6552), or aggregation, which draws routes together"`
	AgentOptions
	DIOIntervalMin time.Duration `json:"dio_interval_min" min:"1ms" max:"1h" doc:"Trickle's least interval between DIOs"`
	DIODoublings   int           `json:"dio_doublings" min:"0" max:"20" doc:"how often that interval may double"`
	DIORedundancy  int           `json:"dio_redundancy" min:"0" max:"255" doc:"a node that has heard so many consistent DIOs in an interval sends none; 0 never suppresses"`
	Neighbours     int           `json:"neighbours" min:"2" max:"1000" doc:"entries in a node's neighbour table"`
}

// DefaultRPL returns MRHOF with merging, and Contiki-NG's timers.
func DefaultRPL() RPL {
	return RPL{
		Objective: "mrhof", AgentOptions: AgentOptions{Merge: true, HeaderBytes: 27},
		DIOIntervalMin: 4096 * time.Millisecond, DIODoublings: 8, Neighbours: 24,
	}
}

// Start implements [Protocol].
func (r RPL) Start(job Job) (Planner, error) {
	if err := option.Check(r); err != nil {
		return nil, err
	}
	c := rpl.Config{
		Objective:      map[string]rpl.Objective{"mrhof": rpl.MRHOF{}, "of0": rpl.OF0{}, "aggregation": rpl.Aggregation{}}[r.Objective],
		Neighbours:     r.Neighbours,
		DIOIntervalMin: r.DIOIntervalMin, DIODoublings: r.DIODoublings, DIORedundancy: r.DIORedundancy,
	}
	planner := r.planner(job, c.New)
	planner.options.Reports = r.Objective == "aggregation" // it goes by loads, whether or not readings merge
	return planner, nil
}
