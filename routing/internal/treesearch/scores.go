package treesearch

import "slices"

// scores follows a tree's ratios to the targets of a mixture, as links come and go.
type scores struct {
	targets *Mixture
	ratios  []float64
	// levels[i] tallies changes to the links whose load is above ms[i-1] and at most ms[i].
	levels []level
	// levelOf gives that index for the smaller loads.
	levelOf []int32
}

// level sums the cost of some links, and their cost times load.
type level struct{ length, traffic float64 }

func newScores(m *Mixture) scores {
	s := scores{targets: m, ratios: make([]float64, len(m.ms)), levels: make([]level, len(m.ms)+1)}
	for i, top := range m.ms {
		for len(s.levelOf) <= min(int(top), 1<<12) {
			s.levelOf = append(s.levelOf, int32(i))
		}
	}
	return s
}

func (s *scores) worst() float64 { return slices.Max(s.ratios) }

// add tallies a link. A negative length takes it away.
func (s *scores) add(load int32, length float64) {
	var i int
	if int(load) < len(s.levelOf) {
		i = int(s.levelOf[load])
	} else {
		i, _ = slices.BinarySearch(s.targets.ms, load)
	}
	s.levels[i].length += length
	s.levels[i].traffic += length * float64(load)
}

// settle adds to the ratios what was tallied, and clears the tally.
func (s *scores) settle() {
	core := 0.0
	for i, m := range slices.Backward(s.targets.ms) {
		core += s.levels[i+1].length
		s.ratios[i] += core * float64(m) / s.targets.costs[i]
	}
	rent := 0.0
	for i, cost := range s.targets.costs {
		rent += s.levels[i].traffic
		s.ratios[i] += rent / cost
	}
	clear(s.levels)
}
