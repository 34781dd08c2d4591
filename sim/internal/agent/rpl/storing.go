package rpl

import (
	"cmp"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

const (
	// Sizes with compressed link-local headers. A DAO has the DODAG's name, one target and its lifetime.
	storingDAOBytes, storingAckBytes = 53, 11
	// noPathDelay is how long a route outlives the No-Path DAO for it.
	noPathDelay = time.Minute
)

// storing is the mode in which each node has a route to every node below it, as in RPL Classic.
type storing struct {
	*downward
	dao      *agent.Control[storingDAO]
	ack      *agent.Control[storingDAO]
	commands *agent.Control[routed]
	expiry   agent.Events
	// routes holds each node's by their targets, and through counts them by their next hops.
	routes  []map[agent.Node]storedRoute
	through []map[agent.Node]int
}

// storingDAO goes to the parent, which sends it on, and its acknowledgement comes back the same way.
type storingDAO struct {
	target   agent.Node
	sequence int32
	noPath   bool
}

type storedRoute struct {
	nextHop  agent.Node
	sequence int32
	expires  time.Duration
	// pending says that the DAO is not yet acknowledged from above, and noPath that it was withdrawn.
	pending, noPath bool
}

func newStoring(d *downward) *storing {
	s := &storing{downward: d, routes: make([]map[agent.Node]storedRoute, d.Len()), through: make([]map[agent.Node]int, d.Len())}
	s.dao, s.ack = agent.NewControl(d.Host, s.receiveDAO), agent.NewControl(d.Host, s.receiveAck)
	s.dao.Finished = func(v, to agent.Node, _ storingDAO, acked bool) {
		if acked && to == s.Parent(v) {
			s.ParentKnows(v)
		}
	}
	s.commands = agent.NewControl(d.Host, s.receiveCommand)
	s.commands.Finished = func(_, _ agent.Node, m routed, _ bool) { s.finish(m) }
	s.expiry = d.NewEvents(s.expire)
	return s
}

func (s *storing) send(v, to agent.Node, m storingDAO) {
	kind := "dao"
	if m.noPath {
		kind = "no-path"
	}
	if to != agent.None {
		s.dao.Send(v, to, kind, storingDAOBytes, m)
	}
}

func (s *storing) sendDAO(v agent.Node, sequence int32) {
	s.send(v, s.Parent(v), storingDAO{target: v, sequence: sequence})
}

// parentLeft withdraws the node's own route, and asks its children to announce theirs anew.
func (s *storing) parentLeft(v, old agent.Node) {
	s.send(v, old, storingDAO{target: v, noPath: true})
	s.targets[v].dtsn++
}

func (s *storing) receiveDAO(v, from agent.Node, m storingDAO) {
	n := &s.nodes[v]
	if nbr := n.find(from); nbr != nil && (from == n.preferred || nbr.rank/s.step < n.rank/s.step) {
		nbr.rank = infiniteRank // a DAO from above shows a loop
		s.assess(nbr)
		s.update(v)
		return
	}
	route, known := s.routes[v][m.target]
	if m.noPath {
		if known && !route.noPath && route.nextHop == from {
			route.noPath = true
			s.store(v, m.target, route, noPathDelay)
			s.send(v, n.preferred, m)
		}
		return
	}
	repeated := known && route.nextHop == from && route.sequence == m.sequence && !route.pending
	s.store(v, m.target, storedRoute{nextHop: from, sequence: m.sequence, pending: n.preferred != agent.None}, routeLifetime)
	s.send(v, n.preferred, m)
	if s.DAOAck && (repeated || s.IsSink(v)) {
		s.ack.Send(v, from, "dao-ack", storingAckBytes, m)
	}
}

func (s *storing) receiveAck(v, _ agent.Node, m storingDAO) {
	if m.target == v {
		s.acknowledged(v, m.sequence)
	} else if route, known := s.routes[v][m.target]; known && route.pending && route.sequence == m.sequence {
		route.pending = false
		s.routes[v][m.target] = route
		s.ack.Send(v, route.nextHop, "dao-ack", storingAckBytes, m)
	}
}

func (s *storing) store(v, target agent.Node, route storedRoute, lifetime time.Duration) {
	if s.routes[v] == nil {
		s.routes[v], s.through[v] = map[agent.Node]storedRoute{}, map[agent.Node]int{}
	}
	if old, known := s.routes[v][target]; !known || old.nextHop != route.nextHop {
		s.remove(v, target)
		s.through[v][route.nextHop]++
		if s.through[v][route.nextHop] == 1 {
			s.SetChild(v, route.nextHop, true)
		}
	}
	route.expires = s.Now() + lifetime
	s.routes[v][target] = route
	s.expiry.After(lifetime, 0, v, target)
}

func (s *storing) remove(v, target agent.Node) {
	route, known := s.routes[v][target]
	if !known {
		return
	}
	delete(s.routes[v], target)
	s.through[v][route.nextHop]--
	if s.through[v][route.nextHop] == 0 {
		s.SetChild(v, route.nextHop, false)
	}
}

func (s *storing) expire(v agent.Node, _ uint8, target agent.Node) {
	if route, known := s.routes[v][target]; known && route.expires == s.Now() && s.Alive(v) {
		s.remove(v, target)
		s.send(v, s.Parent(v), storingDAO{target: target, noPath: true})
	}
}

// linkFailed removes the routes through the neighbour. Their order does not matter, since only the last tells the MAC.
func (s *storing) linkFailed(v, neighbour agent.Node) {
	if s.through[v][neighbour] == 0 {
		return
	}
	for target, route := range s.routes[v] {
		if route.nextHop == neighbour {
			s.remove(v, target)
		}
	}
}

// sendCommand starts at the sink whose route lasts longest, which is the one that heard of the node last.
func (s *storing) sendCommand(c *agent.Command) {
	sink := slices.MaxFunc(s.Sinks(), func(a, b agent.Node) int {
		return cmp.Compare(s.routes[a][c.To].expires, s.routes[b][c.To].expires)
	})
	s.forward(sink, agent.None, c)
}

func (s *storing) receiveCommand(v, from agent.Node, m routed) {
	m.arrive()
	if v == m.To {
		s.EndCommand(m.Command, true)
	} else {
		s.forward(v, from, m.Command)
	}
}

// forward sends a command on. A node without a route withdraws it at the neighbour that sent the command.
func (s *storing) forward(v, from agent.Node, c *agent.Command) {
	route, known := s.routes[v][c.To]
	if !known {
		s.send(v, from, storingDAO{target: c.To, noPath: true})
	}
	if !known || c.Hops == hopLimit || !s.commands.Send(v, route.nextHop, "command", c.Bytes, routed{c, c.Hops}) {
		s.EndCommand(c, false)
	}
}
