package tsch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Random tables are walked slot by slot, through a multiple of all their lengths.
func TestTableAgainstBruteForce(t *testing.T) {
	const cycle = 4 * 9 * 5 * 7
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		table := newTable(1)
		var cells []Cell
		for range 1 + rng.IntN(MaxSlotframes) {
			length := []asn{1, 4, 5, 6, 7, 9, 12, 90}[rng.IntN(8)]
			frame := table.addSlotframe(slotframe{length: length})
			common := rng.IntN(3) == 0
			for range rng.IntN(3) {
				c := Cell{Slotframe: frame, Slot: rng.Int64N(length), ChannelOffset: uint8(len(cells)), Options: Listen}
				c.More = rng.Int64N(length-c.Slot) * rng.Int64N(2)
				if cells = append(cells, c); common {
					table.addCommon(c)
				} else {
					table.insert(0, c)
				}
			}
		}
		has := func(c Cell, slot asn) bool {
			place := slot % table.slotframes[c.Slotframe].length
			return c.Slot <= place && place <= c.Slot+c.More
		}
		var at moment
		listening := 0.0
		for slot := range asn(cycle) {
			table.locate(&at, slot)
			own := table.listens[0]
			if table.listenMask(0)&at.mask == 0 {
				own = nil
			}
			got, offset := table.first(own, &at)
			first := slices.IndexFunc(cells, func(c Cell) bool { return has(c, slot) })
			if (got != nil) != (first >= 0) || got != nil && int(offset) != first {
				t.Fatalf("slot %d of %+v has the cell %+v, want number %d", slot, table, got, first)
			}
			if got != nil {
				listening++
			}
		}
		if got := table.listeningShare(0); math.Abs(got-listening/cycle) > 1e-12 {
			t.Fatalf("%+v listens in %v of the slots, want %v", table, got, listening/cycle)
		}
		for _, c := range cells {
			from := rng.Int64N(cycle)
			got, _ := table.next(&c, from)
			for !has(c, from) {
				from++
			}
			want(t, "next slot", got, from)
		}
	}
}
