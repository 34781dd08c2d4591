package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent/tag"
)

// TAG is the aggregation service of Madden and others (2002), on the air. Start from [DefaultTAG].
type TAG struct {
	AgentOptions
	FloodPeriod    time.Duration `json:"flood_period" min:"1s" max:"8784h" doc:"mean time between the root's floods"`
	Interval       time.Duration `json:"interval" min:"1us" max:"24h" word:"auto" doc:"time that each level has to send in; auto is the period over the tree's depth"`
	SilentMessages int           `json:"silent_messages" min:"1" max:"1000000" doc:"a parent is replaced when so many messages in a row are not acknowledged"`
}

// DefaultTAG returns TAG with merging, and a flood every five minutes.
func DefaultTAG() TAG {
	return TAG{AgentOptions: AgentOptions{Merge: true, HeaderBytes: 4}, FloodPeriod: 5 * time.Minute, Interval: -1, SilentMessages: 2}
}

// Start implements [Protocol].
func (t TAG) Start(job Job) (Planner, error) {
	if err := option.Check(t); err != nil {
		return nil, err
	}
	return t.planner(job, tag.Config{FloodPeriod: t.FloodPeriod, Interval: t.Interval, SilentMessages: t.SilentMessages}.New), nil
}
