package blossom

import "math"

// A hub is a node with very many links. Regions that took turns at covering it
// would scan them all each time, so a first stage keeps the hubs uncovered and
// lets any number of regions be matched to each, as to a boundary. Regions that
// touch one hub are tight with each other, so they then pair off through it.
// That leaves at most one region unmatched for each hub, and none if there is
// only one hub. The ordinary algorithm matches the rest.

// A hub has at least minHubDegree links.
const minHubDegree = 256

// boundary stands in edge.to for a match with a hub.
const boundary = none - 1

// hubLink is a node's cheapest link to a hub, by the hub's index.
type hubLink struct {
	hub  int32
	cost int64
}

func (g Graph) degree(v int32) int32 { return g.First[v+1] - g.First[v] }

// LinkCost returns the cost of the link between two nodes, in time linear in the lesser degree.
func (g Graph) LinkCost(u, v int32) (cost int64, found bool) {
	if g.degree(u) > g.degree(v) {
		u, v = v, u
	}
	for arc := g.First[u]; arc < g.First[u+1]; arc++ {
		if g.Head[arc] == v {
			return g.Cost[arc], true
		}
	}
	return 0, false
}

func (s *Solver) findHubs(minDegree int) {
	g := s.graph
	s.hubs, s.hubLinks = nil, nil
	for v := range int32(len(s.nodes)) {
		if int(g.degree(v)) < minDegree {
			continue
		}
		if s.hubLinks == nil {
			s.hubLinks = make([]hubLink, len(s.nodes))
		}
		for arc := g.First[v]; arc < g.First[v+1]; arc++ {
			if link := &s.hubLinks[g.Head[arc]]; link.cost == 0 || g.Cost[arc] < link.cost {
				*link = hubLink{int32(len(s.hubs)), g.Cost[arc]}
			}
		}
		s.hubs = append(s.hubs, v)
	}
}

// closeHubs starts the first stage. A terminal on a hub counts as matched to it.
func (s *Solver) closeHubs() {
	s.hubsClosed = len(s.hubs) > 0
	for _, v := range s.hubs {
		n := &s.nodes[v]
		if n.group != s.vacant {
			s.groups[n.group].mate = edge{n.group, boundary, stay(v)}
		}
		n.key = math.MinInt64 // no neighbour can lower it, so the hub has no events
	}
}

func (s *Solver) isClosedHub(v int32) bool { return s.hubsClosed && s.nodes[v].key == math.MinInt64 }

// scheduleHubTouch sets the event at which a node that has begun to grow reaches its hub.
func (s *Solver) scheduleHubTouch(v int32) {
	if cost := s.hubLinks[v].cost; cost > 0 {
		s.events.Push(uint64(s.now+cost-s.depth(v)), v+int32(len(s.nodes)))
	}
}

// hubEvent matches the region of v to v's hub, if it is growing and touches it.
func (s *Solver) hubEvent(v int32) {
	if g, link := s.nodes[v].group, s.hubLinks[v]; s.groups[g].rate == growing && s.depth(v) == link.cost {
		from := s.origins[v]
		s.augment(edge{from.source, boundary, s.walks.join(from.trail, stay(s.hubs[link.hub]))})
		s.dissolve(g)
	}
}

// openHubs ends the first stage, and returns a terminal of each region that is left unmatched.
func (s *Solver) openHubs() (unmatched []int32) {
	s.hubsClosed = false
	waiting := map[int32]*edge{} // by hub
	for g := range s.groups[:s.vacant] {
		mate := &s.groups[g].mate
		if s.groups[g].top == none || mate.to != boundary {
			continue
		}
		hub := s.walks.end(mate.path)
		if other := waiting[hub]; other == nil {
			waiting[hub] = mate
		} else {
			*mate = edge{mate.from, other.from, s.walks.join(mate.path, other.path.reversed())}
			*other, waiting[hub] = mate.reversed(), nil
		}
	}
	for _, v := range s.hubs {
		s.nodes[v].key = never
		if mate := waiting[v]; mate != nil {
			unmatched, *mate = append(unmatched, mate.from), noEdge()
		}
	}
	return unmatched
}
