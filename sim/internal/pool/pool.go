// Package pool keeps values in one slice and reuses their places, so that a
// run in its steady state allocates nothing.
package pool

// Pool holds values by index. Index 0 is never given out, so that it can mean
// "none". The zero value is empty.
type Pool[T any] struct {
	values []T
	free   []int32
}

// Take returns the index of an unused value, which holds whatever it held last.
func (p *Pool[T]) Take() int32 {
	if n := len(p.free); n > 0 {
		i := p.free[n-1]
		p.free = p.free[:n-1]
		return i
	}
	var zero T
	if len(p.values) == 0 {
		p.values = append(p.values, zero)
	}
	p.values = append(p.values, zero)
	return int32(len(p.values) - 1)
}

// Add stores a value and returns its index.
func (p *Pool[T]) Add(value T) int32 {
	i := p.Take()
	p.values[i] = value
	return i
}

// At returns the value at an index. The pointer is valid until the next Take or Add.
func (p *Pool[T]) At(i int32) *T { return &p.values[i] }

// Free gives an index back.
func (p *Pool[T]) Free(i int32) { p.free = append(p.free, i) }

// Values returns all values, those that were freed too.
func (p *Pool[T]) Values() []T { return p.values }

// InUse returns the number of indexes that are taken.
func (p *Pool[T]) InUse() int { return max(0, len(p.values)-1) - len(p.free) }
