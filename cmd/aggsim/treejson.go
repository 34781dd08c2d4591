package main

import (
	"encoding/json"
	"io"
	"math"
)

// The output of `tree --json`. Its keys are promised to users.
type (
	forestJSON struct {
		Network networkJSON `json:"network"`
		Bounds  []boundJSON `json:"bounds,omitempty"`
		// LowerBounds holds the proven least cost under each function.
		LowerBounds map[string]float64 `json:"lower_bounds,omitempty"`
		// WorstRatioFloor is at most the worst ratio of every plan.
		WorstRatioFloor float64    `json:"worst_ratio_floor,omitempty"`
		Trees           []treeJSON `json:"trees"`
	}
	networkJSON struct {
		Nodes   int      `json:"nodes"`
		Links   int      `json:"links"`
		Sources int      `json:"sources"`
		Weight  int      `json:"weight"`
		Sink    string   `json:"sink"`
		Sinks   []string `json:"sinks"`
	}
	boundJSON struct {
		M     int     `json:"m"`
		Lower float64 `json:"lower"`
		Upper float64 `json:"upper"`
	}
	treeJSON struct {
		Strategy    string            `json:"strategy"`
		Function    string            `json:"function,omitempty"`
		Seconds     float64           `json:"seconds"`
		Depth       int               `json:"depth"`
		MaxChildren int               `json:"max_children"`
		Phases      []float64         `json:"phases,omitempty"`
		Plan        []stopJSON        `json:"plan"`
		Costs       map[string]finite `json:"costs"`
		RatioAtMost map[string]finite `json:"ratio_at_most,omitempty"`
		WorstRatio  *worstJSON        `json:"worst_ratio,omitempty"`
		Cables      []cableJSON       `json:"cables,omitempty"`
	}
	stopJSON struct {
		Node   string `json:"node"`
		Parent int32  `json:"parent"`
		Demand int    `json:"demand"`
		Load   int    `json:"load"`
	}
	worstJSON struct {
		AtLeast finite `json:"at_least"`
		AtMost  finite `json:"at_most"`
		M       int    `json:"m"`
	}
	cableJSON struct {
		Child  string  `json:"child"`
		Parent string  `json:"parent"`
		Length float64 `json:"length"`
		Load   int     `json:"load"`
		Cable  string  `json:"cable"`
		Price  finite  `json:"price"`
	}
)

// finite is null where it is unbounded: a ratio to an optimum of 0.
type finite float64

func (x finite) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

func (trees *forest) printJSON(w io.Writer) error {
	p, sinks := trees.problem, sinkIDs(trees.problem)
	out := forestJSON{
		Network: networkJSON{
			Nodes: p.Network().Len(), Links: p.Network().Links(), Sources: len(p.Sources()),
			Weight: p.Weight(), Sink: sinks[0], Sinks: sinks,
		},
		LowerBounds: trees.lower, WorstRatioFloor: trees.floor,
	}
	if trees.bounds != nil {
		for _, b := range trees.bounds.Points() {
			out.Bounds = append(out.Bounds, boundJSON{M: b.M, Lower: b.Lower, Upper: b.Upper})
		}
	}
	for _, t := range trees.trees {
		out.Trees = append(out.Trees, trees.treeJSON(t))
	}
	return json.NewEncoder(w).Encode(out)
}

func (trees *forest) treeJSON(t builtTree) treeJSON {
	network := trees.problem.Network()
	out := treeJSON{
		Strategy: t.strategy, Function: t.told.Name(), Seconds: t.seconds, Phases: t.plan.Phases,
		Costs: map[string]finite{}, RatioAtMost: map[string]finite{},
	}
	out.Depth, out.MaxChildren = t.plan.Depth(), t.plan.MaxChildren()
	for i, load := range t.plan.Loads() {
		s := t.plan.Stops[i]
		out.Plan = append(out.Plan, stopJSON{Node: network.ID(s.Node), Parent: s.Parent, Demand: s.Demand, Load: load})
	}
	for _, f := range trees.functions {
		out.Costs[f.Name()] = finite(t.profile.Cost(f))
		if ratio, ok := trees.ratio(t, f); ok {
			out.RatioAtMost[f.Name()] = finite(ratio)
		}
	}
	if c := t.certificate; trees.bounds != nil {
		out.WorstRatio = &worstJSON{AtLeast: finite(c.AtLeast), AtMost: finite(c.AtMost), M: c.WorstM}
	}
	if catalogue, ok := trees.catalogue(t); ok {
		for _, h := range trees.hops(t) {
			out.Cables = append(out.Cables,
				cableJSON{network.ID(h.Child), network.ID(h.Parent), h.Cost, h.Load, h.Cable, finite(h.Cost * catalogue.At(h.Load))})
		}
	}
	return out
}
