package graph

import "math/bits"

const (
	digitBits = 6
	digits    = 1 << digitBits
	places    = (64 + digitBits - 1) / digitBits
)

type keyed struct {
	key uint64
	id  int32
}

// Radix is a priority queue for searches that never push a key below the last
// one popped. Equal keys leave in the order in which they came. It is a radix
// heap (Ahuja, Mehlhorn, Orlin and Tarjan, 1990) in base 64: an entry waits
// under the highest digit in which it differs from the last key, and so moves
// two or three times in practice and 11 at most. The zero value is empty.
type Radix struct {
	last  uint64
	ready []int32 // ready[taken:] have the key last
	taken int

	usedPlaces uint64
	usedDigits [places]uint64
	buckets    [places * digits][]keyed
}

// Empty reports whether no entry is left.
func (q *Radix) Empty() bool { return q.taken == len(q.ready) && q.usedPlaces == 0 }

// Push adds an entry.
func (q *Radix) Push(key uint64, id int32) {
	if key == q.last {
		q.ready = append(q.ready, id)
		return
	}
	place := uint(bits.Len64(key^q.last)-1) / digitBits
	digit := uint(key>>(place*digitBits)) % digits
	q.usedPlaces |= 1 << place
	q.usedDigits[place] |= 1 << digit
	bucket := &q.buckets[place*digits+digit]
	*bucket = append(*bucket, keyed{key, id})
}

// Pop removes and returns the entry with the least key.
func (q *Radix) Pop() (key uint64, id int32) {
	if q.taken == len(q.ready) {
		bucket := q.takeBucket()
		q.last = bucket[0].key
		if len(bucket) == 1 {
			return q.last, bucket[0].id
		}
		for _, e := range bucket[1:] {
			q.last = min(q.last, e.key)
		}
		q.ready, q.taken = q.ready[:0], 0
		for _, e := range bucket {
			q.Push(e.key, e.id)
		}
	}
	q.taken++
	return q.last, q.ready[q.taken-1]
}

// Clear empties the queue, which then takes any key again. It calls dropped,
// unless that is nil, for each entry.
func (q *Radix) Clear(dropped func(id int32)) {
	if dropped == nil {
		dropped = func(int32) {}
	}
	for _, id := range q.ready[q.taken:] {
		dropped(id)
	}
	for q.usedPlaces != 0 {
		for _, e := range q.takeBucket() {
			dropped(e.id)
		}
	}
	q.last, q.ready, q.taken = 0, q.ready[:0], 0
}

// takeBucket empties the bucket with the least keys and returns what it held.
func (q *Radix) takeBucket() []keyed {
	place := bits.TrailingZeros64(q.usedPlaces)
	at := place*digits + bits.TrailingZeros64(q.usedDigits[place])
	q.usedDigits[place] &= q.usedDigits[place] - 1
	if q.usedDigits[place] == 0 {
		q.usedPlaces &= q.usedPlaces - 1
	}
	bucket := q.buckets[at]
	q.buckets[at] = bucket[:0]
	return bucket
}
