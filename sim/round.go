package sim

import (
	"context"
	"fmt"
	"math"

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
	return s.Trace.Flush()
}

// drain lets what is under way after the last round finish. The radios stay on for it.
func (s *simulation) drain(ctx context.Context) error {
	k := s.Kernel
	if !k.Pending() {
		return s.Trace.Flush()
	}
	k.RoundStart, k.Span = k.Now(), math.MaxInt64
	s.Collector.LastMove, s.LastAck = k.Now(), k.Now()
	if err := k.Run(ctx); err != nil {
		return err
	}
	k.Span = max(s.Collector.LastMove.Sub(k.RoundStart), s.LastAck.Sub(k.RoundStart))
	err := s.endRound()
	s.closeBlock()
	return err
}
