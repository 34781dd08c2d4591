package tsch

import (
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Schedule says which cells a TSCH network has.
type Schedule uint8

const (
	// Minimal is the 6TiSCH minimal schedule (RFC 8180): one shared cell carries everything.
	Minimal Schedule = iota
	// Orchestra (Duquennoy and others, 2015) has a slotframe for beacons, in which a node sends
	// in its own slot, one for unicasts, in which it listens in its own, and a common cell for broadcasts.
	Orchestra
	// Dedicated gives each transfer of a plan cells of its own. It has Orchestra's
	// slotframe for beacons, and a rare common cell for keep-alives.
	Dedicated
)

// Channel offsets. Cells for one receiver come from receiverOffset on.
const (
	beaconOffset   = 0
	receiverOffset = 2
)

// slotframes holds the lengths of a schedule's slotframes. The frames of one that is 0 go in the common cell.
type slotframes struct {
	beacon, unicast, common asn
	commonOffset            int
	// backoffUnit is the number of slots that one step of a backoff lasts.
	backoffUnit asn
	hopping     []int
}

func newSlotframes(c Config) slotframes {
	length := func(usual asn) asn {
		if c.Slotframe > 0 {
			return asn(c.Slotframe)
		}
		return usual
	}
	var s slotframes
	switch c.Schedule {
	case Minimal:
		s = slotframes{common: length(7)}
	case Orchestra:
		s = slotframes{beacon: 397, unicast: length(17), common: 31, commonOffset: 1}
	case Dedicated:
		s = slotframes{beacon: 397, common: length(101), commonOffset: 1}
	}
	// In Contiki-NG every slot of the unicast slotframe is a shared cell for sending, and lowers the backoff.
	s.backoffUnit = s.unicastPeriod()
	if s.unicast > 0 && !c.BackoffInReceiverCells {
		s.backoffUnit = 1
	}
	s.hopping = HoppingSequence(c.Channels)
	return s
}

// HoppingSequence returns Contiki-NG's sequence of so many channels, or nil if it has none.
func HoppingSequence(channels int) []int {
	switch channels {
	case 1:
		return []int{20}
	case 2:
		return []int{20, 25}
	case 4:
		return []int{15, 25, 26, 20}
	case 16:
		return []int{16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21}
	}
	return nil
}

// channel returns the radio channel of a cell. The sequence's length is a power of two.
func (s *slotframes) channel(slot asn, offset int) int {
	return s.hopping[(int(slot)+offset)&(len(s.hopping)-1)]
}

// address is what Orchestra hashes: the node's number, counted from 1.
func address(v topology.Node) asn { return asn(v) + 1 }

// nextSlot returns the first slot, from the given one, that has a given place in a slotframe.
func nextSlot(from, place, length asn) asn {
	wait := (place - from) % length
	if wait < 0 {
		wait += length
	}
	return from + wait
}

func (s *slotframes) nextCommon(from asn) asn { return nextSlot(from, 0, s.common) }

func (s *slotframes) nextBeacon(v topology.Node, from asn) asn {
	if s.beacon == 0 {
		return s.nextCommon(from)
	}
	return nextSlot(from, address(v), s.beacon)
}

func (s *slotframes) nextUnicast(to topology.Node, from asn) asn {
	if s.unicast == 0 {
		return s.nextCommon(from)
	}
	return nextSlot(from, address(to), s.unicast)
}

// unicastPeriod returns the slots from one shared cell for a neighbour to the next.
func (s *slotframes) unicastPeriod() asn {
	if s.unicast == 0 {
		return s.common
	}
	return s.unicast
}

// offsetFor returns the channel offset of the shared cell for an addressee.
func (s *slotframes) offsetFor(to topology.Node) int {
	if to == phy.Broadcast || s.unicast == 0 {
		return s.commonOffset
	}
	return receiverOffset + int(address(to))
}

// idleListening returns the share of time for which a node listens in cells that stay empty.
func (s *slotframes) idleListening() float64 {
	free := 1.0
	for _, length := range []asn{s.beacon, s.unicast, s.common} {
		if length > 0 {
			free *= 1 - 1/float64(length)
		}
	}
	return (1 - free) * float64(tsRxWait) / float64(slotLength)
}

// placeIn returns a slot's or an address's place in a slotframe. One that is absent gives missing.
func placeIn(x, length asn, missing int32) int32 {
	if length == 0 {
		return missing
	}
	return int32(x % length)
}
