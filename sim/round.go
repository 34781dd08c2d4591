package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
)

// The events of the round loop.
const (
	roundEnds uint8 = iota
	nodeFails
)

// Handle implements [kernel.Handler].
func (s *simulation) Handle(e kernel.Event) {
	if e.Kind == nodeFails {
		s.Nodes.Fail(e.Node)
	} else {
		s.Kernel.Stop()
	}
}

// playRound runs one round: until its period ends if the run is continuous, else until its last event.
func (s *simulation) playRound(ctx context.Context) error {
	k := s.Kernel
	k.Round++
	k.RoundStart = k.Now()
	needed, err := s.agent.StartRound(ctx)
	if err != nil {
		return fmt.Errorf("round %d: %w", k.Round, err)
	}
	k.Span = max(s.field.config.Period, needed)
	if s.continuous {
		s.events.After(k.Span, roundEnds, 0, 0)
	}
	s.scheduleFailures()
	if err := s.agent.Sense(); err != nil {
		return err
	}
	if err := k.Run(ctx); err != nil {
		return err
	}
	return s.endRound()
}

func (s *simulation) scheduleFailures() {
	for all := s.field.failures; s.failuresDone < len(all) && all[s.failuresDone].round == s.Kernel.Round; s.failuresDone++ {
		if f := all[s.failuresDone]; f.offset == 0 {
			s.Nodes.Fail(f.node)
		} else {
			s.events.After(f.offset, nodeFails, f.node, 0)
		}
	}
}

func (s *simulation) endRound() error {
	s.Nodes.EndRound(s.continuous)
	if m, ok := s.MAC.(mac.RoundEnder); ok {
		m.EndRound()
	}
	s.Kernel.PastNS += float64(s.Kernel.Span)
	s.Counts.SpanNS += float64(s.Kernel.Span)
	s.observeRound()
	return s.Trace.Flush()
}

// drain lets what is under way after the last round finish.
func (s *simulation) drain(ctx context.Context) error {
	k := s.Kernel
	if !k.Pending() {
		return s.Trace.Flush()
	}
	k.RoundStart = k.Now()
	finish := s.finishFrames
	if s.perpetual {
		finish = s.finishReadings
	}
	if err := finish(ctx); err != nil {
		return err
	}
	err := s.endRound()
	s.closeBlock()
	return err
}

// finishFrames runs until the network is silent. The radios stay on for that.
func (s *simulation) finishFrames(ctx context.Context) error {
	k := s.Kernel
	k.Span = math.MaxInt64
	s.Collector.LastMove, s.LastAck = k.Now(), k.Now()
	err := k.Run(ctx)
	k.Span = max(s.Collector.LastMove.Sub(k.RoundStart), s.LastAck.Sub(k.RoundStart))
	return err
}

// finishReadings runs a network that never falls silent until every reading is
// delivered or lost. Its frames are charged but its idle time is not, so that
// all strategies pay for idling equally long.
func (s *simulation) finishReadings(ctx context.Context) error {
	const step = 10 * time.Millisecond
	s.Kernel.Span = 0
	for wait := step; s.totals.SoFar().UnderWay() > 0 || s.DataOnAir > 0; wait = max(step, s.Kernel.Elapsed()/100) {
		if !s.Kernel.Pending() {
			return errors.New("the protocol holds readings that it will never send")
		}
		s.events.After(wait, roundEnds, 0, 0)
		if err := s.Kernel.Run(ctx); err != nil {
			return err
		}
	}
	return nil
}
