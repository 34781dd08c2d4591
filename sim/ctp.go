package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent/ctp"
)

// CTP is the Collection Tree Protocol of TinyOS, on the air. Start from [DefaultCTP].
type CTP struct {
	AgentOptions
	BeaconIntervalMin time.Duration `json:"beacon_interval_min" min:"1ms" max:"1h" word:"auto" doc:"Trickle's least interval between beacons; auto is 125ms, and under tsch at least 4 slotframes"`
	BeaconIntervalMax time.Duration `json:"beacon_interval_max" min:"1ms" max:"8784h" doc:"Trickle's greatest interval between beacons"`
	Neighbours        int           `json:"neighbours" min:"2" max:"1000" doc:"entries in a node's neighbour table"`
	QueueMessages     int           `json:"queue_messages" min:"1" max:"1000000" doc:"messages that a node's forwarding queue holds"`
	Attempts          int           `json:"attempts" min:"1" max:"1000" doc:"a message is given up after so many transmissions, the MAC's retries included"`
}

// DefaultCTP returns the settings of CTP Noe, with merging.
func DefaultCTP() CTP {
	return CTP{
		AgentOptions:      AgentOptions{Merge: true, HeaderBytes: 8},
		BeaconIntervalMin: -1, BeaconIntervalMax: 500 * time.Second, Neighbours: 10, QueueMessages: 13, Attempts: 30,
	}
}

// Validate reports the first setting that cannot work.
func (c CTP) Validate() error {
	if c.BeaconIntervalMin > c.BeaconIntervalMax {
		return option.Errorf("beacon_interval_min", "%v is above beacon_interval_max, %v", c.BeaconIntervalMin, c.BeaconIntervalMax)
	}
	return option.Check(c)
}

// Start implements [Protocol].
func (c CTP) Start(job Job) (Planner, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if c.BeaconIntervalMin < 0 && job.Field != nil {
		c.BeaconIntervalMin = min(ctp.LeastInterval(job.Field.link.SharedCellPeriod), c.BeaconIntervalMax)
	}
	return c.planner(job, ctp.Config{
		BeaconIntervalMin: c.BeaconIntervalMin, BeaconIntervalMax: c.BeaconIntervalMax,
		Neighbours: c.Neighbours, Queue: c.QueueMessages, Attempts: c.Attempts, Merge: c.Merge,
	}.New), nil
}
