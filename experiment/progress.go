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
