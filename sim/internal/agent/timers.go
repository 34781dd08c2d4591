package agent

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
)

// Timers are numbered timers of each node, which can be set again or stopped. Those of a dead node do not run out.
type Timers struct {
	// Dead, if not nil, is called in place of a dead node's timer, so that an agent can drop the readings that the node held.
	Dead func(v Node)

	events Events
	host   Host
	fire   func(v Node, id uint8)
	// generation, by timer and node, tags the one event that counts. It is odd while the timer runs.
	generation [][]int32
}

// TimersOn is how a [Host] makes the result of its NewTimers.
func TimersOn(h Host, fire func(v Node, id uint8)) *Timers {
	t := &Timers{host: h, fire: fire}
	t.events = h.NewEvents(t.handle)
	return t
}

// Set starts a timer, in place of any earlier setting.
func (t *Timers) Set(v Node, id uint8, delay time.Duration) {
	for int(id) >= len(t.generation) {
		t.generation = append(t.generation, make([]int32, t.host.Len()))
	}
	g := &t.generation[id][v]
	*g = (*g + 1) | 1
	t.events.After(min(max(delay, 0), kernel.MaxDuration), id, v, *g)
}

// Stop cancels a timer.
func (t *Timers) Stop(v Node, id uint8) {
	if t.Running(v, id) {
		t.generation[id][v]++
	}
}

// Running reports whether a timer is set and has not run out.
func (t *Timers) Running(v Node, id uint8) bool {
	return int(id) < len(t.generation) && t.generation[id][v]&1 == 1
}

// AnyRunning reports whether any timer of v is running.
func (t *Timers) AnyRunning(v Node) bool {
	return slices.ContainsFunc(t.generation, func(byNode []int32) bool { return byNode[v]&1 == 1 })
}

func (t *Timers) handle(v Node, id uint8, generation int32) {
	if g := &t.generation[id][v]; *g == generation {
		*g++
		if t.host.Alive(v) {
			t.fire(v, id)
		} else if t.Dead != nil {
			t.Dead(v)
		}
	}
}
