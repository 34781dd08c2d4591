package main

import "testing"

// The one cell of minimal is overloaded at this rate of readings.
func TestUplinksDeliverMoreThanOneSharedCell(t *testing.T) {
	results, err := run(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	ours, minimal := results.Groups[0].Means["delivery_ratio"].Mean, results.Groups[1].Means["delivery_ratio"].Mean
	if ours < 0.95 || minimal > ours-0.05 {
		t.Errorf("uplinks delivers %v, and minimal %v", ours, minimal)
	}
}
