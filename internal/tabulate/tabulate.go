// Package tabulate stores the first values of an aggregation function, for searches that evaluate it in their inner loop.
package tabulate

// Table is a function of the load whose values at small loads are looked up. Its value at 0 is the zero value.
type Table[Load int | int32, Value any] struct {
	values   []Value
	function func(Load) Value
}

// MaxLoad is the largest load whose value is stored.
const MaxLoad = 1 << 16

// New returns f with its values up to the given load stored.
func New[Load int | int32, Value any](f func(Load) Value, upTo Load) Table[Load, Value] {
	var t Table[Load, Value]
	t.Set(f, upTo)
	return t
}

// Set is [New] in the table's own memory.
func (t *Table[Load, Value]) Set(f func(Load) Value, upTo Load) {
	var zero Value
	t.function, t.values = f, append(t.values[:0], zero)
	for load := Load(1); load <= min(upTo, MaxLoad); load++ {
		t.values = append(t.values, f(load))
	}
}

// At returns the function's value.
func (t *Table[Load, Value]) At(load Load) Value {
	if uint(load) < uint(len(t.values)) {
		return t.values[load]
	}
	return t.function(load)
}
