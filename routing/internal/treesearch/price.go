package treesearch

import "github.com/aggsim/aggsim/internal/tabulate"

// price is f on 0 … 2k for a total weight of k. Kicks add weight for a while,
// and f need not be concave past k, so there it goes on in a straight line.
type price struct {
	tabulate.Table[int32, float64]
	f func(load int) float64
	k int32
	// last and slope are f(k) and f(k) − f(k−1).
	last, slope float64
}

// set tabulates f up to the given load, and leaves larger ones to be computed.
func (p *price) set(f func(load int) float64, k, upTo int32) {
	p.f, p.k = f, k
	p.last = p.compute(k)
	p.slope = max(0, p.last-p.compute(k-1))
	p.Set(p.compute, min(2*k, upTo))
}

func (p *price) compute(load int32) float64 {
	switch {
	case load <= 0:
		return 0
	case load > p.k:
		return p.last + p.slope*float64(load-p.k)
	}
	return p.f(int(load))
}
