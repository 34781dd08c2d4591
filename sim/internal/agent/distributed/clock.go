package distributed

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/kernel"
)

// Now implements [agent.Clock].
func (h *Host) Now() time.Duration { return time.Duration(h.Kernel.Now()) }

// Rand implements [agent.Clock].
func (h *Host) Rand() *agent.Random { return h.random }

// SetTimer implements [agent.Clock].
func (h *Host) SetTimer(v agent.Node, id uint8, delay time.Duration) { h.timers[0].Set(v, id, delay) }

// StopTimer implements [agent.Clock].
func (h *Host) StopTimer(v agent.Node, id uint8) { h.timers[0].Stop(v, id) }

// TimerRunning implements [agent.Clock].
func (h *Host) TimerRunning(v agent.Node, id uint8) bool { return h.timers[0].Running(v, id) }

// NewTimers implements [agent.Clock].
func (h *Host) NewTimers(fire func(v agent.Node, id uint8)) *agent.Timers {
	t := agent.TimersOn(h, fire)
	h.timers = append(h.timers, t)
	return t
}

func (h *Host) anyTimerRunning(v agent.Node) bool {
	return slices.ContainsFunc(h.timers, func(t *agent.Timers) bool { return t.AnyRunning(v) })
}

// NewEvents implements [agent.Clock].
func (h *Host) NewEvents(handle func(v agent.Node, kind uint8, tag int32)) agent.Events {
	return h.Kernel.Register(&eventHandler{h, handle})
}

type eventHandler struct {
	host   *Host
	handle func(v agent.Node, kind uint8, tag int32)
}

// Handle implements [kernel.Handler].
func (x *eventHandler) Handle(e kernel.Event) {
	x.host.running = e.Node
	x.handle(e.Node, e.Kind, e.Tag)
}
