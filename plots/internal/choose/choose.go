// Package choose selects what to show where a figure or a page has no room for everything.
package choose

import "slices"

// Distinct returns each value once, in order of appearance.
func Distinct[T comparable](values []T) []T {
	var once []T
	seen := map[T]bool{}
	for _, v := range values {
		if !seen[v] {
			once, seen[v] = append(once, v), true
		}
	}
	return once
}

// Evenly returns at most n of the values, evenly spaced, with the first and the last.
func Evenly[T any](values []T, n int) []T {
	if len(values) <= n {
		return values
	}
	some := make([]T, n)
	for i := range some {
		some[i] = values[(i*(len(values)-1)+(n-1)/2)/max(n-1, 1)]
	}
	return some
}

// Function picks the aggregation function for a figure that can show only one: sqrt,
// which lies midway between no aggregation and full aggregation, or else the middle one.
func Function(functions []string) string {
	if len(functions) == 0 || slices.Contains(functions, "sqrt") {
		return "sqrt"
	}
	return functions[(len(functions)-1)/2]
}
