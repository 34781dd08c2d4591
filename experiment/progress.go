package experiment

import "sync"

// progress tells the caller how far the missing trials have come.
type progress struct {
	mutex         sync.Mutex
	options       *Options
	done, missing int
	// started is the sum of the finished shares of the trials under way.
	started float64
}

// trialProgress is the share of one trial that has been reported.
type trialProgress struct {
	*progress
	share float64
}

// advance adds to the finished share of the trial.
func (p *trialProgress) advance(share float64) {
	if p.options.Advance == nil || share <= 0 {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.share, p.started = p.share+share, p.started+share
	p.options.Advance(min(1, (float64(p.done)+p.started)/float64(p.missing)))
}

func (p *trialProgress) finish() {
	p.advance(1 - p.share)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done, p.started = p.done+1, p.started-p.share
	p.options.Progress(p.done, p.missing)
}

// runProgress returns the function that one simulation tells how much of it is done.
func (t *trialRun) runProgress() func(done float64) {
	runs, reported := 0, 0.0
	for i, due := range t.due {
		if due {
			runs += len(t.instance.Functions[i%len(t.instance.Functions)])
		}
	}
	return func(done float64) {
		t.progress.advance((1 - t.boundsShare()) * (done - reported) / float64(runs))
		reported = max(reported, done)
	}
}

// boundsShare is the share of the trial that its bounds count for.
func (t *trialRun) boundsShare() float64 {
	switch {
	case !t.point.Certify:
		return 0
	case t.point.Simulate:
		return 0.5
	}
	return 0.8
}

// boundsProgress returns the function that the bounds tell how many values of M are done.
func (t *trialRun) boundsProgress() func(done, planned int) {
	return func(done, planned int) {
		// More values may yet be planned, so the last one does not complete the share.
		t.progress.advance(t.boundsShare()*float64(done)/float64(planned+1) - t.progress.share)
	}
}
