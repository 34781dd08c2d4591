package lifetime

import "math"

// useDualAscent makes the search bound the fixed parts by [priceSearch.ascend].
func (s *priceSearch) useDualAscent() {
	n := len(s.y)
	s.steiner, s.inTree, s.reach, s.via = true, make([]bool, n), make([]float64, n), make([]arcFrom, n)
}

// ascend bounds the fixed parts where not every node is a source, which makes
// them a directed Steiner problem. It is Wong's dual ascent (1984), one source at
// a time: the source pays for its cheapest path to the tree so far, and what its
// potential charges an arc is no longer there for later sources to pay.
//
// It returns the bound and enters the tree in spent. If potential is not nil, it adds each source's there.
func (s *priceSearch) ascend(potential [][]float64) (bound float64) {
	net := s.net
	for u := range int32(len(s.y)) {
		s.inTree[u], s.reach[u] = net.Sink[u], math.Inf(1)
		for a := net.First[u]; a < net.First[u+1]; a++ {
			s.cost[a] = s.fixed * (s.y[u]*net.SendJ[a] + s.y[net.Head[a]]*s.receive[net.Head[a]])
		}
	}
	for j, source := range s.sources {
		end := s.pathToTree(source)
		length := s.reach[end]
		for v := end; v != source; {
			a := s.via[v]
			s.send(a.tail, v, a.arc, s.fixed)
			v, s.inTree[a.tail] = a.tail, true
		}
		for _, u := range s.reached {
			if s.reach[u] >= length {
				continue
			}
			for a := net.First[u]; a < net.First[u+1]; a++ {
				s.cost[a] = max(0, s.cost[a]-max(0, min(s.reach[net.Head[a]], length)-s.reach[u]))
			}
			if potential != nil {
				potential[u][j] += (length - s.reach[u]) / float64(net.Weight[source])
			}
		}
		for _, u := range s.reached {
			s.reach[u] = math.Inf(1)
		}
		bound += length
	}
	return bound
}

type arcFrom struct{ tail, arc int32 }

// pathToTree runs Dijkstra's algorithm from a source, and returns the first node of the tree that it meets.
func (s *priceSearch) pathToTree(source int32) int32 {
	net := s.net
	defer s.queue.Clear()
	s.reach[source], s.reached = 0, append(s.reached[:0], source)
	for s.queue.Push(0, source); ; {
		top := s.queue.Pop()
		u := top.Node
		if s.inTree[u] {
			return u
		}
		for a := net.First[u]; a < net.First[u+1] && top.Key == s.reach[u]; a++ {
			if v, d := net.Head[a], top.Key+s.cost[a]; d < s.reach[v] {
				if math.IsInf(s.reach[v], 1) {
					s.reached = append(s.reached, v)
				}
				s.reach[v], s.via[v] = d, arcFrom{u, a}
				s.queue.Push(d, v)
			}
		}
	}
}
