package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/topology"
)

type treeFlags struct {
	scenarioFlags
	strategies, functions []string
	certify, json         bool
	out                   []string
	jobs                  int
}

func (a *app) treeCommand() *cobra.Command {
	var f treeFlags
	cmd := &cobra.Command{
		Use:   "tree FILE",
		Short: "Build and price trees for one network",
		Long: `Build trees for the network in FILE, and price them under each function.

FILE holds positions or links: CSV or text, JSON, STP, TSPLIB, GraphML, DOT or Cooja.
In an STP file the sink is Root, else the first terminal, and the other terminals are sources.
In other files the sink is the first node and all others are sources, unless the file says otherwise.`,
		Example: `  aggsim tree motes.csv --range 8 --strategy spt,steiner,minimax --certify
  aggsim tree b01.stp --strategy matching --function sqrt --json
  aggsim tree motes.csv --range 8 --strategy '{kind: last, stretch: 2}' --out tree.svg
  aggsim tree links.csv --demands towns.csv --strategy tuned --certify \
      --function 'cables(copper:1+0.5x, fibre:10+0.01x)'`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.tree(cmd, &f, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVarP(&f.strategies, "strategy", "s", nil,
		"the strategies `A,B` (default spt,steiner,matching,frt; tuned for a catalogue of cables)")
	flags.StringArrayVarP(&f.functions, "function", "f", nil,
		"a function `F` to price the trees under; repeatable (default constant,log,sqrt,linear)")
	flags.BoolVar(&f.certify, "certify", false, "prove how near each tree is to the optimum, for every concave function")
	flags.BoolVar(&f.json, "json", false, "print the plans and their costs as JSON")
	flags.StringArrayVarP(&f.out, "out", "o", nil, "write the trees to a `FILE`: "+outputFormats+"; repeatable")
	addKeyFlags(cmd, treeKeyFlags())
	f.add(cmd)
	addJobs(cmd, &f.jobs)
	completeWith(cmd, "strategy", firstColumn(append(listStrategies(), listProtocols()...))...)
	completeWith(cmd, "function", firstColumn(listFunctions())...)
	return cmd
}

func firstColumn(rows [][]string) (names []string) {
	for _, row := range rows {
		if row[0] != "" {
			names = append(names, cobra.CompletionWithDesc(row[0], row[1]))
		}
	}
	return names
}

// forest is the trees of one problem.
type forest struct {
	problem   *routing.Problem
	functions []aggregation.Function
	// bounds is nil without --certify; lower then holds a bound for each canonical function, by name.
	bounds *routing.Bounds
	lower  map[string]float64
	// floor is the proven floor under every plan's worst ratio.
	floor float64
	trees []builtTree
}

type builtTree struct {
	strategy string
	// told is the function that the strategy was given, if it takes one.
	told        aggregation.Function
	plan        *routing.Plan
	profile     routing.Profile
	certificate routing.Certificate
	seconds     float64
}

func (t builtTree) name(functions int) string {
	if t.told.IsZero() || functions == 1 {
		return t.strategy
	}
	return t.strategy + " for " + t.told.Name()
}

func (a *app) tree(cmd *cobra.Command, f *treeFlags, path string) error {
	workers, err := useCores(f.jobs)
	if err != nil {
		return err
	}
	outputs := slices.DeleteFunc(f.out, func(out string) bool { return out == "" })
	write, err := writerFor(outputs)
	if err != nil {
		return err
	}
	for _, out := range outputs {
		if sameFile(path, out) {
			return badInput(fmt.Errorf("--out %s would overwrite the network's own file", out))
		}
	}
	s, err := f.scenario(cmd, path)
	if err != nil {
		return err
	}
	point, err := s.Point(0)
	if err != nil {
		return inFlagWords(err, path, treeKeyFlags())
	}
	in, err := point.Instance(1)
	if err != nil {
		return inFlagWords(err, path, treeKeyFlags())
	}
	for _, note := range in.Notes {
		a.warn("%s", note)
	}
	certify := f.certify || point.Certify || cmd.Flag("certify-effort").Changed
	trees, err := a.buildTrees(cmd.Context(), in, point.Strategies, certify,
		routing.BoundsOptions{Workers: workers, Effort: point.CertifyEffort})
	if err != nil {
		return err
	}
	if err := write(trees.drawing()); err != nil {
		return err
	}
	if f.json {
		return trees.printJSON(a.stdout)
	}
	return trees.print(a.stdout)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

func (a *app) buildTrees(
	ctx context.Context, in *scenarios.Instance, strategies []scenarios.Strategy, certify bool, o routing.BoundsOptions,
) (*forest, error) {
	trees := &forest{problem: in.Problem}
	for _, f := range slices.Concat(in.Functions...) {
		if _, spatial := f.Spatial(); spatial {
			return nil, badInput(fmt.Errorf("--function %s depends on which sources merge, so only `aggsim run` can price it", f.Name()))
		}
		if !slices.ContainsFunc(trees.functions, func(g aggregation.Function) bool { return g.Name() == f.Name() }) {
			trees.functions = append(trees.functions, f)
		}
	}
	if certify { // first, or minimax would make the bounds with no progress shown
		if err := a.proveBounds(ctx, trees, o); err != nil {
			return nil, err
		}
	}
	for _, s := range strategies {
		for _, f := range trees.functions {
			start := time.Now()
			plan, err := in.Plan(ctx, s, f, o.Workers)
			if err == nil && s.Protocol != nil {
				err = in.Problem.Validate(plan)
			}
			if errors.As(err, new(*text.Error)) {
				return nil, badInput(err)
			} else if err != nil {
				return nil, fmt.Errorf("%s: %w", s.Label, err)
			}
			t := builtTree{strategy: s.Label, plan: plan, seconds: time.Since(start).Seconds(), profile: in.Problem.Profile(plan)}
			if certify {
				t.certificate = trees.bounds.Certify(t.profile)
			}
			if s.NeedsFunction {
				t.told = f
			}
			trees.trees = append(trees.trees, t)
			if !s.NeedsFunction {
				break
			}
		}
	}
	return trees, nil
}

// ratio returns a proven bound on a tree's cost under f over the optimum, if there is one.
func (trees *forest) ratio(t builtTree, f aggregation.Function) (atMost float64, ok bool) {
	lower, ok := trees.lower[f.Name()]
	if cost := t.profile.Cost(f); cost > lower {
		return min(cost/lower, t.certificate.AtMost), ok
	}
	return 1, ok
}

// catalogue returns the function that chooses a tree's cables, if there is one.
func (trees *forest) catalogue(t builtTree) (aggregation.Function, bool) {
	candidates := trees.functions
	if !t.told.IsZero() {
		candidates = []aggregation.Function{t.told}
	}
	for _, f := range candidates {
		if _, ok := f.Cable(1); ok {
			return f, true
		}
	}
	return aggregation.Function{}, false
}

func (trees *forest) hops(t builtTree) []topology.Hop {
	var hops []topology.Hop
	catalogue, cabled := trees.catalogue(t)
	for i, load := range t.plan.Loads() {
		s := t.plan.Stops[i]
		if s.Parent < 0 || t.plan.Stops[s.Parent].Node == s.Node {
			continue
		}
		hop := topology.Hop{Child: s.Node, Parent: t.plan.Stops[s.Parent].Node, Load: load}
		hop.Cost, _ = trees.problem.Network().Cost(hop.Child, hop.Parent)
		if cabled {
			hop.Cable, _ = catalogue.Cable(load)
		}
		hops = append(hops, hop)
	}
	return hops
}

func (trees *forest) drawing() topology.Drawing {
	d := drawingOf(trees.problem)
	for _, t := range trees.trees {
		d.Trees = append(d.Trees, topology.Tree{Name: t.name(len(trees.functions)), Hops: trees.hops(t)})
	}
	return d
}
