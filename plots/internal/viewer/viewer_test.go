package viewer

import (
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/sample"
)

func TestPlanThatDoublesBackAddsItsLoads(t *testing.T) {
	// Node 1 sends to 2, where a second stop merges, and both readings come back through 1.
	plan := sample.Plan{Node: []int32{0, 1, 2, 2, 1}, Parent: []int32{-1, 0, 1, 2, 3}, Load: []int{2, 2, 2, 1, 1}}
	all := selection{kept: []int32{0, 1, 2}, index: []int32{0, 1, 2}}
	if got, want := all.plan(plan).Load, []int{2, 3, 2}; !slices.Equal(got, want) {
		t.Errorf("the loads are %v, want %v", got, want)
	}
}
