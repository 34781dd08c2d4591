package lifetime

import "math"

// weights are the shares of the batteries in the price of them all.
type weights struct {
	inverse, share []float64
	// excess is a moving average of how much faster than the others each node drains.
	excess []float64
	// noise is a moving average of the variance round excess. Steps shrink as it grows, by the factor caution.
	noise, caution float64
}

// leastShare lets a price that has fallen to nothing rise again in a few steps, at next to no cost to the bound.
const leastShare = 1e-5

func newWeights(inverse []float64, caution float64) *weights {
	w := &weights{inverse: inverse, caution: caution, share: make([]float64, len(inverse)), excess: make([]float64, len(inverse))}
	for v, x := range inverse {
		if x > 0 {
			w.share[v] = 1 / float64(len(inverse))
		}
	}
	return w
}

// prices writes the price of each node's joule to y.
func (w *weights) prices(y []float64) {
	for v, share := range w.share {
		y[v] = share * w.inverse[v]
	}
}

// update raises the shares of the nodes that spend more of their battery than the weighted mean, and lowers the others.
// Differences are measured against what traffic takes, which idleJ may dwarf.
func (w *weights) update(spent []float64, idleJ, rate float64) {
	var mean, traffic, sum, noise float64
	for v, share := range w.share {
		mean, sum = mean+share*spent[v]*w.inverse[v], sum+share
		traffic += share * (spent[v] - idleJ) * w.inverse[v]
	}
	if !(mean > 0) {
		return
	}
	for v, share := range w.share {
		if share > 0 {
			x := (spent[v]*w.inverse[v]*sum - mean) / max(traffic, mean/1000)
			w.excess[v] += (x - w.excess[v]) / 10
			noise += share / sum * (x - w.excess[v]) * (x - w.excess[v])
			w.share[v] = max(share/sum*math.Exp(min(rate*w.excess[v]/(1+w.caution*w.noise), 0.3)), leastShare/float64(len(w.share)))
		}
	}
	w.noise += (noise - w.noise) / 20
}
