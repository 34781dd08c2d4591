package lifetime

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/tabulate"
	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

const (
	// maxPotentials bounds the memory of the search: nodes times sources.
	maxPotentials  = 4 << 20
	potentialSteps = 1200
	// Each step tries the keptArcs cheapest arcs of a node, and one in scanStride of the others, up to scanArcs.
	keptArcs, scanStride, scanArcs = 6, 16, 8
	// inertia is the share of a step that carries over to the next.
	inertia = 0.8
	// potentialSearchWork bounds the potentials that all steps together visit.
	potentialSearchWork = 8e9
)

func potentialsFit(net *Network) bool {
	sources := 0
	for _, w := range net.Weight {
		sources += min(w, 1)
	}
	return sources*len(net.Sink) <= maxPotentials && float64(sources)*float64(len(net.Head)) <= 2e9
}

// potentialSearch gives each source a potential of its own, and improves those
// and the prices of energy together, by subgradient ascent with momentum on the
// checker's bound. That is the Lagrangian relaxation of flow conservation: each
// node chooses an arc and a set of readings by itself, and a reading's potential
// rises at the nodes that it enters and does not leave.
type potentialSearch struct {
	*priceSearch
	weights *weights
	size    tabulate.Table[int, float64]
	group   []int32
	// leastDrop, times the cost of an arc, is the least drop that is worth a look.
	leastDrop float64
	// readings is the weight of each source.
	readings []int

	// These hold a row for each node, with a value for each source.
	potential, mean, momentum []float32
	imbalance                 []int8

	// kept holds the arcs of each node that were cheapest of late.
	kept [][]keptArc
	// scale is the size of a step for each node's potentials.
	scale []float32

	bucketGain     [buckets]float32
	bucketReadings [buckets]int
}

type keptArc struct {
	arc   int32
	value float64
}

// Drops are sorted into buckets, of which eight span a factor of 2.
const (
	buckets     = 128
	bucketShift = 20
)

func newPotentialSearch(base *priceSearch, start *lifetimecheck.Prices) *potentialSearch {
	net, n := base.net, len(base.y)
	s := &potentialSearch{
		priceSearch: base, weights: newWeights(base.inverse, 2), group: make([]int32, n),
		kept: make([][]keptArc, n), scale: make([]float32, n),
	}
	total := totalWeight(net)
	s.size.Set(func(t int) float64 { return net.HeaderBytes + net.PayloadBytes(t) }, total)
	// A drop below the last slope of G cannot pay for its reading.
	s.leastDrop = max(s.size.At(total)-s.size.At(total-1), s.size.At(1)/(1<<(buckets/8-2)))
	for v, w := range net.Weight {
		s.group[v] = none
		if w > 0 {
			s.group[v] = int32(len(s.readings))
			s.readings = append(s.readings, w)
		}
		if base.inverse[v] > 0 {
			s.weights.share[v] = start.Joule[v] / base.inverse[v]
		}
	}
	k := len(s.sources)
	s.potential, s.mean, s.momentum, s.imbalance = make([]float32, n*k), make([]float32, n*k), make([]float32, n*k), make([]int8, n*k)
	for i := range s.potential {
		if s.sources[i%k] != int32(i/k) {
			s.potential[i] = float32(start.Potential[i/k][0])
		}
	}
	return s
}

func row[T any](all []T, v int32, k int) []T { return all[int(v)*k:][:k] }

func (s *potentialSearch) run(ctx context.Context) (*lifetimecheck.Prices, error) {
	net, n, k := s.net, len(s.y), len(s.sources)
	tried := float64(n)*(keptArcs+3) + min(float64(len(net.Head))/scanStride, scanArcs*float64(n))
	steps := int(min(potentialSteps, potentialSearchWork/(tried*float64(k))))
	meanY := make([]float64, n)
	for step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.weights.prices(s.y)
		recent := min(1, 12/float64(step+1))
		for v, y := range s.y {
			meanY[v] += (y - meanY[v]) * recent
			s.spent[v] = net.IdleJ
		}
		for u := range int32(n) {
			if !net.Sink[u] {
				s.choose(u, step)
			}
		}
		rate := decay(0.06, 0.001, step, steps)
		s.move(float32(rate), float32(recent))
		s.weights.update(s.spent, net.IdleJ, 0.7*rate)
	}
	p := &lifetimecheck.Prices{Joule: meanY, Innermost: slices.Repeat([]int32{none}, n), Group: s.group, Potential: make([][]float64, n)}
	highest := make([]float32, k)
	for v := range int32(n) {
		p.Potential[v] = make([]float64, k)
		for j, x := range row(s.mean, v, k) {
			p.Potential[v][j], highest[j] = float64(x), max(highest[j], x)
		}
	}
	// A source's potential at itself cancels out. Where it is the highest, the reading never gains by coming back.
	for j, v := range s.sources {
		p.Potential[v][j] = float64(highest[j])
	}
	return p, nil
}

// choose finds u's cheapest arc and set of readings, and enters them in spent and imbalance.
func (s *potentialSearch) choose(u int32, step int) {
	net, k := s.net, len(s.sources)
	best, least, threshold, load := none, math.Inf(1), float32(0), 0
	try := func(a int32) float64 {
		value, from, readings := s.evaluate(u, a)
		if value < least {
			best, least, threshold, load = a, value, from, readings
		}
		return value
	}
	kept := s.kept[u]
	for i := range kept {
		kept[i].value = try(kept[i].arc)
	}
	first, stride := net.First[u], int32(1)
	if step > 0 {
		degree := net.First[u+1] - first
		stride = max(1, min(scanStride, degree/3), degree/scanArcs)
	}
	for a := first + (int32(step)+u)%stride; a < net.First[u+1]; a += stride {
		if slices.ContainsFunc(kept, func(c keptArc) bool { return c.arc == a }) {
			continue
		}
		value := try(a)
		if len(kept) < keptArcs {
			kept = append(kept, keptArc{a, value})
			continue
		}
		worst := &kept[0]
		for i := range kept {
			if kept[i].value > worst.value {
				worst = &kept[i]
			}
		}
		if value < worst.value {
			*worst = keptArc{a, value}
		}
	}
	s.kept[u] = kept
	if best == none {
		return
	}
	v := net.Head[best]
	s.scale[u] += (float32((s.y[u]*net.SendJ[best]+s.y[v]*s.receive[v])*s.size.At(1)) - s.scale[u]) * max(0.05, 1/float32(step+1))
	if least >= 0 && net.Weight[u] == 0 {
		return
	}
	s.send(u, v, best, s.size.At(load))
	from, to, leaves, enters := row(s.potential, u, k), row(s.potential, v, k), row(s.imbalance, u, k), row(s.imbalance, v, k)
	for j := range int32(k) {
		if j == s.group[u] || j != s.group[v] && from[j]-to[j] >= threshold {
			leaves[j]--
			enters[j] = min(enters[j], 100) + 1
		}
	}
}

// evaluate returns the least term of the bound for an arc, near enough: it takes
// the readings whose potential drops by at least the threshold, and u's own.
func (s *potentialSearch) evaluate(u, a int32) (value float64, threshold float32, load int) {
	net, k := s.net, len(s.sources)
	v := net.Head[a]
	cost := s.y[u]*net.SendJ[a] + s.y[v]*s.receive[v]
	from, to := row(s.potential, u, k), row(s.potential, v, k)
	// The potential of a source at itself is 0 here, and that of the head's own readings must not count.
	own, base := net.Weight[u], 0.0
	if own > 0 {
		base = float64(own) * float64(to[s.group[u]])
	}
	if j := s.group[v]; j != none {
		to[j] = math.MaxFloat32
		defer func() { to[j] = 0 }()
	}
	lowest := max(float32(cost*s.leastDrop), 1e-30)
	offset, top := math.Float32bits(lowest)>>bucketShift, -1
	readings := s.readings[:k]
	to = to[:len(from)]
	for j, x := range from {
		if drop := x - to[j]; drop >= lowest {
			b := min(int(math.Float32bits(drop)>>bucketShift-offset), buckets-1)
			s.bucketGain[b] += drop * float32(readings[j])
			s.bucketReadings[b] += readings[j]
			top = max(top, b)
		}
	}
	value, threshold, load = base+cost*s.size.At(own), math.MaxFloat32, own
	for b, taken := top, own; b >= 0; b-- {
		if s.bucketReadings[b] == 0 {
			continue
		}
		base, taken = base-float64(s.bucketGain[b]), taken+s.bucketReadings[b]
		s.bucketGain[b], s.bucketReadings[b] = 0, 0
		if x := base + cost*s.size.At(taken); x < value {
			value, threshold, load = x, max(lowest, math.Float32frombits((uint32(b)+offset)<<bucketShift)), taken
		}
	}
	return value, threshold, load
}

// move takes a step, and adds the potentials before it to their mean with the given share.
func (s *potentialSearch) move(rate, recent float32) {
	k := len(s.sources)
	var typical float32
	for _, x := range s.scale {
		typical += x / float32(len(s.scale))
	}
	for v := range int32(len(s.y)) {
		imbalance := row(s.imbalance, v, k)
		if s.net.Sink[v] {
			clear(imbalance)
			continue
		}
		potential, mean, momentum := row(s.potential, v, k), row(s.mean, v, k), row(s.momentum, v, k)
		step := rate * (s.scale[v] + typical) / 2
		for j, x := range potential {
			mean[j] += (x - mean[j]) * recent
			momentum[j] = inertia*momentum[j] + (1-inertia)*float32(imbalance[j]) + 1e-20 // never subnormal, which is slow
			potential[j] = max(0, x+step*momentum[j]/float32(s.readings[j]))
		}
		clear(imbalance)
		if s.group[v] != none {
			potential[s.group[v]] = 0
		}
	}
}
