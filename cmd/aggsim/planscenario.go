package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// The scenario of a plan, and the files beside it that it reads.
const (
	planScenario = "scenario.yaml"
	planNetwork  = "network.json"
	planTree     = "tree.csv"
	planLinks    = "link-quality"
)

// writePlanScenario writes a scenario that simulates a plan, with copies of all that it needs.
// The simulator fits the same cells to the same tree. set holds the keys that the plan was made with.
func writePlanScenario(dir string, d *sim.Deployment, set []scenarios.Override) error {
	drawing, tree := topology.Drawing{Network: d.Network, Sinks: d.Sinks}, []string{"child,parent"}
	for i, n := range d.Nodes {
		v := topology.Node(i)
		if n.Readings > 0 {
			drawing.Sources = append(drawing.Sources, topology.Source{Node: v, Weight: n.Readings})
		}
		if n.Parent != sim.NoParent {
			tree = append(tree, csvfile.StrictText(d.Network.ID(v))+","+csvfile.StrictText(d.Network.ID(n.Parent)))
		}
	}
	if err := topology.Write(filepath.Join(dir, planNetwork), drawing); err != nil {
		return err
	}
	if err := writeText(filepath.Join(dir, planTree), strings.Join(tree, "\n")+"\n"); err != nil {
		return err
	}
	// Nodes join hop by hop, and slowly over weak links. The drain must be measured over many beacons and rounds.
	const joinMinutes, rounds = 5, 50
	transmissions := longestRoute(d, func(n sim.DeployedNode) float64 { return 1 / max(n.LinkDelivery*n.AckDelivery, 0.1) })
	period, warmup := d.Config.Period, time.Duration(15+joinMinutes*transmissions)*time.Minute
	keys := []scenarios.Override{
		{Key: "simulation.warmup", Value: warmup.String()},
		{Key: "output.nodes", Value: "true"},
	}
	if d.Config.Duration == 0 {
		keys = append(keys, scenarios.Override{Key: "simulation.rounds", Value: fmt.Sprint(max(rounds, int(min(time.Hour/period, 10_000))))})
	}
	channel, measured := planChannel, d.Config.Channel.Path
	if measured != "" {
		name := planLinks + filepath.Ext(measured)
		if err := atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return copyTo(w, measured) }); err != nil {
			return err
		}
		channel = measuredChannel(name)
	}
	for _, o := range set {
		first, _, _ := strings.Cut(o.Key, ".")
		copied := measured != "" && strings.HasPrefix(o.Key, "simulation.channel")
		if (first == "simulation" || first == "seed" || first == "functions") && !copied {
			keys = append(keys, o)
		}
	}
	// Paths in the text start from the folder, and those in overrides would not.
	text := fmt.Sprintf("%s%s\ntopology: {kind: file, path: %s}\nstrategies: [{kind: file, path: %s, label: plan}]",
		planDefaults, channel, planNetwork, planTree)
	s, err := scenarios.Parse("plan", []byte(text), scenarios.Options{Set: keys, Dir: dir})
	if err != nil {
		return err
	}
	return writeText(filepath.Join(dir, planScenario), s.YAML())
}

func writeText(path, text string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// longestRoute returns the largest sum, over the hops from a node to its sink, of the senders' lengths.
func longestRoute(d *sim.Deployment, length func(sim.DeployedNode) float64) (longest float64) {
	for _, n := range d.Nodes {
		sum := 0.0
		for ; n.Parent != sim.NoParent; n = d.Nodes[n.Parent] {
			sum += length(n)
		}
		longest = max(longest, sum)
	}
	return longest
}

func copyTo(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}
