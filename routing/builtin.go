package routing

import "github.com/aggsim/aggsim/internal/subprocess"

func builtIn() []Entry {
	return []Entry{
		{Name: "spt", Summary: "shortest paths to the sink; optimal without aggregation", New: func() Strategy { return &SPT{} }},
		{Name: "steiner", Summary: "links of least total cost, to within a factor 2; suits perfect aggregation", New: func() Strategy { return &Steiner{} }},
		{Name: "matching", Summary: "Goel and Estrin's hierarchical matching; within 1 + log k of the optimum for all functions at once, in expectation", New: func() Strategy { return &Matching{} }},
		{Name: "matching-det", Summary: "hierarchical matching without randomness: the same plan for every seed", New: func() Strategy { return &MatchingDet{} }},
		{Name: "frt", Summary: "a random tree embedding; within O(log k) of the optimum for each function, in expectation", New: func() Strategy { return &FRT{} }},
		{Name: "tuned", Summary: "told the function, searches for the cheapest tree under it", New: func() Strategy { return &Tuned{} }, NeedsFunction: true},
		{Name: "minimax", Summary: "one tree for all concave functions: searches for the least certified worst ratio", New: func() Strategy { return &Minimax{} }},
		{Name: "exact", Summary: "the proven optimum for a known function; about 16 sources at most", New: func() Strategy { return &Exact{} }, NeedsFunction: true},
		{Name: "cost-distance", Summary: "Meyerson, Munagala and Plotkin's greedy matching; told the function, within O(log k) of the optimum in expectation", New: func() Strategy { return &CostDistance{} }, NeedsFunction: true},
		{Name: "last", Summary: "a light tree whose routes are within a stretch of the shortest", New: func() Strategy { return &LAST{Stretch: defaultStretch} }},
		{Name: "rent-or-buy", Summary: "a Steiner tree on a sample of the sources, built for min(x, M)", New: func() Strategy { return &RentOrBuy{} }},
		{Name: "one-tree", Summary: "Goel and Post's layers of rent-or-buy trees, for all concave functions", New: func() Strategy { return &OneTree{Epsilon: defaultEpsilon} }},
		{Name: "git", Summary: "greedy incremental tree: attach the nearest source, again and again", New: func() Strategy { return &GIT{} }},
		{Name: "cns", Summary: "gather at the source nearest the sink", New: func() Strategy { return &CNS{} }},
		{Name: "file", Summary: "your own tree, from a file of child,parent rows", New: func() Strategy { return &FromFile{} }},
		{Name: "exec", Summary: "your own program, which gets the problem as JSON; needs --allow-exec", New: func() Strategy { return &Exec{Timeout: subprocess.DefaultTimeout} }},
	}
}
