package planfiles

import (
	"encoding/csv"
	"encoding/json"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ids would each end a comment, a string, a script or a cell, or be run, if they were written as they are.
func ids() []string {
	return []string{"*/ gate /*", `say "é", 'x'`, `back\`, "??/", "two\nlines", "</script><b>${x}`", "=1+1", "-1", "spare"}
}

// chain returns a plan in which each node but the last sends to the one before it, in two cells of its own.
func chain(t *testing.T, axes ...string) (*topology.Network, *sim.Deployment) {
	t.Helper()
	var points []map[string]any
	for v, id := range ids() {
		points = append(points, map[string]any{"id": id, axes[0]: float64(v) / 4000, axes[1]: 46})
	}
	path := filepath.Join(t.TempDir(), "site.json")
	if err := os.WriteFile(path, must(json.Marshal(points)), 0o600); err != nil {
		t.Fatal(err)
	}
	network := must(must(topology.Read(path, topology.ReadOptions{})).Network.Connect(50))
	d := &sim.Deployment{
		Config: sim.DefaultConfig(), Hopping: []int{15, 25, 26, 20}, Function: "constant",
		Sinks: []topology.Node{0}, Slotframes: []int{1000, 500},
		Slots: 14, SlotsAtLeast: 14, FirstDeathDays: 730.5, FirstDeathDaysAtMost: 800, Delivery: 0.99, LatencyS: 0.15,
		Advice:      []sim.Advice{{Kind: "mains", Site: ids()[5], FirstDeathDays: math.Inf(1)}},
		Assumptions: []sim.Assumption{{Name: "self-discharge", Value: 1, Unit: "% a year"}},
	}
	d.Config.Period = 10 * time.Second
	d.Config.MAC.Reset("tsch")
	last := topology.Node(len(points) - 1)
	cell := func(use string, c sim.Cell) { d.Cells = append(d.Cells, sim.DeployedCell{Cell: c, Use: use}) }
	for v := range last + 1 {
		node := sim.DeployedNode{Parent: sim.NoParent, SecondParent: sim.NoParent, BatteryJ: math.Inf(1), Days: math.Inf(1)}
		if v < last {
			cell("sync", sim.Cell{Node: v, Neighbour: sim.Everyone, Slotframe: 1, Slot: 300 + int(v), Beacons: true})
		}
		if v > 0 && v < last {
			node.Parent, node.SecondParent, node.Readings, node.MessageBytes = v-1, max(v-2, sim.NoParent), 1, 320
			node.LinkDelivery, node.AckDelivery, node.BatteryJ, node.Days, node.DataW = 0.9, 0.8, 2000, 730.5*float64(v), 1e-5
			slot := 2 * int(last-v)
			cell("data", sim.Cell{Node: v, Neighbour: v - 1, Slot: slot, Slots: 2, ChannelOffset: 1, Unicasts: true})
			cell("data", sim.Cell{Node: v - 1, Neighbour: v, Slot: slot, Slots: 2, ChannelOffset: 1, Listen: true})
		}
		d.Nodes = append(d.Nodes, node)
	}
	d.Nodes[1].CutsOff = 6
	return network, d
}

func writeChain(t *testing.T) (dir string, network *topology.Network) {
	t.Helper()
	network, d := chain(t, "longitude", "latitude")
	dir = t.TempDir()
	must(Write(dir, network, d))
	return dir, network
}

func read(dir, name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }

func TestFilesGiveTheParentsByTheirIDs(t *testing.T) {
	dir, network := writeChain(t)
	id, parents := ids(), map[string]string{}
	for v := 1; v < len(id)-1; v++ {
		parents[id[v]] = id[v-1]
	}
	var got struct {
		Days    float64 `json:"first_death_days"`
		Parents map[string]string
	}
	if err := json.Unmarshal([]byte(read(dir, "plan.json")), &got); err != nil || got.Days != 730.5 || !maps.Equal(got.Parents, parents) {
		t.Errorf("plan.json gives %v, %v", got, err)
	}
	for _, name := range []string{"plan.geojson", "plan.kml"} {
		got := must(topology.ReadTree(filepath.Join(dir, name), network))
		if !slices.Equal(got, []topology.Node{-1, 0, 1, 2, 3, 4, 5, 6, -1}) {
			t.Errorf("%s gives the parents %v", name, got)
		}
	}

	nodes := must(csv.NewReader(strings.NewReader(read(dir, "nodes.csv"))).ReadAll())[1:]
	for v, row := range nodes {
		if text.Uncell(row[0]) != id[v] || text.Uncell(row[3]) != parents[id[v]] || strings.ContainsAny(row[0][:1], "=-") {
			t.Errorf("nodes.csv has the row %q", row)
		}
	}
	if got, want := nodes[2][1:7], []string{"3", "source", id[1], id[0], "4", "2"}; !slices.Equal(got, want) || nodes[8][2] != "unused" {
		t.Errorf("nodes.csv has %q for %q, and the role %s", got, want, nodes[8][2])
	}
	var cells []string
	for _, row := range must(csv.NewReader(strings.NewReader(read(dir, "cells.csv"))).ReadAll()) {
		if row[0] == "'-1" {
			cells = append(cells, strings.Join(row[1:], " "))
		}
	}
	want := []string{"1 500 307 0 send  sync", "0 1000 2 1 send '=1+1 data", "0 1000 3 1 send '=1+1 data"}
	if !slices.Equal(cells, want) {
		t.Errorf("cells.csv has %q, want %q", cells, want)
	}
}

func TestPageKeepsIDsAsText(t *testing.T) {
	dir, _ := writeChain(t)
	page := read(dir, "plan.html")
	for _, want := range []string{
		"The first battery lasts 2.00\u00a0years", "reaches 91% of that", "99% of the readings", "does without 1 node",
		"Mains power at &lt;/script&gt;&lt;b&gt;", "</code> for 6 sources", `href="plan.kml"`,
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(page, "</script>") || strings.Contains(page, "<b>") {
		t.Error("an id became markup")
	}
}

func TestASiteInMetresHasNoKML(t *testing.T) {
	network, d := chain(t, "x_m", "y_m")
	d.Sinks = append(d.Sinks, 8)
	dir, _ := writeChain(t)
	if names := must(Write(dir, network, d)); slices.Contains(names, "plan.kml") || !slices.Contains(names, "plan.geojson") {
		t.Errorf("it wrote %v", names)
	}
	if _, err := os.Stat(filepath.Join(dir, "plan.kml")); err == nil {
		t.Error("the earlier plan's KML is still there")
	}
	for _, want := range []string{"no place on Earth, so there is no KML", "and 2 gateways"} {
		if !strings.Contains(read(dir, "plan.html"), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestPercentNeverRoundsUpToAll(t *testing.T) {
	for share, want := range map[float64]string{1: "100%", 0.99996: "99.996%", 0.9991: "99.91%", 0.996: "99.6%", 0.867: "86%"} {
		if got := percent(share); got != want {
			t.Errorf("%v gives %s, want %s", share, got, want)
		}
	}
}
