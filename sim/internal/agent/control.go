package agent

import "github.com/aggsim/aggsim/sim/internal/pool"

// Port is where a [Host] takes the control packets of one type. ref is the number that was sent with the packet.
type Port interface {
	Receive(v, from Node, ref int32)
	// Finish says that the MAC is done with a packet, also at a node that has died.
	Finish(v, to Node, ref int32, acked bool)
}

// Control carries control messages of one type between neighbours.
type Control[M any] struct {
	// Failed, if not nil, is told of each unicast that a living node gave up.
	Failed func(v, to Node, m M)
	// Done, if not nil, is told when the MAC has finished with any message of v, however that went.
	Done func(v Node)
	// Finished, if not nil, is told the same, with the message and its outcome.
	Finished func(v, to Node, m M, acked bool)

	host     Host
	port     uint8
	received func(v, from Node, m M)
	messages pool.Pool[M]
}

// NewControl returns the carrier of messages that are handed to received.
func NewControl[M any](h Host, received func(v, from Node, m M)) *Control[M] {
	c := &Control[M]{host: h, received: received}
	c.port = h.Bind(c)
	return c
}

// Send queues a message of so many bytes for a neighbour or for [Broadcast], and
// reports whether the MAC took it. kind is its name in the trace.
func (c *Control[M]) Send(v, to Node, kind string, bytes int, m M) bool {
	ref := c.messages.Add(m)
	taken := c.host.SendControl(v, to, kind, bytes, c.port, ref)
	if !taken {
		c.messages.Free(ref)
	}
	return taken
}

// Message returns the message of a packet that is under way.
func (c *Control[M]) Message(ref int32) M { return *c.messages.At(ref) }

// Receive implements [Port].
func (c *Control[M]) Receive(v, from Node, ref int32) { c.received(v, from, c.Message(ref)) }

// Finish implements [Port].
func (c *Control[M]) Finish(v, to Node, ref int32, acked bool) {
	m := c.Message(ref)
	c.messages.Free(ref)
	if c.Done != nil {
		c.Done(v)
	}
	if c.Finished != nil {
		c.Finished(v, to, m, acked)
	}
	if !acked && c.Failed != nil && c.host.Alive(v) {
		c.Failed(v, to, m)
	}
}
