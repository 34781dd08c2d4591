package topology_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/topology"
)

func readData(t *testing.T, name string) *topology.File {
	t.Helper()
	f, err := topology.Read(fixture.Data(t, name), topology.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestPublicFiles(t *testing.T) {
	for _, c := range []struct {
		name         string
		nodes, links int
		first, says  string
	}{
		{"deployments/intel_mote_locs.txt", 54, 0, "1", "taken as id, x, y"},
		{"deployments/intel_connectivity.txt", 53, 1116, "1", "1 row without a probability"},
		{"deployments/iotlab_grenoble.csv", 250, 0, "14-15-92-00-12-91-b2-ce", "× 3.5 m"},
		{"deployments/iotlab_strasbourg.csv", 240, 0, "14-15-92-00-12-91-c0-d8", "7 × 9 × 2 m"},
		{"deployments/iotlab_lille.json", 232, 0, "05-43-32-ff-02-d5-12-55", "another key for 3 nodes"},
		{"deployments/metr_la_sensor_locations.csv", 207, 0, "773869", `ignored "index"`},
		{"graphml/Abilene.graphml", 11, 14, "0", "a link costs its length"},
		{"graphml/Cogentco.graphml", 197, 243, "0", "11 nodes without a position"},
		{"graphml/Geant2012.graphml", 40, 61, "0", "3 nodes without a position"},
		{"cooja/collect-tree-sparse-lossy.csc", 25, 0, "1", "range 70 m"},
		{"traces/grenoble.k7.gz", 50, 234, "0", "108659 measurements"},
		{"traces/15-15-tight-mica2-grid.txt", 225, 25005, "0", "TOSSIM"},
		{"tsplib/pr1002.tsp", 1002, 0, "1", "EUC_2D"},
		{"tsplib/pcb3038.tsp", 3038, 0, "1", "EUC_2D"},
		{"steinlib/berlin52.stp", 52, 1326, "1", "drawing only"},
	} {
		f := readData(t, c.name)
		if n := f.Network; n.Len() != c.nodes || n.Links() != c.links || n.ID(0) != c.first || !strings.Contains(f.Summary, c.says) {
			t.Errorf("first id %q; %s", n.ID(0), f.Summary)
		}
	}
}

func TestSteinerInstancesHaveTheirListedSizes(t *testing.T) {
	for folder, extension := range map[string]string{"steinlib": ".stp", "pace": ".gr"} {
		list, err := os.ReadFile(fixture.Data(t, folder+"/optima.csv"))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(strings.NewReader(string(list))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows[1:] {
			f, err := topology.Read(fixture.Data(t, folder+"/"+row[0]+extension), topology.ReadOptions{})
			if strings.HasPrefix(row[0], "gene") {
				if err == nil || !strings.Contains(err.Error(), "directed") {
					t.Errorf("%s: got %v, want a refusal", row[0], err)
				}
			} else if err != nil {
				t.Error(err)
			} else if got := fmt.Sprint(f.Network.Len(), f.Network.Links(), len(f.Sources)+1); got != strings.Join(row[1:4], " ") || f.Network.HasPositions() {
				t.Errorf("%s, want %v", f.Summary, row)
			}
		}
	}
}

// Each distance is worked out from the file's first two nodes by TSPLIB's formula.
func TestTSPLIBDistances(t *testing.T) {
	for name, want := range map[string]float64{"berlin52": 666, "att48": 1495, "dsj1000": 709145, "ulysses22": 509} {
		f := readData(t, filepath.Join("tsplib", name+".tsp"))
		if got := f.Network.Distance(0, 1); got != want || !math.IsInf(f.Range, 1) {
			t.Errorf("%s: distance %v at range %v, want %v", name, got, f.Range, want)
		}
	}
}

func TestGonumFindsTheSameShortestPaths(t *testing.T) {
	n := readData(t, "graphml/Cogentco.graphml").Network
	costs, _ := n.ShortestPaths(0)
	theirs := path.DijkstraFrom(simple.Node(0), n.Gonum())
	for v, cost := range costs {
		if want := theirs.WeightTo(int64(v)); math.Abs(cost-want) > 1e-6 {
			t.Errorf("node %d: %v, but gonum finds %v", v, cost, want)
		}
	}
}

func TestIntelProbabilities(t *testing.T) {
	n := readData(t, "deployments/intel_mote_locs.txt").Network
	p, err := topology.ReadProbabilities(fixture.Data(t, "deployments/intel_connectivity.txt"), n)
	if err != nil {
		t.Fatal(err)
	}
	if p.Arcs[0] != (topology.Arc{From: 0, To: 1, P: 0.25790529076045043}) || !strings.Contains(p.Summary, `1 node not in the network ("0")`) {
		t.Errorf("first arc %v; %s", p.Arcs[0], p.Summary)
	}
}
