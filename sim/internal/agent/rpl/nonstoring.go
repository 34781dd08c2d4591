package rpl

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

const (
	// Sizes with compressed global headers, and the RPL option or an empty source routing header.
	// A DAO has one target and its parent; that of RPL Classic has the DODAG's name too.
	nonStoringDAOBytes, nonStoringAckBytes = 70, 28
	dodagIDBytes                           = 16
	// addressBytes is what a source route lists of each relay: the part in which addresses differ.
	addressBytes = 2
)

// nonStoring is the mode in which only the root knows the tree, and writes the route into each packet (RFC 6554).
type nonStoring struct {
	*downward
	dao  *agent.Control[nonStoringDAO]
	down *agent.Control[sourceRouted]
	// links is the root's table, by node. Several sinks share it.
	links []parentLink
}

// nonStoringDAO goes up to the root like data.
type nonStoringDAO struct {
	target, parent agent.Node
	sequence       int32
	senderRank     int32
	rankError      bool
	hops           int
}

type parentLink struct {
	parent  agent.Node
	expires time.Duration
}

// sourceRouted is a command, or else the acknowledgement of a DAO.
type sourceRouted struct {
	routed
	sequence int32
	// path runs from a sink to the destination.
	path []agent.Node
}

func newNonStoring(d *downward) *nonStoring {
	s := &nonStoring{downward: d, links: slices.Repeat([]parentLink{{parent: agent.None}}, d.Len())}
	s.dao, s.down = agent.NewControl(d.Host, s.receiveDAO), agent.NewControl(d.Host, s.receiveDown)
	s.down.Finished = func(_, _ agent.Node, m sourceRouted, _ bool) {
		if m.Command != nil {
			s.finish(m.routed)
		}
	}
	return s
}

func (s *nonStoring) parentLeft(_, _ agent.Node) {}
func (s *nonStoring) linkFailed(_, _ agent.Node) {}

func (s *nonStoring) sendDAO(v agent.Node, sequence int32) {
	s.sendUp(v, nonStoringDAO{target: v, parent: s.Parent(v), sequence: sequence})
}

func (s *nonStoring) sendUp(v agent.Node, m nonStoringDAO) {
	bytes := nonStoringDAOBytes
	if s.Classic {
		bytes += dodagIDBytes
	}
	if parent := s.Parent(v); parent != agent.None && m.hops < hopLimit {
		m.senderRank, m.hops = s.nodes[v].rank, m.hops+1
		s.dao.Send(v, parent, "dao", bytes, m)
	}
}

func (s *nonStoring) receiveDAO(v, from agent.Node, m nonStoringDAO) {
	if !s.IsSink(v) {
		if s.checkRank(v, from, m.senderRank, &m.rankError) {
			s.sendUp(v, m)
		}
		return
	}
	// The root keeps a node's old link where the new one would close a loop.
	link, hadPath := &s.links[m.target], s.pathTo(m.target) != nil
	old := link.parent
	*link = parentLink{m.parent, s.Now() + routeLifetime}
	if hadPath && s.pathTo(m.target) == nil {
		link.parent = old
	}
	if path := s.pathTo(m.target); path != nil && s.DAOAck {
		s.sendDown(sourceRouted{sequence: m.sequence, path: path})
	}
}

// pathTo returns the root's route to a node, or nil.
func (s *nonStoring) pathTo(v agent.Node) []agent.Node {
	if s.links[v].expires <= s.Now() {
		return nil
	}
	path := []agent.Node{v}
	for !s.IsSink(v) {
		if v = s.links[v].parent; v == agent.None || len(path) > hopLimit {
			return nil
		}
		path = append(path, v)
	}
	slices.Reverse(path)
	return path
}

func (s *nonStoring) sendCommand(c *agent.Command) {
	if path := s.pathTo(c.To); path != nil {
		s.sendDown(sourceRouted{routed: routed{Command: c}, path: path})
	} else {
		s.EndCommand(c, false)
	}
}

func (s *nonStoring) sendDown(m sourceRouted) {
	// The header is padded to a multiple of 8 bytes, and keeps its length on the way.
	v, next, routeBytes := m.path[m.hop], m.path[m.hop+1], (addressBytes*(len(m.path)-2)+7)/8*8
	if m.Command == nil {
		s.down.Send(v, next, "dao-ack", nonStoringAckBytes+routeBytes, m)
	} else if !s.down.Send(v, next, "command", m.Bytes+routeBytes, m) {
		s.EndCommand(m.Command, false)
	}
}

func (s *nonStoring) receiveDown(v, _ agent.Node, m sourceRouted) {
	if m.Command != nil {
		m.arrive()
	}
	m.hop++
	switch {
	case m.hop < len(m.path)-1:
		s.sendDown(m)
	case m.Command != nil:
		s.EndCommand(m.Command, true)
	default:
		s.acknowledged(v, m.sequence)
	}
}
