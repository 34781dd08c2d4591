package distributed

import (
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/stack"
	"github.com/aggsim/aggsim/sim/internal/trace"
)

// maxHistory bounds the parent changes that are kept for the viewer.
const maxHistory = 20_000

// routes observes the parents that a protocol chooses.
type routes struct {
	// parent is each node's now, and lastParent the last that it had.
	parent, lastParent []agent.Node
	// joinedAt is when each node first had a parent, or negative.
	joinedAt    []time.Duration
	keepHistory bool
	outages     outages
	summary     stack.Summary
}

func newRoutes(nodes int, keepHistory bool) routes {
	return routes{
		parent: slices.Repeat([]agent.Node{agent.None}, nodes), lastParent: slices.Repeat([]agent.Node{agent.None}, nodes),
		joinedAt: slices.Repeat([]time.Duration{-1}, nodes), keepHistory: keepHistory,
	}
}

// Parent implements [agent.DataPath].
func (h *Host) Parent(v agent.Node) agent.Node { return h.parent[v] }

// SetParent implements [agent.DataPath].
func (h *Host) SetParent(v, parent agent.Node) {
	if parent == h.parent[v] {
		return
	}
	h.parent[v] = parent
	if h.Trace != nil {
		h.Trace.Add(v, parent, &trace.Record{Round: h.Kernel.Round, Event: "parent"})
	}
	if h.keepHistory && len(h.summary.History) < maxHistory {
		h.summary.History = append(h.summary.History, stack.ParentChange{Node: v, Parent: parent, Time: h.Now()})
	}
	if h.reports != nil && (h.collection.Subtree(v).Load > 0 || h.reports.nodes[v].told != agent.None) {
		h.reports.due(v)
	}
	if h.synchronised != nil {
		h.synchronised.SetTimeSource(v, parent)
	}
	if parent == agent.None {
		return
	}
	if h.lastParent[v] == agent.None {
		h.joinedAt[v] = h.Now()
	} else if h.lastParent[v] != parent {
		h.Counts.ParentChanges++
	}
	h.lastParent[v] = parent
	h.endOutages(v)
}

// takeTree keeps the tree that the protocol has formed as the plan of the first round.
func (h *Host) takeTree(ctx context.Context) error {
	plan := h.Tree()
	loads, stops := plan.Loads(), make([]collection.Stop, len(plan.Stops))
	carried := 0
	for i, s := range plan.Stops {
		stops[i] = collection.Stop{
			Node: s.Node, To: s.Node, Parent: s.Parent, Inputs: int32(min(s.Demand, 1)), Demand: s.Demand, Load: loads[i],
		}
		carried += s.Demand
		if s.Parent >= 0 {
			stops[i].To = plan.Stops[s.Parent].Node
			stops[s.Parent].Inputs++
		}
	}
	if err := h.Collector.Sizes.SetSizes(ctx, stops); err != nil {
		return err
	}
	h.summary.Plan = plan
	for _, s := range stops {
		if s.OnAir() {
			cost, _ := h.Costs.Cost(s.Node, s.To)
			h.summary.Cost += cost * s.Size
		}
	}
	if carried < h.Problem.Weight() {
		h.Note("Some sources had no route when the warm-up ended; a longer simulation.warmup may give them one.")
	}
	if !h.options.Merge {
		h.Note("With merge: false, cost and certificate are still those of the protocol's tree as if readings merged on it.")
	}
	return nil
}

// Tree returns the present routes of the sources, over living nodes and the problem's links.
func (h *Host) Tree() *routing.Plan {
	const unknown, noRoute = 0, -1
	plan := &routing.Plan{Stops: []routing.Stop{{Node: h.Problem.Sink(), Parent: -1}}}
	stop := make([]int32, h.Len()) // 1 + the index of each node's stop
	stop[h.Problem.Sink()] = 1
	var path []agent.Node
	for _, s := range h.Problem.Sources() {
		v := s.Node
		for path = path[:0]; stop[v] == unknown && !h.IsSink(v); v = h.parent[v] {
			stop[v] = noRoute // until shown otherwise, which also ends a loop
			path = append(path, v)
			if !h.hasLinkToParent(v) {
				break
			}
		}
		if stop[v] == noRoute {
			continue
		}
		if stop[v] == unknown {
			plan.Stops = append(plan.Stops, routing.Stop{Node: v, Parent: -1})
			stop[v] = int32(len(plan.Stops))
		}
		for _, u := range slices.Backward(path) {
			plan.Stops = append(plan.Stops, routing.Stop{Node: u, Parent: stop[v] - 1})
			stop[u], v = int32(len(plan.Stops)), u
		}
		plan.Stops[stop[s.Node]-1].Demand = s.Weight
	}
	return plan
}

func (h *Host) hasLinkToParent(v agent.Node) bool {
	if h.parent[v] == agent.None || !h.Nodes.Alive()[v] {
		return false
	}
	_, linked := h.Costs.Cost(v, h.parent[v])
	return linked
}

// Summary implements [stack.Routing].
func (h *Host) Summary() stack.Summary {
	h.noteBatteries()
	s := h.summary
	s.JoinedAt = h.joinedAt
	for v, joined := range h.Connected(slices.Repeat([]bool{true}, h.Len())) {
		if joined && !h.IsSink(agent.Node(v)) && h.joinedAt[v] < 0 {
			s.Unjoined++
		}
	}
	s.Outages, s.OutageTime = h.outages.count, h.outages.time
	for _, o := range h.outages.open {
		s.Outages++
		s.OutageTime += (h.Now() - o.since).Seconds()
		h.Note("Some sources had no new route yet when the run ended, so the true recovery_time_s is longer.")
	}
	return s
}
