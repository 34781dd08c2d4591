package sim

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// AutoWarmup is the value of [Config.Warmup] that gives 15 minutes to a protocol
// on the air, or to a MAC that nodes must join, and none otherwise.
const AutoWarmup time.Duration = -1

const defaultWarmup = 15 * time.Minute

// warmUp starts the agent, and lets the network run without readings. What happens then is counted apart.
func (s *simulation) warmUp(ctx context.Context) error {
	length := s.field.config.Warmup
	if length == AutoWarmup {
		length = 0
		if s.perpetual {
			length = defaultWarmup
		}
	}
	k := s.Kernel
	k.Span = length
	s.agent.Boot()
	if length == 0 {
		return nil
	}
	s.events.After(length, roundEnds, 0, 0)
	if err := k.Run(ctx); err != nil {
		return err
	}
	if err := s.endRound(); err != nil {
		return err
	}
	s.warmup = Warmup{Length: length, ControlFrames: s.Counts.ControlFrames, ParentChanges: s.Counts.ParentChanges}
	*s.Counts = metrics.Counts{}
	s.warmupJ = s.Nodes.EndWarmup()
	if len(s.Nodes.Deaths) > 0 {
		s.Note("Batteries ran out in the warm-up, and those deaths count in round 1; shorten simulation.warmup, or raise battery_j.")
	}
	return nil
}
