package mac

import (
	"context"
	"errors"
	"time"

	"github.com/aggsim/aggsim/internal/event"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// maxDeferrals is how often a transfer gives way to those that could start sooner.
// The bound keeps scheduling linear in the number of receivers.
const maxDeferrals = 16

// ErrEndlessRound says that the times of a plan cannot be counted.
var ErrEndlessRound = errors.New("one round would last over 73 years; " +
	"lower reading_bytes or hop_deadline, raise mac.bit_rate_bps, or count demand in larger units")

// ListScheduler gives each transfer a time after those that it waits for. It
// shares that time with no transfer that uses one of its radios, or whose
// sender is heard at its receiver on the same frequency. This is list
// scheduling: of the transfers that are ready, the one that can start first is placed next.
type ListScheduler struct {
	Channel phy.Channel
	Nodes   int
	// A node receives on the frequency given by its number modulo Frequencies.
	Frequencies int32
	// Duration returns the time that a transfer of so many bytes is given.
	Duration func(bytes int) time.Duration
}

// reserved holds the end of the last transfer in which a node sends, receives, or hears any sender.
type reserved struct{ sends, receives, hears time.Duration }

// Schedule is that of a [Reserver].
func (s *ListScheduler) Schedule(ctx context.Context, transfers []Transfer, earliest time.Duration) (length time.Duration, err error) {
	until := make([]reserved, s.Nodes)
	waiting, deferrals := make([]int32, len(transfers)), make([]uint8, len(transfers))
	for _, t := range transfers {
		if t.Next >= 0 {
			waiting[t.Next]++
		}
	}
	var ready event.Queue[int32]
	for i := range transfers {
		transfers[i].Start = earliest
		if waiting[i] == 0 && transfers[i].Next >= 0 {
			ready.Push(earliest, int32(i))
		}
	}
	for steps := 1; ready.Len() > 0; steps++ {
		if steps%(1<<12) == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		i := ready.Pop()
		t, now := &transfers[i], time.Duration(ready.Now())
		if t.Next < 0 {
			continue
		}
		// The nanosecond puts the end of one transfer's last frame before the next one's event.
		end := t.Start + 1
		if t.From != t.To {
			start := s.firstFree(until, t, now, deferrals[i] == maxDeferrals)
			if start > now && deferrals[i] < maxDeferrals {
				deferrals[i]++
				ready.Push(start-now, i)
				continue
			}
			t.Start, end = start, start+s.Duration(t.Bytes)+1
			if end >= kernel.MaxDuration {
				return 0, ErrEndlessRound
			}
			s.reserve(until, t, end)
			length = max(length, end)
		}
		next := &transfers[t.Next]
		next.Start = max(next.Start, end)
		waiting[t.Next]--
		if waiting[t.Next] == 0 {
			ready.Push(next.Start-now, t.Next)
		}
	}
	return length, nil
}

// firstFree returns when t could start. Unless that must be exact, it may
// return any time after now that is no later, which spares a look at all receivers.
func (s *ListScheduler) firstFree(until []reserved, t *Transfer, now time.Duration, exact bool) time.Duration {
	from, to := &until[t.From], &until[t.To]
	start := max(now, from.sends, from.receives, to.sends, to.receives, to.hears)
	if start == now || exact {
		for _, v := range s.Channel.Receivers(t.From, phy.Mean(), nil).Nodes {
			if s.sameFrequency(v, t.To) {
				start = max(start, until[v].receives)
			}
		}
	}
	return start
}

func (s *ListScheduler) reserve(until []reserved, t *Transfer, end time.Duration) {
	until[t.From].sends, until[t.To].receives = end, end
	for _, v := range s.Channel.Receivers(t.From, phy.Mean(), nil).Nodes {
		if s.sameFrequency(v, t.To) {
			until[v].hears = max(until[v].hears, end)
		}
	}
}

func (s *ListScheduler) sameFrequency(u, v int32) bool {
	return s.Frequencies == 1 || u%s.Frequencies == v%s.Frequencies
}
