package diffusion

import (
	"slices"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// carried is what the data caches say of one unmerged message, for as long as a copy of it is under way.
type carried struct {
	seenBy []agent.Node
	copies int
}

// supplier is a neighbour that has sent a node data since its last check.
type supplier struct {
	node agent.Node
	// useful says that some of it was new, be it exploratory.
	useful bool
}

// Inspect implements [agent.Inspector]. It drops duplicates, and data with nowhere to go.
func (d *diffusion) Inspect(v, from agent.Node, m *agent.Message) bool {
	if !d.Merge {
		c := d.carried.At(m.Header.CacheEntry)
		isNew := !slices.Contains(c.seenBy, d.cacheOf(v))
		d.noteSupplier(v, from, isNew)
		if !isNew {
			d.Release(m, v)
			return true
		}
		c.seenBy, m.Header.Supplier = append(c.seenBy, d.cacheOf(v)), from
	}
	if d.IsSink(v) || d.Parent(v) != agent.None {
		return false
	}
	d.Drop(m, v, agent.LostNoRoute)
	d.sendNegative(v, from)
	return true
}

// Forward implements [agent.Forwarder]. Data follows every reinforced gradient, except back to where it came from.
func (d *diffusion) Forward(v agent.Node, m *agent.Message) {
	if d.Merge || d.Parent(v) == agent.None {
		d.SendData(v, d.Parent(v), m)
		return
	}
	if m.Header.CacheEntry == 0 {
		i := d.carried.Take()
		*d.carried.At(i) = carried{seenBy: append(d.carried.At(i).seenBy[:0], v)}
		m.Header = agent.Header{CacheEntry: i, Supplier: agent.None}
	}
	id := m.Header.CacheEntry
	d.carried.At(id).copies++
	for _, g := range d.nodes[v].gradients {
		if g.reinforced() && g.neighbour != m.Header.Supplier {
			d.carried.At(id).copies++
			if !d.SendData(v, g.neighbour, d.Copy(m)) {
				d.copyGone(id)
			}
		}
	}
	d.copyGone(id)
	d.Release(m, v)
}

// DataSent implements [agent.Retrier], only to learn that a copy is no longer under way.
func (d *diffusion) DataSent(_ agent.Node, m *agent.Message, _ int, _ agent.Outcome) bool {
	if !d.Merge {
		d.copyGone(m.Header.CacheEntry)
	}
	return false
}

func (d *diffusion) copyGone(id int32) {
	c := d.carried.At(id)
	if c.copies--; c.copies == 0 {
		d.carried.Free(id)
	}
}

func (d *diffusion) noteSupplier(v, from agent.Node, useful bool) {
	if d.Merge {
		return
	}
	n := &d.nodes[v]
	if i := slices.IndexFunc(n.suppliers, func(s supplier) bool { return s.node == from }); i >= 0 {
		n.suppliers[i].useful = n.suppliers[i].useful || useful
		return
	}
	n.suppliers = append(n.suppliers, supplier{from, useful})
	if !d.TimerRunning(v, checkTimer) {
		d.SetTimer(v, checkTimer, d.Rand().Between(d.checkPeriod, d.checkPeriod*5/4))
	}
}

// checkSuppliers negatively reinforces the neighbours that have sent only duplicates.
func (d *diffusion) checkSuppliers(v agent.Node) {
	n := &d.nodes[v]
	for _, s := range n.suppliers {
		if !s.useful {
			d.sendNegative(v, s.node)
		}
	}
	n.suppliers = n.suppliers[:0]
}
