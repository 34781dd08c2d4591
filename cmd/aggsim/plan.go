package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/cmd/aggsim/internal/planfiles"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

type planFlags struct {
	scenarioFlags
	deploy               sim.DeployOptions
	function, sites, out string
}

func (a *app) planCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Plan the tree and the TSCH cells of a deployment, for the longest life",
		Long: `Plan a deployment of the nodes in FILE: one tree with its TSCH cells, for the longest time
to the first death. It prints the years, a proven ceiling on them, and where a change helps most.

FILE holds positions or measured links, and is read as by ` + "`aggsim tree`" + `. The folder --out gets
the page, tables, maps, the files for firmware, and a scenario that simulates the plan.`,
		Example: `  aggsim plan site.xlsx --range 70 --sink barn --period 5m --battery-mah 2400 --out plan
  aggsim plan links.csv --sink 1 --function constant --max-hops 6 --max-latency 2s
  aggsim plan site.xlsx --range 70 --sites poles.csv --add-gateways 1`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.plan(cmd, &f, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.out, "out", "o", "plan", "the `folder` to write to")
	flags.StringVarP(&f.function, "function", "f", allFunctions, "the function `F` by which readings merge; all leaves room for any")
	flags.IntVar(&f.deploy.MaxHops, "max-hops", 0, "allow at most `N` links between a source and its sink")
	flags.IntVar(&f.deploy.MaxChildren, "max-children", 0, "give a node, or a sink, at most `N` children")
	flags.DurationVar(&f.deploy.MaxLatency, "max-latency", 0, "have every reading that arrives do so within this `time`")
	flags.IntVar(&f.deploy.AddGateways, "add-gateways", 0, "add `N` gateways where they help most: at --sites, or else at nodes")
	flags.StringVar(&f.sites, "sites", "", "a `FILE` of ids and positions where a gateway or a relay could stand")
	addKeyFlags(cmd, planKeyFlags())
	f.addSet(cmd)
	cmd.MarkFlagsMutuallyExclusive("loss", "link-quality")
	completeWith(cmd, "function", append([]string{allFunctions}, firstColumn(listFunctions())...)...)
	completeWith(cmd, "radio", "nrf52840", "cc2650", "telosb", "cc2420", "custom")
	return cmd
}

func (a *app) plan(cmd *cobra.Command, f *planFlags, path string) error {
	if err := f.checkFolder(cmd, path); err != nil {
		return err
	}
	set, err := f.overrides(cmd, path)
	if err != nil {
		return err
	}
	job, err := a.planJob(path, set)
	if err != nil {
		return inPlanWords(err, path)
	}
	if f.sites != "" {
		sites, err := topology.Read(f.sites, topology.ReadOptions{})
		if err != nil {
			return badInput(err)
		}
		a.warn("%s", sites.Summary)
		f.deploy.Sites = sites.Network
	}
	d, err := sim.Deploy(cmd.Context(), job, f.deploy)
	if err != nil && cmd.Context().Err() == nil {
		return inPlanWords(err, path)
	} else if err != nil {
		return err
	}
	written, err := planfiles.Write(f.out, d.Network, d)
	if err != nil {
		return err
	}
	if err := writePlanScenario(f.out, d, set); err != nil {
		return err
	}
	return printPlan(a.stdout, d, f, written)
}

// planJob reads the network, and says how it was read.
func (a *app) planJob(path string, set []scenarios.Override) (sim.Job, error) {
	s, err := scenarios.Parse(path, []byte(planDefaults+planChannel+"\nstrategies: [spt]"), scenarios.Options{Set: set})
	if err != nil {
		return sim.Job{}, err
	}
	point, err := s.Point(0)
	if err != nil {
		return sim.Job{}, err
	}
	in, err := point.Instance(1)
	if err != nil {
		return sim.Job{}, err
	}
	ranged := slices.ContainsFunc(set, func(o scenarios.Override) bool { return o.Key == "topology.range" })
	if math.IsInf(in.Range, 1) && !ranged && point.Simulation.Channel.Kind == "disk" {
		return sim.Job{}, fmt.Errorf("%s has positions and no links; give the metres over which your radios work, as in `range` 50", path)
	}
	for _, note := range in.Notes {
		a.warn("%s", note)
	}
	if s.Points() > 1 || len(in.Functions) > 1 || len(in.Functions[0]) > 1 {
		return sim.Job{}, errors.New("a plan is for one `function` and one value of each key; all leaves room for every function")
	}
	return in.Job(point.Strategies[0], nil, in.Functions[0][0]), nil
}

// checkFolder keeps the plan's files from replacing those that it is made from.
func (f *planFlags) checkFolder(cmd *cobra.Command, path string) error {
	if info, err := os.Stat(f.out); f.out == "" || err == nil && !info.IsDir() {
		return badInput(fmt.Errorf("--out %q is not a folder", f.out))
	}
	for _, input := range []string{path, f.sites, cmd.Flag("demands").Value.String(), cmd.Flag("link-quality").Value.String()} {
		if target, err := filepath.EvalSymlinks(input); input != "" && err == nil && sameFile(filepath.Dir(target), f.out) {
			return badInput(fmt.Errorf("%s lies where the plan's files could replace it; choose another folder with --out", input))
		}
	}
	return nil
}
