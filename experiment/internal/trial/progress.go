package trial

// runProgress returns the function that one simulation tells how much of it is done.
func (t *trialRun) runProgress() func(done float64) {
	runs, reported := 0, 0.0
	for i, due := range t.Due {
		if due {
			runs += len(t.instance.Functions[i%len(t.instance.Functions)])
		}
	}
	return func(done float64) {
		t.Advance((1 - t.boundsShare()) * (done - reported) / float64(runs))
		reported = max(reported, done)
	}
}

// boundsShare is the share of the trial that its bounds count for.
func (t *trialRun) boundsShare() float64 {
	switch {
	case !t.Point.Certify:
		return 0
	case t.Point.Simulate:
		return 0.5
	}
	return 0.8
}

// boundsProgress returns the function that the bounds tell how many values of M are done.
func (t *trialRun) boundsProgress() func(done, planned int) {
	reported := 0.0
	return func(done, planned int) {
		// More values may yet be planned, so the last one does not complete the share.
		share := t.boundsShare() * float64(done) / float64(planned+1)
		t.Advance(share - reported)
		reported = max(reported, share)
	}
}
