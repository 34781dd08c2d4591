package sample

import "slices"

// keptNodes is about how many nodes a sample keeps beside those that plans visit.
const keptNodes = 20_000

// join adds a piece's runs, and those of its plans that are new.
func (t *Trial) join(piece *Trial) {
	if t.Bounds == nil {
		t.Bounds = piece.Bounds
	}
	for _, run := range piece.Runs {
		if run.Plan >= 0 && run.Plan < len(piece.Plans) {
			plan := piece.Plans[run.Plan]
			if run.Plan = slices.IndexFunc(t.Plans, plan.equal); run.Plan < 0 {
				run.Plan = len(t.Plans)
				t.Plans = append(t.Plans, plan)
			}
			t.Runs = append(t.Runs, run)
		}
	}
}

func (p Plan) equal(q Plan) bool {
	return slices.Equal(p.Node, q.Node) && slices.Equal(p.Parent, q.Parent) &&
		slices.Equal(p.Load, q.Load) && slices.Equal(p.Ratios, q.Ratios)
}

// nodeLists returns every list of node numbers, but those that only a small network has.
func (t *Trial) nodeLists() [][]int32 {
	lists := [][]int32{t.Sinks, t.Sources, t.Mains, t.Background}
	for _, plan := range t.Plans {
		lists = append(lists, plan.Node)
	}
	for _, run := range t.Runs {
		lists = append(lists, run.Heads)
	}
	return lists
}

// consistent reports whether every index is in range.
func (t *Trial) consistent() bool {
	n := len(t.X)
	outside := func(v int32) bool { return v < 0 || int(v) >= n }
	ok := len(t.Y) == n && len(t.IDs) == n && len(t.Background)%2 == 0
	for _, list := range t.nodeLists() {
		ok = ok && !slices.ContainsFunc(list, outside)
	}
	broken := func(plan Plan) bool {
		return len(plan.Parent) != len(plan.Node) || len(plan.Load) != len(plan.Node) || slices.ContainsFunc(plan.Node, outside) ||
			slices.ContainsFunc(plan.Parent, func(i int32) bool { return int(i) >= len(plan.Node) })
	}
	stray := func(c ParentChange) bool { return outside(c.Node) || c.Parent != -1 && outside(c.Parent) }
	ok = ok && !slices.ContainsFunc(t.Plans, broken)
	for _, run := range t.Runs {
		byNode := []int{len(run.EnergyJ), len(run.Death), len(run.LifeDays), len(run.DutyCycle), len(run.JoinedS)}
		ok = ok && !slices.ContainsFunc(byNode, func(length int) bool { return length != 0 && length != n }) &&
			!slices.ContainsFunc(run.Parents, stray) &&
			!slices.ContainsFunc(run.Repairs, func(r Repair) bool { return broken(r.Plan) || slices.ContainsFunc(r.Dead, outside) }) &&
			!slices.ContainsFunc(run.Frames, func(f Frame) bool { return outside(f.From) || outside(f.To) })
	}
	return ok
}

// thin drops most of the idle nodes of a large network.
func (t *Trial) thin() {
	stride := len(t.X) / keptNodes
	if stride < 2 {
		return
	}
	keep := make([]bool, len(t.X))
	for _, list := range t.nodeLists() {
		for _, v := range list {
			keep[v] = true
		}
	}
	renamed, kept := make([]int32, len(keep)), int32(0)
	for v := range keep {
		if keep[v] = keep[v] || v%stride == 0; keep[v] {
			renamed[v] = kept
			kept++
		}
	}
	for _, list := range t.nodeLists() {
		for i, v := range list {
			list[i] = renamed[v]
		}
	}
	t.IDs, t.X, t.Y = filter(t.IDs, keep), filter(t.X, keep), filter(t.Y, keep)
	for i := range t.Runs {
		run := &t.Runs[i]
		run.EnergyJ, run.Death, run.LifeDays = filter(run.EnergyJ, keep), filter(run.Death, keep), filter(run.LifeDays, keep)
		run.DutyCycle, run.JoinedS = filter(run.DutyCycle, keep), filter(run.JoinedS, keep)
		run.Frames, run.Parents, run.Repairs, run.Cells = nil, nil, nil, nil
	}
}

func filter[T any](byNode []T, keep []bool) []T {
	var kept []T
	for v, x := range byNode {
		if keep[v] {
			kept = append(kept, x)
		}
	}
	return kept
}
