package deploy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/tabulate"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// minSuccess is the least share of a reading's frames that a link must get acknowledged, each way, for a plan to use it.
const minSuccess = 0.1

// links are those that a plan may use, with estimates of what a hop costs on each. The search goes by these, and the schedule by none.
type links struct {
	// Each node's arcs come by rising Cost, which is the expected number of transmissions.
	graph.Graph
	site *Site
	// Arcs of nearly the same quality share their estimates.
	grades []*grade
	// allowedLoss is the readings that one hop may lose in a period.
	allowedLoss float64
}

// grade is the hops on one arc, as far as they have been asked for.
type grade struct {
	from, to topology.Node
	byLoad   []lifetime.Hop
	// beyond holds those of the loads that are too large for byLoad.
	beyond map[int]lifetime.Hop
}

func (s *Site) success(u, v topology.Node) float64 {
	h := s.Input.Hop(u, v, s.Bytes(1))
	return h.Success()
}

func newLinks(s *Site) *links {
	in, sources := &s.Input, 0
	for _, w := range s.Weight {
		sources += min(w, 1)
	}
	// A schedule spreads the loss evenly over the hops. Cells are whole, so a hop loses about half of what it may.
	allowed := 2 * schedule.LinkShare * (1 - in.Delivery) * float64(s.readings()) / float64(max(sources, 1))
	l := &links{Graph: graph.Graph{First: make([]int32, 1, s.nodes()+1)}, site: s, allowedLoss: allowed}
	type arc struct {
		to  topology.Node
		etx float64
	}
	known := map[[3]int]*grade{}
	for u := range s.nodes() {
		var arcs []arc
		neighbours, _ := in.Network.Neighbours(u)
		for _, v := range neighbours {
			if success := s.success(u, v); min(success, s.success(v, u)) >= minSuccess {
				arcs = append(arcs, arc{v, 1 / success})
			}
		}
		slices.SortStableFunc(arcs, func(a, b arc) int { return cmp.Compare(a.etx, b.etx) })
		for _, a := range arcs {
			full := in.Channel.Delivery(u, a.to, phy.HeaderBytes+phy.MaxFrameBytes, phy.Mean())
			key := [3]int{odds(full), odds(1 / a.etx), odds(in.Channel.Delivery(a.to, u, schedule.AckBytes, phy.Mean())) / 4}
			if known[key] == nil {
				known[key] = &grade{from: u, to: a.to, byLoad: make([]lifetime.Hop, 1), beyond: map[int]lifetime.Hop{}}
			}
			l.Head, l.Cost, l.grades = append(l.Head, a.to), append(l.Cost, a.etx), append(l.grades, known[key])
		}
		l.First = append(l.First, int32(len(l.Head)))
	}
	return l
}

// odds grades a probability by its log odds, since the retries go by the logarithm of the loss.
func odds(p float64) int {
	p = min(max(p, 1e-3), 1-1e-7)
	return int(math.Round(4 * math.Log(p/(1-p))))
}

func (l *links) hop(arc int32, readings int) lifetime.Hop {
	g := l.grades[arc]
	if readings < len(g.byLoad) && (readings == 0 || g.byLoad[readings].Slots > 0) {
		return g.byLoad[readings]
	}
	return l.estimate(g, readings)
}

// estimate prices a hop and keeps the result. That takes the square of its frames, so
// for long messages it prices only loads with three leading bits, and draws lines between them.
func (l *links) estimate(g *grade, readings int) lifetime.Hop {
	if readings < len(g.byLoad) && g.byLoad[readings].Slots > 0 {
		return g.byLoad[readings]
	}
	hop, known := g.beyond[readings]
	if known {
		return hop
	}
	const longMessage = 8 * phy.MaxFrameBytes
	step := 1
	for readings/step >= 8 {
		step *= 2
	}
	if below := readings / step * step; below < readings && l.site.Bytes(below) > longMessage {
		a, b, x := l.estimate(g, below), l.estimate(g, below+step), float64(readings-below)/float64(step)
		between := func(a, b float64) float64 { return a + float64(x*(b-a)) }
		hop = lifetime.Hop{
			SendJ: between(a.SendJ, b.SendJ), ReceiveJ: between(a.ReceiveJ, b.ReceiveJ),
			Slots: int(math.Ceil(between(float64(a.Slots), float64(b.Slots)))),
		}
	} else {
		hop = l.price(g, readings)
	}
	if readings > tabulate.MaxLoad {
		g.beyond[readings] = hop
		return hop
	}
	g.byLoad = append(g.byLoad, make([]lifetime.Hop, max(0, readings+1-len(g.byLoad)))...)
	g.byLoad[readings] = hop
	return hop
}

func (l *links) price(g *grade, readings int) lifetime.Hop {
	// Past maxFrames the cost is taken to grow with the bytes. A message that the link is too weak for costs tooWeak times as much.
	const maxFrames, tooWeak = 512, 100
	bytes := l.site.Bytes(readings)
	priced := min(bytes, maxFrames*(phy.MaxFrameBytes-schedule.HeaderBytes))
	h, times := l.site.Input.Hop(g.from, g.to, priced), float64(bytes)/float64(priced)
	cells, ok := h.CellsFor(l.allowedLoss / float64(readings))
	if !ok {
		times *= tooWeak
	}
	c := h.Cost(cells)
	return lifetime.Hop{SendJ: times * c.Sender.J, ReceiveJ: times * (c.Receiver.J + c.Idle.J), Slots: int(min(times*float64(cells), 1<<40))}
}

// checkReach refuses a site with a source that only weak links, or none, join to a sink.
func (l *links) checkReach() error {
	s, reached := l.site, l.Reach(l.site.Sinks()...)
	cutOff := none
	for v := s.nodes() - 1; v >= 0; v-- {
		if s.Weight[v] > 0 && !reached[v] {
			cutOff = v
		}
	}
	if cutOff == none {
		return nil
	}
	// The link to mend is the best that leaves the nodes which the source does reach.
	best, cause, near := 0.0, "no frame gets out and is acknowledged", l.Reach(cutOff)
	for u := range s.nodes() {
		neighbours, _ := s.Input.Network.Neighbours(u)
		for _, v := range neighbours {
			if success := min(s.success(u, v), s.success(v, u)); near[u] && !near[v] && success > best {
				best, cause = success, fmt.Sprintf("the best way out, from %q to %q, has %.2g%% of its frames acknowledged, and a plan needs %.0f%%",
					s.id(u), s.id(v), 100*success, 100*minSuccess)
			}
		}
	}
	return fmt.Errorf("the links are too weak to join node %q to a sink: %s; add a relay there, use `add_gateways`, "+
		"or raise `power_dbm` if the channel is log-distance", s.id(cutOff), cause)
}
