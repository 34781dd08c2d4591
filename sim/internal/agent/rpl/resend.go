package rpl

import (
	"github.com/aggsim/aggsim/sim/internal/agent"
)

// maxResends is how often a node hands a merged message to the MAC again under [Aggregation].
const maxResends = 2

// resender holds the messages that the MAC has given up. [Aggregation] puts many
// readings in one message, so it must not lose that as lightly as one reading.
type resender struct {
	host    agent.Host
	timers  *agent.Timers
	waiting [][]*agent.Message
}

func newResender(h agent.Host) *resender {
	s := &resender{host: h, waiting: make([][]*agent.Message, h.Len())}
	s.timers = h.NewTimers(func(v agent.Node, _ uint8) {
		for _, m := range s.take(v) {
			h.SendData(v, h.Parent(v), m)
		}
	})
	s.timers.Dead = func(v agent.Node) {
		for _, m := range s.take(v) {
			h.Drop(m, v, agent.LostDead)
		}
	}
	return s
}

func (s *resender) take(v agent.Node) []*agent.Message {
	messages := s.waiting[v]
	s.waiting[v] = nil
	return messages
}

// DataSent implements [agent.Retrier]. The pause lets a hidden sender finish.
func (s *resender) DataSent(v agent.Node, m *agent.Message, _ int, outcome agent.Outcome) bool {
	if outcome == agent.Received || m.Readings < 2 || m.Header.Resends == maxResends || !s.host.Alive(v) {
		return false
	}
	m.Header.Resends++
	s.waiting[v] = append(s.waiting[v], m)
	if !s.timers.Running(v, 0) {
		s.timers.Set(v, 0, around(s.host, s.host.HopTime(0)))
	}
	return true
}
