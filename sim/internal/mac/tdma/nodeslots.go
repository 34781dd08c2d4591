package tdma

import (
	"math/big"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// nodeSlot holds the largest frame. The nanosecond puts the end of a frame before the next slot.
const nodeSlot = wakeUp + (phy.HeaderBytes+phy.MaxFrameBytes)*phy.ByteTime + 1

// nodeSlots is TDMA without a plan: each node owns one slot of a repeating
// cycle, in which it may send a frame and all its neighbours listen.
type nodeSlots struct {
	mac.CollisionFree
	slot  []int32
	cycle time.Duration
}

func newNodeSlots(l *mac.Link, capacity int) *nodeSlots {
	m := &nodeSlots{}
	m.Init(l, capacity, m.await)
	slots := m.colour()
	m.cycle = time.Duration(slots) * nodeSlot
	for v := range topology.Node(len(m.slot)) {
		neighbours, _ := m.Network.Neighbours(v)
		listensIn, cycle := float64(len(neighbours)), float64(m.cycle)
		m.Nodes.SetWakeups(v, listensIn*float64(emptySlot)/cycle, listensIn/cycle)
	}
	return m
}

// colour gives out slots by greedy distance-2 colouring: two nodes share one only
// if neither is heard where the other sends or is listened to. It returns their
// number, and takes time in the number of receivers times that of slots.
func (m *nodeSlots) colour() (slots int32) {
	n := m.Nodes.Len()
	m.slot = make([]int32, n)
	// For each node, the slots in which it hears a sender, and those in which it needs quiet.
	hears, needs := make([]big.Int, n), make([]big.Int, n)
	var taken big.Int
	for u := range topology.Node(n) {
		neighbours, _ := m.Network.Neighbours(u)
		reached := m.Air.Channel.Receivers(u, phy.Mean(), nil).Nodes
		taken.Or(&hears[u], &needs[u])
		for _, v := range neighbours {
			taken.Or(&taken, &hears[v])
		}
		for _, v := range reached {
			taken.Or(&taken, &needs[v])
		}
		slot := 0
		for taken.Bit(slot) == 1 {
			slot++
		}
		mark := func(sets []big.Int, nodes ...topology.Node) {
			for _, v := range nodes {
				sets[v].SetBit(&sets[v], slot, 1)
			}
		}
		mark(hears, u)
		mark(hears, reached...)
		mark(needs, u)
		mark(needs, neighbours...)
		m.slot[u], slots = int32(slot), max(slots, int32(slot)+1)
	}
	return slots
}

func (m *nodeSlots) HopTime(bytes int) time.Duration {
	return kernel.Times(kernel.Times(m.cycle, m.Framing.Frames(bytes)), m.Retries+1)
}

// await waits for v's slot, and then turns the radios on.
func (m *nodeSlots) await(v topology.Node) {
	intoCycle := time.Duration(uint64(m.Kernel.Now()) % uint64(m.cycle))
	if wait := (time.Duration(m.slot[v])*nodeSlot - intoCycle + m.cycle) % m.cycle; wait > 0 {
		m.AccessAfter(wait, v)
		return
	}
	p := m.Head(v)
	m.Wake(p, v)
	if !m.Listen(p, v, wakeUp) {
		m.Stop(v)
		return
	}
	// The listeners have paid for an empty slot; the frame is charged from the start of its header.
	listeners, _ := m.Network.Neighbours(v)
	if p.To != phy.Broadcast {
		listeners = []topology.Node{p.To}
	}
	for _, u := range listeners {
		m.Displace(p, u, emptySlot-wakeUp)
	}
	m.StartAfter(wakeUp, v)
}

// Repeats implements [kernel.Repeater]: the cycle does not keep step with the rounds.
func (m *nodeSlots) Repeats() bool { return false }
