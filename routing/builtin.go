package routing

import "github.com/aggsim/aggsim/internal/subprocess"

func builtIn() []Entry {
	return []Entry{
		{
			Name: "spt", New: func() Strategy { return &SPT{} },
			Summary: "shortest paths to the sink; optimal without aggregation",
		},
		{
			Name: "steiner", New: func() Strategy { return &Steiner{} },
			Summary: "links of least total cost, to within a factor 2; suits perfect aggregation",
		},
		{
			Name: "matching", New: func() Strategy { return &Matching{} },
			Summary: "Goel and Estrin's hierarchical matching; within 1 + log k of the optimum for all functions at once, in expectation",
		},
		{
			Name: "matching-det", New: func() Strategy { return &MatchingDet{} },
			Summary: "hierarchical matching without randomness: the same plan for every seed",
		},
		{
			Name: "frt", New: func() Strategy { return &FRT{} },
			Summary: "a random tree embedding; within O(log k) of the optimum for each function, in expectation",
		},
		{
			Name: "tuned", New: func() Strategy { return &Tuned{} }, NeedsFunction: true,
			Summary: "told the function, searches for the cheapest tree under it",
		},
		{
			Name: "minimax", New: func() Strategy { return &Minimax{} },
			Summary: "one tree for all concave functions: searches for the least certified worst ratio",
		},
		{
			Name: "exact", New: func() Strategy { return &Exact{} }, NeedsFunction: true,
			Summary: "the proven optimum for a known function; about 16 sources at most",
		},
		{
			Name: "cost-distance", New: func() Strategy { return &CostDistance{} }, NeedsFunction: true,
			Summary: "Meyerson, Munagala and Plotkin's greedy matching; told the function, within O(log k) of the optimum in expectation",
		},
		{
			Name: "last", New: func() Strategy { return &LAST{Stretch: defaultStretch} },
			Summary: "a light tree whose routes are within a stretch of the shortest",
		},
		{
			Name: "rent-or-buy", New: func() Strategy { return &RentOrBuy{} },
			Summary: "a Steiner tree on a sample of the sources, built for min(x, M)",
		},
		{
			Name: "one-tree", New: func() Strategy { return &OneTree{Epsilon: defaultEpsilon} },
			Summary: "Goel and Post's layers of rent-or-buy trees, for all concave functions",
		},
		{
			Name: "git", New: func() Strategy { return &GIT{} },
			Summary: "greedy incremental tree: attach the nearest source, again and again",
		},
		{
			Name: "cns", New: func() Strategy { return &CNS{} },
			Summary: "gather at the source nearest the sink",
		},
		{
			Name: "file", New: func() Strategy { return &FromFile{} },
			Summary: "your own tree, from a file of child,parent rows",
		},
		{
			Name: "exec", New: func() Strategy { return &Exec{Timeout: subprocess.DefaultTimeout} },
			Summary: "your own program, which gets the problem as JSON; needs --allow-exec",
		},
	}
}
