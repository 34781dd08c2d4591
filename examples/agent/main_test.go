package main

import "testing"

func TestTheAgentDeliversAndPaysForItsBeacons(t *testing.T) {
	results, err := run(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	// Fifty nodes send a beacon every two minutes, for ten minutes.
	ours := results.Groups[1]
	if delivery, control := ours.Means["delivery_ratio"].Mean, ours.Means["control_frames"].Mean; ours.Strategy != "gradient" || delivery < 0.9 || control < 225 || control > 400 {
		t.Errorf("%s delivers %v with %v control frames", ours.Strategy, delivery, control)
	}
}
