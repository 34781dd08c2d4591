package tabulate

import "testing"

func TestOnlyLoadsPastTheTableAreComputed(t *testing.T) {
	calls := 0
	table := New(func(load int) int { return -load }, 9)
	table.Set(func(load int) int {
		calls++
		return 10 + load
	}, 3)
	for load, want := range []int{0, 11, 12, 13, 14} {
		if got := table.At(load); got != want {
			t.Errorf("At(%d) = %d, want %d", load, got, want)
		}
	}
	if calls != 4 {
		t.Errorf("the function was called %d times, want 3 for the table and 1 past it", calls)
	}
}
