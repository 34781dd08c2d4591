package agenttest

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/kernel"
)

type handler func(v agent.Node, kind uint8, tag int32)

func (f handler) Handle(e kernel.Event) { f(e.Node, e.Kind, e.Tag) }

// Len implements [agent.Firmware].
func (h *Host) Len() int { return len(h.Nodes) }

// IsSink implements [agent.Firmware].
func (h *Host) IsSink(v agent.Node) bool { return h.Nodes[v].Sink }

// IsSource implements [agent.Firmware].
func (h *Host) IsSource(v agent.Node) bool { return h.Nodes[v].Source }

// Sinks implements [agent.Firmware].
func (h *Host) Sinks() (sinks []agent.Node) {
	for v, n := range h.Nodes {
		if n.Sink {
			sinks = append(sinks, agent.Node(v))
		}
	}
	return sinks
}

// Application implements [agent.Firmware].
func (h *Host) Application() agent.Application { return h.Settings }

// Now implements [agent.Clock].
func (h *Host) Now() time.Duration { return time.Duration(h.kernel.Now()) }

// Rand implements [agent.Clock].
func (h *Host) Rand() *agent.Random { return h.random }

// SetTimer implements [agent.Clock].
func (h *Host) SetTimer(v agent.Node, id uint8, delay time.Duration) { h.timers.Set(v, id, delay) }

// StopTimer implements [agent.Clock].
func (h *Host) StopTimer(v agent.Node, id uint8) { h.timers.Stop(v, id) }

// TimerRunning implements [agent.Clock].
func (h *Host) TimerRunning(v agent.Node, id uint8) bool { return h.timers.Running(v, id) }

// NewTimers implements [agent.Clock].
func (h *Host) NewTimers(fire func(v agent.Node, id uint8)) *agent.Timers {
	return agent.TimersOn(h, fire)
}

// NewEvents implements [agent.Clock].
func (h *Host) NewEvents(handle func(v agent.Node, kind uint8, tag int32)) agent.Events {
	return h.kernel.Register(handler(handle))
}

// Alive implements [agent.Device].
func (h *Host) Alive(v agent.Node) bool { return !h.Nodes[v].Dead }

// Battery implements [agent.Device].
func (h *Host) Battery(v agent.Node) float64 { return h.Nodes[v].Battery }

// Bind implements [agent.Radio].
func (h *Host) Bind(p agent.Port) uint8 {
	h.ports = append(h.ports, p)
	return uint8(len(h.ports) - 1)
}

// HopTime implements [agent.Radio].
func (h *Host) HopTime(int) time.Duration { return h.HopDelay }

// CleanSignal implements [agent.Radio].
func (h *Host) CleanSignal(_, _ agent.Node, _ int) bool { return !h.Noisy }

// SetBeaconPeriod implements [agent.Radio].
func (h *Host) SetBeaconPeriod(v agent.Node, period time.Duration) { h.Nodes[v].BeaconPeriod = period }

// Parent implements [agent.DataPath].
func (h *Host) Parent(v agent.Node) agent.Node { return h.Nodes[v].Parent }

// SetParent implements [agent.DataPath].
func (h *Host) SetParent(v, parent agent.Node) { h.Nodes[v].Parent = parent }

// Subtree implements [agent.DataPath].
func (h *Host) Subtree(v agent.Node) agent.Subtree { return h.Nodes[v].Subtree }

// Copy implements [agent.DataPath].
func (h *Host) Copy(m *agent.Message) *agent.Message { return new(*m) }

// Drop implements [agent.DataPath].
func (h *Host) Drop(m *agent.Message, v agent.Node, cause agent.Outcome) {
	h.Ended = append(h.Ended, End{m, v, cause})
}

// Release implements [agent.DataPath].
func (h *Host) Release(m *agent.Message, v agent.Node) { h.Drop(m, v, agent.Received) }

// Note implements [agent.Host].
func (h *Host) Note(text string) { h.Notes = append(h.Notes, text) }

// Fail implements [agent.Host].
func (h *Host) Fail(v agent.Node, err error) { h.t.Fatalf("node %d: %v", v, err) }

// Queued implements [agent.Device].
func (h *Host) Queued(v agent.Node) int { return h.Nodes[v].Queued }

// SignalDBm implements [agent.Radio].
func (h *Host) SignalDBm() float64 { return h.RSSIDBm }

// SetChild implements [agent.Radio].
func (h *Host) SetChild(v, child agent.Node, isChild bool) {
	n := &h.Nodes[v]
	switch i := slices.Index(n.Children, child); {
	case isChild == (i >= 0):
		h.t.Errorf("node %d is told twice that %d is its child: %v", v, child, isChild)
	case isChild:
		n.Children = append(n.Children, child)
	default:
		n.Children = slices.Delete(n.Children, i, i+1)
	}
}

// ParentKnows implements [agent.Radio].
func (h *Host) ParentKnows(v agent.Node) { h.Nodes[v].KnownBy = h.Parent(v) }

// EndCommand implements [agent.DataPath].
func (h *Host) EndCommand(_ *agent.Command, arrived bool) { h.Commands = append(h.Commands, arrived) }
