package schedule

import (
	"slices"
	"time"
)

// slotframes holds the lengths, and which slots are for data and which for beacons. The first length is that for data. Each
// of the others is a multiple of the one before, and divides the first or is a multiple of it, so cells never move into each other.
type slotframes struct {
	lengths []int
	aligned bool
	// first is the first slot of a round in which data may go.
	first int
	// From there on, the last so many reserved slots of each cycle are for beacons.
	cycle, reserved int
}

// dataSlotframe returns the longest slotframe that divides the period, if that is at least half as long
// as any could be. Otherwise it returns the longest, and rounds must wait for it to start.
func dataSlotframe(period time.Duration) (length int, aligned bool) {
	longest := int(min(period/Slot, MaxSlotframeLength))
	if period%Slot == 0 {
		if length := largestDivisor(int(period/Slot), longest); 2*length >= longest {
			return length, true
		}
	}
	return longest, false
}

func largestDivisor(n, atMost int) int {
	best := 1
	for d := 1; d*d <= n && d <= atMost; d++ {
		if n%d == 0 && n/d <= atMost {
			return n / d
		} else if n%d == 0 {
			best = d
		}
	}
	return best
}

// minBeaconSlots is the shortest slotframe for beacons.
const minBeaconSlots = 10

func (in *Input) chooseSlotframes(c *clocks) (*slotframes, error) {
	shortest := in.joinPeriod()
	for _, every := range c.listenEvery {
		if every > 0 {
			shortest = min(shortest, every)
		}
	}
	data, aligned := dataSlotframe(in.Period)
	limit := int(shortest / Slot)
	switch {
	case data < 2:
		return nil, fault(TooFewSlots, "a period of %v has no room for a slot of data and one of beacons, of %v each", in.Period, Slot)
	case limit < minBeaconSlots:
		return nil, fault(TooMuchDrift, "clocks that drift by %v ppm need a beacon every %v to stay within a guard time of %v",
			in.DriftPPM, shortest.Round(time.Millisecond), in.GuardTime)
	}
	base := limit / data * data
	if base == 0 {
		base = largestDivisor(data, limit)
	}
	if 3*base < limit {
		// The period has no divisor near enough, and beacons would cost more than the wait for a slotframe that has one.
		parts := (data + limit - 1) / limit
		base = data / parts
		data, aligned = base*parts, false
	}
	f := &slotframes{lengths: []int{data, base}, aligned: aligned, first: int((in.Jitter+Lead)/Slot) + 1, cycle: min(data, base)}
	// A slotframe for each rate that some node can use, as far as there are slotframes.
	wanted := append(slices.DeleteFunc(slices.Clone(c.listenEvery), func(d time.Duration) bool { return d == 0 }), in.joinPeriod())
	slices.Sort(wanted)
	for _, every := range slices.Compact(wanted) {
		last := f.lengths[len(f.lengths)-1]
		if next := f.longestMultiple(last, int(every/Slot)); next > last && len(f.lengths) < MaxSlotframes {
			f.lengths = append(f.lengths, next)
		}
	}
	return f, nil
}

// longestMultiple returns the longest multiple of a length, up to a limit, that divides the data slotframe or is a multiple of it.
func (f *slotframes) longestMultiple(length, limit int) int {
	data := f.lengths[0]
	if step := max(length, data); limit >= step {
		return limit / step * step
	}
	return length * largestDivisor(data/length, limit/length)
}

// within returns the longest slotframe for beacons that repeats within a time.
func (f *slotframes) within(d time.Duration) int {
	i := 1
	for i+1 < len(f.lengths) && slots(f.lengths[i+1]) <= d {
		i++
	}
	return i
}

// fit sets slots aside for beacons, and checks that data has room in the rest.
func (f *slotframes) fit(dataSlots, beaconSlots int) error {
	data, base := f.lengths[0], f.lengths[1]
	cycles := base / f.cycle
	f.reserved = (beaconSlots + cycles - 1) / cycles
	room := max(0, f.cycle-f.reserved) * (data / f.cycle)
	switch {
	case f.reserved >= f.cycle && base < data:
		return fault(TooMuchDrift, "the beacons take %d slots, and must be sent every %d to keep the clocks together", beaconSlots, base)
	case dataSlots > room || f.reserved > f.cycle:
		return fault(TooFewSlots, "the data takes %d slots and the beacons %d, or %v in all, and the slotframe lasts %v",
			dataSlots, f.reserved*(data/f.cycle), slots(dataSlots+f.reserved*(data/f.cycle)), slots(data))
	}
	return nil
}

// dataSlot returns the slot of the round that is the i-th for data.
func (f *slotframes) dataSlot(i int) int {
	free := f.cycle - f.reserved
	return f.first + i/free*f.cycle + i%free
}

// beaconSlot returns the i-th slot for beacons. They come just before the data, which so finds the clocks at their best.
func (f *slotframes) beaconSlot(i, slotframe int) int {
	length := f.lengths[slotframe]
	return (f.first + length - f.reserved + i/f.reserved*f.cycle + i%f.reserved) % length
}

// hoppingFor returns a hopping sequence over all the channels whose length has no factor in common with a slotframe's, so
// that each cell visits every channel. If their number will not do, it repeats them, and leaves the last out once. Two
// offsets are then on different channels only if they are closer than that shorter stretch, so there is one offset less.
func hoppingFor(channels, lengths []int) (sequence []int, offsets int) {
	hops := func(n int) bool {
		return !slices.ContainsFunc(lengths, func(length int) bool { return gcd(length, n) > 1 })
	}
	if hops(len(channels)) {
		return channels, len(channels)
	}
	for sequence = slices.Concat(channels, channels); !hops(len(sequence) - 1); {
		sequence = append(sequence, channels...)
	}
	return sequence[:len(sequence)-1], len(channels) - 1
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
