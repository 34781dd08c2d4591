package nodelist

import (
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
)

// Values holds something that a file may say of each node. It is only as long
// as it must be, so a file that says nothing costs no memory.
type Values[T any] []T

// At returns the value of v, which is zero unless it was set.
func (s Values[T]) At(v content.Node) (value T) {
	if int(v) < len(s) {
		value = s[v]
	}
	return value
}

// Set gives v a value.
func (s *Values[T]) Set(v content.Node, value T) {
	for len(*s) <= int(v) {
		var zero T
		*s = append(input.Grow(*s), zero)
	}
	(*s)[v] = value
}

// Of returns the values of the given nodes.
func (s Values[T]) Of(nodes []content.Node) []T {
	values := make([]T, len(nodes))
	for i, v := range nodes {
		values[i] = s.At(v)
	}
	return values
}
