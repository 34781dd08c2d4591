package mac

import (
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// Queues hold each node's packets in order, for a MAC that sends them one after the other.
type Queues struct {
	*Link
	// capacity counts the packet that is being sent; 0 is no limit.
	capacity int
	queue    []queue
	packets  pool.Pool[Packet]
}

type queue struct{ first, last, length int32 }

// NewQueues returns empty queues.
func NewQueues(l *Link, capacity int) Queues {
	return Queues{Link: l, capacity: capacity, queue: make([]queue, l.Nodes.Len())}
}

// Head returns the packet that v is sending. The pointer is valid until the client is next called.
func (q *Queues) Head(v topology.Node) *Packet { return q.packets.At(q.queue[v].first) }

// Queued implements [MAC].
func (q *Queues) Queued(v topology.Node) int { return int(q.queue[v].length) }

// Push adds a packet to its sender's queue, unless that is full.
func (q *Queues) Push(p *Packet) bool {
	list := &q.queue[p.From]
	if q.capacity > 0 && int(list.length) == q.capacity {
		return false
	}
	i := q.packets.Take()
	*q.packets.At(i) = *p
	if list.length == 0 {
		list.first = i
	} else {
		q.packets.At(list.last).next = i
	}
	list.last = i
	list.length++
	return true
}

// Finish takes v's first packet from its queue, and tells the client how it went.
func (q *Queues) Finish(v topology.Node, outcome metrics.Outcome) {
	list := &q.queue[v]
	i := list.first
	p := q.packets.At(i)
	list.first = p.next
	list.length--
	q.Client.Sent(p, outcome) // which may queue more, so the place is freed only afterwards
	q.packets.Free(i)
}

// Abandon empties the queue of a dead node.
func (q *Queues) Abandon(v topology.Node) {
	for q.Queued(v) > 0 {
		q.Finish(v, metrics.LostDead)
	}
}

// Succeeded moves v on to its next frame.
func (q *Queues) Succeeded(v topology.Node) {
	if q.Advance(q.Head(v)) {
		q.Finish(v, metrics.Received)
	}
}

// Failed counts a failed attempt. After the last, the whole packet is given up.
func (q *Queues) Failed(v topology.Node, cause metrics.Outcome) {
	if !q.Retry(q.Head(v)) {
		q.Finish(v, cause)
	}
}
