package tsch

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// The constants of RFC 9033.
const (
	channelOffsets              = 16
	maxNumCells                 = 100
	cellsUsedHigh, cellsUsedLow = 75, 25
	maxNumTx                    = 256
	housekeepingPeriod          = time.Minute
	relocateThreshold           = 0.5
	shortestWait, longestWait   = 30 * time.Second, 60 * time.Second
	cellListLength              = 5
	// broadcastShare is the part of the minimal cell that a node and its neighbours may take for beacons.
	broadcastShare = 3
)

// The RFC leaves it open how cells are cleaned up that only one end still has.
const (
	// maxUnacknowledged frames in a row in its negotiated cells have a node clear them.
	maxUnacknowledged = 16
	// maxSilence of a child has its parent ask whether it is still there.
	maxSilence = 30 * time.Minute
)

// The slotframes of MSF, all of one length.
const (
	minimalFrame uint8 = iota
	autonomousFrame
	negotiatedFrame
)

// The events of MSF. The first two are also the directions of a cell to the parent.
const (
	upward uint8 = iota
	downward
	housekeepingDue
	retryDue
)

// msf is the Minimal Scheduling Function (RFC 9033). Broadcasts go in the minimal cell. A node listens
// in an autonomous cell given by its address, and negotiates as many cells with its parent as its traffic needs.
type msf struct {
	*sixP
	length asn
	timers kernel.Events
	nodes  []msfNode
}

type msfNode struct {
	parent topology.Node
	// former holds earlier parents whose cells are yet to be cleared.
	former []topology.Node
	cells  []negotiated
	// usage is by direction.
	usage [2]usage
	// unacknowledged counts the frames in a row that have failed in cells to the parent.
	unacknowledged int
	// colliding holds cells to relocate.
	colliding []place
	// waitsUntil is when it may ask its parent again, after a request that failed.
	waitsUntil time.Duration
}

// usage follows the cells with the parent in one direction.
type usage struct {
	// wanted is how many there should be, and used is NumCellsUsed.
	wanted, used int
	// window tags the event at which NumCellsElapsed reaches its maximum.
	window int32
}

type negotiated struct {
	place
	neighbour topology.Node
	// requested says that this end asked for the cell.
	sends, requested bool
	// numTx and numTxAck mean something once they have been halved.
	numTx, numTxAck int
	halved          bool
}

func newMSF(m *tsch) scheduler {
	c := &m.config
	s := &msf{length: asn(c.Slotframe), nodes: make([]msfNode, len(m.nodes))}
	for range 3 {
		m.addSlotframe(slotframe{length: s.length})
	}
	m.addCommon(Cell{Slotframe: minimalFrame, Options: Beacons | Broadcasts | Listen | Shared})
	m.pace = pace{backoff: inReceiverCells, hopSlots: s.length}
	// The RFC's timeout would be 0 without retries or backoffs.
	slotframes := max((1<<c.MaxBE-1)*c.Retries, 2*(c.Retries+1))
	s.sixP = newSixP(m, s, kernel.Times(time.Duration(s.length)*slotLength, slotframes))
	s.timers = m.Kernel.Register(msfTimers{s})
	return s
}

// sax is the RFC's shift-add-xor hash of an EUI-64, whose value here is the node's address.
func sax(v topology.Node, size asn) (h asn) {
	for shift := 56; shift >= 0; shift -= 8 {
		h = (h ^ (h + h>>1 + address(v)>>shift&0xff)) % size
	}
	return h
}

func (s *msf) autonomous(receiver topology.Node) Cell {
	return Cell{Slotframe: autonomousFrame, Slot: 1 + sax(receiver, s.length-1), ChannelOffset: uint8(sax(receiver, channelOffsets))}
}

func (s *msf) joined(v topology.Node) {
	n := &s.nodes[v]
	up, down := usage{wanted: 1, window: n.usage[upward].window + 1}, usage{window: n.usage[downward].window + 1}
	*n = msfNode{parent: phy.Nobody, usage: [2]usage{up, down}}
	s.peers[v] = nil
	s.m.nodes[v].beaconGap = 0
	s.m.add(v, s.autonomous(v).with(Anyone, Listen))
	s.timers.After(housekeepingPeriod, housekeepingDue, v, s.m.nodes[v].joins)
}

func (s *msf) needsCell(v, to topology.Node) { s.m.add(v, s.autonomous(to).with(to, Unicasts|Shared)) }

// neighbourChanged asks a new parent for as many cells as the last one gave.
func (s *msf) neighbourChanged(v, u topology.Node, was, is Relation) {
	n := &s.nodes[v]
	switch {
	case was.Parent && !is.Parent:
		n.parent, n.former = phy.Nobody, append(n.former, u)
		// A new parent may follow in the same instant, and the old one is cleared only after that.
		s.timers.After(0, retryDue, v, s.m.nodes[v].joins)
	case is.Parent && !was.Parent:
		n.parent, n.former = u, slices.DeleteFunc(n.former, func(w topology.Node) bool { return w == u })
		n.unacknowledged, n.colliding, n.waitsUntil = 0, nil, 0
		s.restartCounts(v)
		s.step(v)
	}
}

// withParent returns v's negotiated cells in one direction.
func (s *msf) withParent(v topology.Node, direction uint8) (cells []place) {
	n := &s.nodes[v]
	for _, c := range n.cells {
		if c.neighbour == n.parent && c.requested && c.sends == (direction == upward) {
			cells = append(cells, c.place)
		}
	}
	return cells
}

// step starts the transaction that v needs next, if it is free to.
func (s *msf) step(v topology.Node) {
	n := &s.nodes[v]
	if n.parent == phy.Nobody || len(s.withParent(v, upward)) >= n.usage[upward].wanted {
		for _, u := range n.former {
			s.open(v, s.peer(v, u), &message{command: clearCells})
		}
		n.former = nil
	}
	if n.parent == phy.Nobody || s.m.clock() < n.waitsUntil || s.peer(v, n.parent).request != nil {
		return
	}
	if request := s.nextRequest(v); request != nil {
		s.open(v, s.peer(v, n.parent), request)
	}
}

func (s *msf) nextRequest(v topology.Node) *message {
	n := &s.nodes[v]
	for _, direction := range []uint8{upward, downward} {
		cells, sends := s.withParent(v, direction), direction == upward
		if lacking := n.usage[direction].wanted - len(cells); lacking > 0 {
			return &message{command: addCells, sends: sends, count: min(lacking, cellListLength), cells: s.candidates(v)}
		} else if lacking < 0 {
			return &message{command: deleteCells, sends: sends, count: 1, cells: s.sample(cells, 1)}
		}
	}
	if len(n.colliding) == 0 {
		return nil
	}
	request := &message{command: relocateCells, sends: true, count: 1, moving: n.colliding[:1], cells: s.candidates(v)}
	n.colliding = n.colliding[1:]
	return request
}

// taken marks the slots in which v has a cell, or which an open transaction has locked.
func (s *msf) taken(v topology.Node) []bool {
	taken := make([]bool, s.length)
	taken[0], taken[s.autonomous(v).Slot] = true, true
	for _, c := range s.nodes[v].cells {
		taken[c.slot] = true
	}
	s.markLocked(v, taken)
	return taken
}

// candidates returns random cells in slots that v has free.
func (s *msf) candidates(v topology.Node) (cells []place) {
	for slot, taken := range s.taken(v) {
		if !taken {
			cells = append(cells, place{slot: uint16(slot)})
		}
	}
	cells = slices.Clone(s.sample(cells, cellListLength))
	for i := range cells {
		cells[i].offset = uint8(s.m.Random.IntN(channelOffsets))
	}
	return cells
}

// sample returns so many of the cells at random, or all. It reorders them.
func (s *msf) sample(cells []place, count int) []place {
	count = min(count, len(cells))
	for i := range count {
		j := i + s.m.Random.IntN(len(cells)-i)
		cells[i], cells[j] = cells[j], cells[i]
	}
	return cells[:count]
}

func (s *msf) answer(v topology.Node, p *peer, request *message) (returnCode, []place) {
	unknown := func(at place) bool {
		return !slices.ContainsFunc(s.nodes[v].cells, func(c negotiated) bool { return c.place == at && c.neighbour == p.node })
	}
	switch {
	case slices.ContainsFunc(request.moving, unknown), request.command == deleteCells && slices.ContainsFunc(request.cells, unknown):
		return errCellList, nil
	case request.command == deleteCells:
		return success, request.cells
	}
	taken := s.taken(v)
	return success, s.sample(slices.DeleteFunc(slices.Clone(request.cells), func(c place) bool { return taken[c.slot] }), request.count)
}

func (s *msf) apply(v topology.Node, p *peer, request *message, cells []place, requester bool) {
	n := &s.nodes[v]
	switch request.command {
	case clearCells:
		s.uninstall(v, p.node, func(place) bool { return true })
	case deleteCells:
		s.uninstall(v, p.node, func(at place) bool { return slices.Contains(cells, at) })
	case addCells, relocateCells:
		for _, at := range cells {
			s.install(v, negotiated{place: at, neighbour: p.node, sends: request.sends == requester, requested: requester})
		}
		if len(cells) > 0 {
			s.uninstall(v, p.node, func(at place) bool { return slices.Contains(request.moving, at) })
		}
	}
	if p.node == n.parent {
		n.unacknowledged = 0
		s.restartCounts(v)
	}
}

func (s *msf) install(v topology.Node, c negotiated) {
	s.nodes[v].cells = append(s.nodes[v].cells, c)
	cell := Cell{Slotframe: negotiatedFrame, Slot: asn(c.slot), ChannelOffset: c.offset}
	if !c.sends {
		s.m.add(v, cell.with(c.neighbour, Listen))
		return
	}
	s.m.add(v, cell.with(c.neighbour, Unicasts))
	s.m.removeFor(v, autonomousFrame, c.neighbour)
}

func (s *msf) uninstall(v, u topology.Node, matches func(place) bool) {
	n := &s.nodes[v]
	n.cells = slices.DeleteFunc(n.cells, func(c negotiated) bool { return c.neighbour == u && matches(c.place) })
	n.colliding = slices.DeleteFunc(slices.Clone(n.colliding), func(at place) bool { return u == n.parent && matches(at) })
	s.m.remove(v, func(c Cell) bool {
		return c.Slotframe == negotiatedFrame && c.Neighbour == u && matches(place{uint16(c.Slot), c.ChannelOffset})
	})
}

// ended handles errors as the RFC's table says: clear after an inconsistency, and otherwise wait and retry.
func (s *msf) ended(v topology.Node, p *peer, request, response *message) {
	n := &s.nodes[v]
	switch {
	case response != nil && (response.code == errSeqNum || response.code == errCellList):
		s.open(v, p, &message{command: clearCells})
	case response == nil && request.command == countCells:
		s.reset(v, p)
	case p.node != n.parent:
	case response == nil || response.code == errBusy:
		s.wait(v)
	case request.command == addCells && len(response.cells) == 0:
		// There is no room. The traffic must ask again, unless this is the first cell.
		n.usage[upward].wanted, n.usage[downward].wanted = max(1, len(s.withParent(v, upward))), len(s.withParent(v, downward))
		s.wait(v)
	}
	s.step(v)
}

func (s *msf) wait(v topology.Node) {
	delay := s.m.Random.Between(shortestWait, longestWait)
	s.nodes[v].waitsUntil = s.m.clock() + delay
	s.timers.After(delay, retryDue, v, s.m.nodes[v].joins)
}
