package main

import "testing"

func TestTheObjectivePutsOffTheFirstDeath(t *testing.T) {
	results, err := compare(t.TempDir())
	if err != nil || results.Failed > 0 {
		t.Fatal(err, results)
	}
	if mrhof, ours := results.Groups[0].Means["first_death"].Mean, results.Groups[1].Means["first_death"].Mean; ours < 1.03*mrhof {
		t.Errorf("the first death comes in round %v, and under MRHOF in %v", ours, mrhof)
	}
}
