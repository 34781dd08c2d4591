package tsch

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/schedule"
)

// Traffic is when readings are made, and what is asked of their schedule: see [schedule.Input].
type Traffic struct {
	Period, Jitter time.Duration
	Sporadic       bool
	Delivery       float64
	MaxCells       int
}

// ScheduleInput returns the part of an optimized schedule's input that these settings give.
func (c Config) ScheduleInput() *schedule.Input {
	t := c.Traffic
	return &schedule.Input{
		Period: t.Period, Jitter: t.Jitter, Sporadic: t.Sporadic, Delivery: t.Delivery, MaxCells: t.MaxCells,
		Channels: c.Hopping, GuardTime: c.GuardTime, DriftPPM: c.DriftPPM, LearnDrift: c.LearnDrift,
	}
}
