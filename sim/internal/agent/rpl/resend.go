package rpl

import (
	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// maxResends is how often a node hands a merged message to the MAC again under [Aggregation].
const maxResends = 2

// resender holds the messages that the MAC has given up. [Aggregation] puts many
// readings in one message, so it must not lose that as lightly as one reading.
type resender struct {
	host    *agent.Host
	timers  *agent.Timers
	waiting [][]*collection.Message
}

func newResender(h *agent.Host) *resender {
	s := &resender{host: h, waiting: make([][]*collection.Message, h.Len())}
	s.timers = h.NewTimers(func(v agent.Node, _ uint8) {
		for _, m := range s.take(v) {
			h.SendData(v, h.Parent(v), m)
		}
	})
	s.timers.Dead = func(v agent.Node) {
		for _, m := range s.take(v) {
			h.Data.Drop(m, v, metrics.LostDead)
		}
	}
	return s
}

func (s *resender) take(v agent.Node) []*collection.Message {
	messages := s.waiting[v]
	s.waiting[v] = nil
	return messages
}

// DataSent implements [agent.Retrier]. The pause lets a hidden sender finish. Header.ID counts this hop's resends.
func (r *rpl) DataSent(v agent.Node, m *collection.Message, _ int, outcome metrics.Outcome) bool {
	s := r.resender
	if s == nil || outcome == metrics.Received || m.Readings < 2 || m.Header.ID == maxResends || !r.Nodes.Lives(v) {
		return false
	}
	m.Header.ID++
	s.waiting[v] = append(s.waiting[v], m)
	if !s.timers.Running(v, 0) {
		s.timers.Set(v, 0, r.around(r.HopTime(0)))
	}
	return true
}
