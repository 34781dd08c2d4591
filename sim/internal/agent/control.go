package agent

import (
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
)

// port is where the host takes the control packets of one type.
type port interface {
	receive(v, from Node, ref int32)
	sent(v, to Node, ref int32, acked bool)
}

// Control carries control messages of one type between neighbours.
type Control[M any] struct {
	// Failed, if not nil, is told of each unicast that a living node gave up.
	Failed func(v, to Node, m M)
	// Done, if not nil, is told when the MAC has finished with any message of v, however that went.
	Done func(v Node)

	host     *Host
	id       uint8
	received func(v, from Node, m M)
	messages pool.Pool[M]
}

// NewControl returns the carrier of messages that are handed to received.
func NewControl[M any](h *Host, received func(v, from Node, m M)) *Control[M] {
	c := &Control[M]{host: h, id: uint8(len(h.ports)), received: received}
	h.ports = append(h.ports, c)
	return c
}

// Send queues a message of so many bytes for a neighbour or for [Broadcast], and
// reports whether the MAC took it. kind is its name in the trace.
func (c *Control[M]) Send(v, to Node, kind string, bytes int, m M) bool {
	h := c.host
	ref := c.messages.Add(m)
	h.packet = h.ControlPacket(v, to, kind, bytes)
	h.packet.Port, h.packet.Ref = c.id, ref
	if h.MAC.Send(&h.packet) != metrics.Received {
		c.messages.Free(ref)
		return false
	}
	return true
}

func (c *Control[M]) receive(v, from Node, ref int32) { c.received(v, from, *c.messages.At(ref)) }

func (c *Control[M]) sent(v, to Node, ref int32, acked bool) {
	m := *c.messages.At(ref)
	c.messages.Free(ref)
	if c.Done != nil {
		c.Done(v)
	}
	if !acked && c.Failed != nil && c.host.Nodes.Lives(v) {
		c.Failed(v, to, m)
	}
}
