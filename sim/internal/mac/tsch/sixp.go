package tsch

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// sixP is the 6top protocol (RFC 8480), by which two neighbours agree on cells in a request and a response.
// The requester acts on the response, and the responder on that frame's acknowledgement. If only one of them
// does, their sequence numbers differ, and the next request shows it.
type sixP struct {
	m        *tsch
	function schedulingFunction
	timeout  time.Duration
	events   kernel.Events
	peers    [][]*peer
	messages pool.Pool[*message]
	// requests counts those so far, and numbers them.
	requests int32
}

// schedulingFunction decides what 6P negotiates.
type schedulingFunction interface {
	// answer returns the code and the cells with which v responds.
	answer(v topology.Node, p *peer, request *message) (returnCode, []place)
	// apply changes v's cells as a transaction has agreed.
	apply(v topology.Node, p *peer, request *message, cells []place, requester bool)
	// ended says that v's own request is over, or that it has obeyed a CLEAR. The response is nil if none came.
	ended(v topology.Node, p *peer, request, response *message)
}

type command uint8

const (
	addCells command = iota
	deleteCells
	relocateCells
	countCells
	clearCells
)

type returnCode uint8

const (
	success returnCode = iota
	errSeqNum
	errCellList
	errBusy
)

// place is a cell's slot and channel offset.
type place struct {
	slot   uint16
	offset uint8
}

// message is a request, or the response to one.
type message struct {
	command command
	seqNum  uint8
	// sends says that the cells are for the requester to send in.
	sends bool
	count int
	// cells are the candidates of a request, or those that a response has chosen. moving are those to relocate.
	cells, moving []place
	id            int32
	// answers is the request that a response is to.
	answers *message
	code    returnCode
}

// bytes counts the information elements' 5, the 6P header's 4, a request's own fields, and 4 for a cell.
func (msg *message) bytes() int {
	n := 5 + 4 + 4*(len(msg.cells)+len(msg.moving))
	switch {
	case msg.answers != nil && msg.command == countCells, msg.answers == nil && msg.command == clearCells:
		return n + 2
	case msg.answers != nil:
		return n
	case msg.command == countCells:
		return n + 3
	}
	return n + 4
}

// peer is what a node keeps of one neighbour.
type peer struct {
	node   topology.Node
	seqNum uint8
	// request is the node's own that is open, and response the one that it is sending.
	request, response *message
	// heard is when a unicast last came from it.
	heard time.Duration
}

// advance moves the sequence number on. Only a reset gives 0.
func (p *peer) advance() { p.seqNum = p.seqNum%255 + 1 }

func newSixP(m *tsch, f schedulingFunction, timeout time.Duration) *sixP {
	s := &sixP{m: m, function: f, timeout: timeout, peers: make([][]*peer, len(m.nodes))}
	s.events = m.Kernel.Register(s)
	return s
}

// peer returns what v keeps of u, which is new if it had nothing.
func (s *sixP) peer(v, u topology.Node) *peer {
	for _, p := range s.peers[v] {
		if p.node == u {
			return p
		}
	}
	p := &peer{node: u}
	s.peers[v] = append(s.peers[v], p)
	return p
}

// markLocked marks the slots that an open transaction of v may still take.
func (s *sixP) markLocked(v topology.Node, slots []bool) {
	for _, p := range s.peers[v] {
		for _, msg := range []*message{p.request, p.response} {
			for i := 0; msg != nil && i < len(msg.cells); i++ {
				slots[msg.cells[i].slot] = true
			}
		}
	}
}

// open starts a transaction. A CLEAR takes effect here at once, and ends any other.
func (s *sixP) open(v topology.Node, p *peer, request *message) {
	s.requests++
	request.id, request.seqNum, p.request = s.requests, p.seqNum, request
	if request.command == clearCells {
		s.reset(v, p)
	}
	s.send(v, p, request)
}

// reset forgets all that v has agreed with a neighbour.
func (s *sixP) reset(v topology.Node, p *peer) {
	p.seqNum, p.response = 0, nil
	s.function.apply(v, p, &message{command: clearCells}, nil, false)
}

func (s *sixP) send(v topology.Node, p *peer, msg *message) {
	packet := s.m.ControlPacket(v, p.node, "6p", msg.bytes())
	packet.Own, packet.Port, packet.Ref = true, schedulerPort, s.messages.Add(msg)
	s.m.sendFirst(&packet)
}

func (s *sixP) received(packet *mac.Packet) {
	v, msg := packet.To, *s.messages.At(packet.Ref)
	p := s.peer(v, packet.From)
	switch msg.answers {
	case nil:
		s.respond(v, p, msg)
	case p.request:
		s.close(v, p, msg)
	}
}

func (s *sixP) respond(v topology.Node, p *peer, request *message) {
	response := &message{command: request.command, answers: request}
	switch {
	case request.command == clearCells:
		s.reset(v, p)
		s.send(v, p, response)
		if open := p.request; open != nil && open.command != clearCells {
			s.close(v, p, nil)
		} else {
			s.function.ended(v, p, request, response)
		}
		return
	case p.request != nil || p.response != nil:
		response.code = errBusy
	case request.seqNum != p.seqNum:
		response.code = errSeqNum
	default:
		response.code, response.cells = s.function.answer(v, p, request)
		p.response = response
	}
	s.send(v, p, response)
}

// close ends v's request, with a response or without.
func (s *sixP) close(v topology.Node, p *peer, response *message) {
	request := p.request
	p.request = nil
	if response != nil && request.command != clearCells && response.code != errBusy {
		p.advance()
		if response.code == success {
			s.function.apply(v, p, request, response.cells, true)
		}
	}
	s.function.ended(v, p, request, response)
}

func (s *sixP) sent(v, to topology.Node, ref int32, acked bool) {
	msg := *s.messages.At(ref)
	s.messages.Free(ref)
	if !s.m.radios[v].joined || !s.m.Nodes.Lives(v) {
		return
	}
	switch p := s.peer(v, to); {
	case msg == p.request && acked:
		s.events.After(s.timeout, 0, v, msg.id)
	case msg == p.request:
		s.close(v, p, nil)
	case msg == p.response:
		p.response = nil
		if acked {
			p.advance()
		}
		if acked && msg.code == success {
			s.function.apply(v, p, msg.answers, msg.cells, false)
		}
	}
}

// Handle times a request out. It was acknowledged, so it has used its sequence number.
func (s *sixP) Handle(e kernel.Event) {
	if !s.m.radios[e.Node].joined || !s.m.Nodes.Lives(e.Node) {
		return
	}
	for _, p := range s.peers[e.Node] {
		if p.request != nil && p.request.id == e.Tag {
			if p.request.command != clearCells {
				p.advance()
			}
			s.close(e.Node, p, nil)
			return
		}
	}
}
