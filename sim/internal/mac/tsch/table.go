package tsch

import (
	"cmp"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// asn is an absolute slot number.
type asn = int64

const (
	never asn = math.MaxInt64
	// MaxSlotframes is the limit of Contiki-NG.
	MaxSlotframes = schedule.MaxSlotframes
	// MaxSlotframeLength is too.
	MaxSlotframeLength = schedule.MaxSlotframeLength
	// Anyone is the neighbour of a cell that is for no single one.
	Anyone = phy.Broadcast
)

// Options say what a node does in a cell.
type Options uint8

// A cell in which a node sends has one option for each kind of frame that it carries.
const (
	Listen Options = 1 << iota
	// Shared has a sender back off after a failure.
	Shared
	Beacons
	Broadcasts
	ControlUnicasts
	DataUnicasts

	Unicasts = ControlUnicasts | DataUnicasts
	Send     = Beacons | Broadcasts | Unicasts
)

// Cell is a slot and a channel offset in a slotframe, with what a node does there.
type Cell struct {
	// It takes Slot, and so many more slots after it.
	Slot, More asn
	// Neighbour is the other end, or [Anyone]. A unicast goes in a cell for anyone only if there is none for its addressee.
	Neighbour                topology.Node
	Slotframe, ChannelOffset uint8
	Options                  Options
}

func (c Cell) with(neighbour topology.Node, o Options) Cell {
	c.Neighbour, c.Options = neighbour, o
	return c
}

// slotframe is one that all nodes have. Where cells overlap, sending goes first, and then the earlier slotframe.
type slotframe struct {
	// length is 0 for one that does not repeat. Its slots count from the start of the run, and its cells hide all others.
	length asn
	// move, if not nil, gives a cell a new slot and offset in each repetition. The cell's own Slot is then only a key.
	move func(key, repetition asn) (slot asn, offset uint8)
	// owned says that some node has had a cell of its own to listen in.
	owned bool
}

// table holds the cells of all nodes. Each list is in order of slotframe.
type table struct {
	slotframes []slotframe
	// lengths are those of the slotframes whose cells stay in place, each once, and modulus has their common factors.
	lengths []asn
	modulus asn
	// common are the cells that every node has.
	common []Cell
	// commonFor holds those that carry each kind of frame.
	commonFor [DataUnicasts + 1][]Cell
	// sends and listens are each node's own. A cell that hides others is in listens, whatever it does.
	sends, listens [][]Cell
	// disjoint says that no two cells of a node ever fall in one slot, and that none is common.
	disjoint bool
}

func newTable(nodes int) table {
	return table{modulus: 1, sends: make([][]Cell, nodes), listens: make([][]Cell, nodes)}
}

func (t *table) addSlotframe(f slotframe) uint8 {
	t.slotframes = append(t.slotframes, f)
	if f.length > 0 && f.move == nil && !slices.Contains(t.lengths, f.length) {
		t.lengths = append(t.lengths, f.length)
		t.modulus = commonFactors(t.lengths)
	}
	return uint8(len(t.slotframes) - 1)
}

func (t *table) repeats(c *Cell) bool { return t.slotframes[c.Slotframe].length > 0 }

// addCommon gives all nodes a cell for anyone.
func (t *table) addCommon(c Cell) {
	c.Neighbour = Anyone
	t.common = insert(t.common, c)
	for _, kind := range []Options{Beacons, Broadcasts, ControlUnicasts, DataUnicasts} {
		if c.Options&kind != 0 {
			t.commonFor[kind] = insert(t.commonFor[kind], c)
		}
	}
}

func (t *table) insert(v topology.Node, c Cell) {
	if c.Options&Send != 0 {
		t.sends[v] = insert(t.sends[v], c)
	}
	if c.Options&Listen != 0 || !t.repeats(&c) {
		t.listens[v] = insert(t.listens[v], c)
		t.slotframes[c.Slotframe].owned = true
	}
}

func insert(cells []Cell, c Cell) []Cell {
	at := len(cells)
	for at > 0 && cells[at-1].Slotframe > c.Slotframe {
		at--
	}
	return slices.Insert(cells, at, c)
}

// cells returns v's own cells, each once.
func (t *table) cells(v topology.Node) []Cell {
	all := slices.Clone(t.sends[v])
	for _, c := range t.listens[v] {
		if c.Options&Send == 0 {
			all = insert(all, c)
		}
	}
	return all
}

// next returns the first slot of a cell from the given one on, and its channel offset there.
func (t *table) next(c *Cell, from asn) (slot asn, offset uint8) {
	f := &t.slotframes[c.Slotframe]
	if f.length == 0 {
		if from > c.Slot+c.More {
			return never, 0
		}
		return max(from, c.Slot), c.ChannelOffset
	}
	repetition, place := from/f.length, from%f.length
	if f.move != nil {
		if slot, offset = f.move(c.Slot, repetition); slot < place {
			slot, offset = f.move(c.Slot, repetition+1)
			slot += f.length
		}
		return from - place + slot, offset
	}
	if place > c.Slot+c.More {
		place -= f.length
	}
	return from + max(0, c.Slot-place), c.ChannelOffset
}

// moment is one slot's place in each slotframe.
type moment struct {
	number asn
	place  [MaxSlotframes]asn
	// mask shares a bit with the listenMask of every node that has a cell of its own in the slot.
	mask uint64
	// common is the first common cell of the slot in which nodes listen, or nil.
	common *Cell
}

func maskBit(slotframe uint8, slot asn) uint64 {
	return 1 << (uint64(slot)%32 + 32*uint64(slotframe%2))
}

func (t *table) locate(at *moment, slot asn) {
	at.number, at.mask, at.common = slot, 0, nil
	for i := range t.slotframes {
		at.place[i] = slot
		if length := t.slotframes[i].length; length > 0 {
			at.place[i] %= length
		}
		if i == 0 || t.slotframes[i].owned {
			at.mask |= maskBit(uint8(i), at.place[i])
		}
	}
	for i := range t.common {
		if c := &t.common[i]; c.Options&Listen != 0 && c.covers(at.place[c.Slotframe]) {
			at.common = c
			break
		}
	}
}

func (c *Cell) covers(place asn) bool { return uint64(place-c.Slot) <= uint64(c.More) }

// listenMask returns a Bloom filter of the slots in v's listens. It spares most looks at the list.
func (t *table) listenMask(v topology.Node) (mask uint64) {
	for _, c := range t.listens[v] {
		if c.More > 0 || t.slotframes[c.Slotframe].move != nil {
			return math.MaxUint64
		}
		mask |= maskBit(c.Slotframe, c.Slot)
	}
	return mask
}

// first returns the cell of the list, or the common one, that has priority at a moment, and its offset. It may be nil.
func (t *table) first(cells []Cell, at *moment) (*Cell, uint8) {
	for i := range cells {
		c := &cells[i]
		if at.common != nil && at.common.Slotframe < c.Slotframe {
			break
		}
		if f := &t.slotframes[c.Slotframe]; f.move != nil {
			if slot, offset := f.move(c.Slot, at.number/f.length); slot == at.place[c.Slotframe] {
				return c, offset
			}
		} else if c.covers(at.place[c.Slotframe]) {
			return c, c.ChannelOffset
		}
	}
	if at.common != nil {
		return at.common, at.common.ChannelOffset
	}
	return nil, 0
}

// repeating returns v's listens without those of a slotframe that does not repeat, which come first.
func (t *table) repeating(v topology.Node) []Cell {
	cells := t.listens[v]
	for len(cells) > 0 && !t.repeats(&cells[0]) {
		cells = cells[1:]
	}
	return cells
}

// listeningShare returns the share of slots in which v has a repeating cell to listen in.
//
// Slotframes whose lengths have no common factor overlap as if they were independent. So do all others
// among the slots with one remainder modulo their common factors, by the Chinese remainder theorem.
// Cells that move are taken to fall on slots at random.
func (t *table) listeningShare(v topology.Node) float64 {
	if t.disjoint {
		share := 0.0
		for _, c := range t.listens[v] {
			share += float64(c.More+1) / float64(t.slotframes[c.Slotframe].length)
		}
		return share
	}
	type recurring struct{ length, slot asn }
	slots := make([]recurring, 0, 8)
	missed := 1.0
	for _, cells := range [][]Cell{t.repeating(v), t.common} {
		for _, c := range cells {
			switch f := &t.slotframes[c.Slotframe]; {
			case c.Options&Listen == 0:
			case f.move != nil:
				missed *= 1 - 1/float64(f.length)
			default:
				for i := range c.More + 1 {
					slots = append(slots, recurring{f.length, c.Slot + i})
				}
			}
		}
	}
	slices.SortFunc(slots, func(a, b recurring) int { return cmp.Or(cmp.Compare(a.length, b.length), cmp.Compare(a.slot, b.slot)) })
	slots = slices.Compact(slots)
	free, modulus := 0.0, t.modulus
	for remainder := range modulus {
		product := 1.0
		for _, length := range t.lengths {
			factor, count := gcd(length, modulus), 0
			for _, s := range slots {
				if s.length == length && (s.slot-remainder)%factor == 0 {
					count++
				}
			}
			product *= 1 - float64(count)/float64(length/factor)
		}
		free += product
	}
	return 1 - float64(free/float64(modulus)*missed)
}

// commonFactors returns the least common multiple of all pairs' greatest common divisors, as far as it stays small.
func commonFactors(lengths []asn) asn {
	multiple := asn(1)
	for i, a := range lengths {
		for _, b := range lengths[:i] {
			if factor := gcd(a, b); multiple/gcd(multiple, factor)*factor <= MaxSlotframeLength {
				multiple *= factor / gcd(multiple, factor)
			}
		}
	}
	return multiple
}

func gcd(a, b asn) asn {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
