package mac

import (
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// queues hold each node's packets in order, for a MAC that sends them one after the other.
type queues struct {
	*link
	// capacity counts the packet that is being sent; 0 is no limit.
	capacity int
	queue    []queue
	packets  pool.Pool[Packet]
}

type queue struct{ first, last, length int32 }

func newQueues(l *link, capacity int) queues {
	return queues{link: l, capacity: capacity, queue: make([]queue, l.Nodes.Len())}
}

// head returns the packet that v is sending. The pointer is valid until the client is next called.
func (q *queues) head(v topology.Node) *Packet { return q.packets.At(q.queue[v].first) }

func (q *queues) length(v topology.Node) int { return int(q.queue[v].length) }

// push adds a packet to its sender's queue, unless that is full.
func (q *queues) push(p *Packet) bool {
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

// finish takes v's first packet from its queue, and tells the client how it went.
func (q *queues) finish(v topology.Node, outcome metrics.Outcome) {
	list := &q.queue[v]
	i := list.first
	p := q.packets.At(i)
	list.first = p.next
	list.length--
	q.Client.Sent(p, outcome) // which may queue more, so the place is freed only afterwards
	q.packets.Free(i)
}

// abandon empties the queue of a dead node.
func (q *queues) abandon(v topology.Node) {
	for q.length(v) > 0 {
		q.finish(v, metrics.LostDead)
	}
}

// succeeded moves v on to its next frame.
func (q *queues) succeeded(v topology.Node) {
	if q.advance(q.head(v)) {
		q.finish(v, metrics.Received)
	}
}

// failed counts a failed attempt. After the last, the whole packet is given up.
func (q *queues) failed(v topology.Node, cause metrics.Outcome) {
	if !q.retry(q.head(v)) {
		q.finish(v, cause)
	}
}
