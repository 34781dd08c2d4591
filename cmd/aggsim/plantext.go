package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/shell"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

const (
	daysAYear = 365.25
	// shelfYears is about the longest that makers of batteries promise.
	shelfYears = 10
	// maxListed keeps the output to one screen; the plan's files have the rest.
	maxListed = 3
)

func years(days float64) string {
	switch {
	case math.IsInf(days, 1):
		return "never"
	case days < daysAYear:
		return table.Rounded(days, 3) + " days"
	}
	return table.Rounded(days/daysAYear, 3) + " years"
}

func printPlan(w io.Writer, d *sim.Deployment, f *planFlags, written []string) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	line := func(label, format string, args ...any) {
		fmt.Fprintln(out, table.Printable(strings.TrimRight(fmt.Sprintf("%-13s", label)+fmt.Sprintf(format, args...), " ")))
	}
	line("Site", "%s", describeSite(d))
	first := topology.Node(slices.IndexFunc(d.Nodes, func(n sim.DeployedNode) bool { return n.Days == d.FirstDeathDays }))
	if n := d.Nodes[first]; !math.IsInf(n.Days, 1) {
		line("First death", "expected after %s, at %s", years(n.Days), d.Network.ID(first))
		line("Its drain", "%s", describeDrain(n))
		line("Ceiling", "no fixed tree with any schedule can expect more than %s; this plan has %.1f%% of that",
			years(d.FirstDeathDaysAtMost), math.Floor(1000*n.Days/d.FirstDeathDaysAtMost)/10)
	} else {
		line("First death", "never: no node is left on a battery")
	}
	merging := "readings that merge by " + d.Function
	if strings.EqualFold(f.function, allFunctions) {
		merging = "readings that merge by any function, or not at all"
	}
	depth := int(longestRoute(d, func(sim.DeployedNode) float64 { return 1 }))
	line("Schedule", "%s deep; %s (at least %d for this tree), for %s",
		prose.Count(depth, "hop"), prose.Count(d.Slots, "slot"), d.SlotsAtLeast, merging)
	line("Delivery", "%.3f%%, after %s s on average and %s s at most",
		math.Floor(1e5*d.Delivery)/1e3, table.Rounded(d.LatencyS, 3), table.Rounded(d.WorstLatencyS, 3))
	line("Failures", "%s", describeFailures(d))
	if len(d.Advice) == 0 {
		line("Advice", "no one further gateway, mains supply or relay was found that adds 2%%")
	}
	for i, a := range bestAdvice(d.Advice) {
		line(map[int]string{0: "Advice"}[i], "%s at %s: %s", strings.Replace(a.Kind, "mains", "mains power", 1), a.Site, years(a.FirstDeathDays))
	}
	fmt.Fprintln(out)
	_ = assumptionsTable(d).Write(out, "text")
	if d.FirstDeathDays > shelfYears*daysAYear {
		fmt.Fprintf(out, "Few batteries are made to last over %d years: check the shelf life of yours.\n", shelfYears)
	}
	page := written[max(0, slices.IndexFunc(written, func(name string) bool { return filepath.Ext(name) == ".html" }))]
	fmt.Fprintf(out, "\nThe plan is in %s. To simulate it: aggsim run %s\n",
		table.Printable(filepath.Join(f.out, page)), table.Printable(shell.Quote(filepath.Join(f.out, planScenario))))
	return out.Flush()
}

// someOf lists the first few of many.
func someOf(items []string) string {
	if more := len(items) - maxListed; more > 1 {
		items = append(items[:maxListed:maxListed], fmt.Sprintf("%d more", more))
	}
	return prose.List(items, "and")
}

func describeSite(d *sim.Deployment) string {
	mains := -len(d.Sinks)
	for _, n := range d.Nodes {
		if math.IsInf(n.BatteryJ, 1) {
			mains++
		}
	}
	var ids []string
	for _, v := range d.Sinks {
		ids = append(ids, d.Network.ID(v))
	}
	given, added := ids[:len(ids)-d.AddedSinks], ids[len(ids)-d.AddedSinks:]
	text := fmt.Sprintf("%d nodes, %d on batteries and %d on mains; gateway at %s",
		len(d.Nodes), len(d.Nodes)-len(ids)-mains, mains, someOf(given))
	if len(added) > 0 {
		text += ", and added at " + someOf(added)
	}
	return text
}

func describeDrain(n sim.DeployedNode) string {
	micro := func(watts float64) string { return table.Rounded(1e6*watts, 3) }
	return fmt.Sprintf("%s µW: data %s, keeping time %s, sleep %s, sensor %s, self-discharge %s",
		micro(n.DataW+n.SyncW+n.SleepW+n.SensorW+n.SelfDischargeW),
		micro(n.DataW), micro(n.SyncW), micro(n.SleepW), micro(n.SensorW), micro(n.SelfDischargeW))
}

func describeFailures(d *sim.Deployment) string {
	var critical []topology.Node
	routed, backed := 0, 0
	for v, n := range d.Nodes {
		if n.CutsOff > 0 {
			critical = append(critical, topology.Node(v))
		}
		if n.Parent != sim.NoParent {
			routed++
		}
		if n.SecondParent != sim.NoParent {
			backed++
		}
	}
	slices.SortStableFunc(critical, func(u, v topology.Node) int { return cmp.Compare(d.Nodes[v].CutsOff, d.Nodes[u].CutsOff) })
	text := "no node's failure cuts another off"
	if len(critical) > 0 {
		var names []string
		for _, v := range critical {
			names = append(names, fmt.Sprintf("%s (%d)", d.Network.ID(v), d.Nodes[v].CutsOff))
		}
		text = "sources depend on " + someOf(names)
	}
	return fmt.Sprintf("%s; %d of %d nodes have a second parent", text, backed, routed)
}

// bestAdvice returns the best of each kind.
func bestAdvice(all []sim.Advice) (best []sim.Advice) {
	for _, a := range all {
		if !slices.ContainsFunc(best, func(b sim.Advice) bool { return b.Kind == a.Kind }) {
			best = append(best, a)
		}
	}
	return best
}

func assumptionsTable(d *sim.Deployment) table.Table {
	t, flags := table.Table{Header: []string{"Assumed", "", "To change it"}, Labels: 3}, planKeyFlags()
	for _, a := range d.Assumptions {
		key := "simulation." + a.Key
		change := "--set " + key
		if i := slices.IndexFunc(flags, func(k keyFlag) bool { return k.key == key }); i >= 0 {
			change = "--" + flags[i].name
		}
		t.Rows = append(t.Rows, []string{a.Name, strings.TrimSpace(amount(a.Value) + " " + a.Unit), change})
	}
	return t
}
