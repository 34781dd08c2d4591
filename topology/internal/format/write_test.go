package format

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/encode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

func extensions() []string { return []string{".csv", ".graphml", ".dot", ".stp", ".json"} }

func awkwardIDs() []string {
	return []string{"=1+1", "-1", "'@x", "007", "# a", "<b>&amp;", `say "hi"`, `back\`, "a,b;c", " pad ", "Ünï Ωμέγα Мир", "node", "source", "two\nlines", "1,5"}
}

// awkwardDrawing is a ring of nodes with ids that need care, and one node apart.
func awkwardDrawing() Drawing {
	ids, rng, ring := append(awkwardIDs(), "apart"), seeded(1), Node(len(awkwardIDs()))
	var at []spatial.Point
	for v := range ring + 1 {
		at = append(at, spatial.Point{X: rng.NormFloat64(), Y: 1e-7 * rng.Float64(), Z: float64(v % 2)})
	}
	var links []graph.Link
	for v := range ring {
		links = append(links, graph.Link{U: v, V: (v + 1) % ring, Cost: float64(v) / 3})
	}
	n := network(len(ids), ids, at, links...)
	n.Batteries = []float64{0, 0.5, 0, 2e4, 0, math.Inf(1)}
	return Drawing{Network: n, Sinks: []Node{1, 4}, Sources: []Source{{Node: 0, Weight: 1}, {Node: 4, Weight: 1}, {Node: 5, Weight: 7}}}
}

// awkwardTree leads along the ring to its second node.
func awkwardTree() Drawing {
	d := awkwardDrawing()
	d.Sinks, d.Trees = []Node{1}, []Tree{{Name: "=spt <1>"}}
	for v := Node(2); v < Node(len(awkwardIDs())); v++ {
		cost := d.Network.Cost[d.Network.Arc(v, v-1)]
		d.Trees[0].Hops = append(d.Trees[0].Hops, Hop{Child: v, Parent: v - 1, Load: 3, Cost: cost, Cable: "+thick"})
	}
	d.Sources = []Source{{Node: 5, Weight: 7}, {Node: 14, Weight: 1}}
	return d
}

// randomNetwork draws nodes under any metric, at scales from a room to the globe.
func randomNetwork(rng *rand.Rand, linksPerNode int) *Network {
	m := []geometry.Metric{geometry.Plane, geometry.Globe, geometry.Rounded, geometry.Ceiling, geometry.ATT, geometry.GEO}[rng.IntN(6)]
	size, height := []float64{1e-3, 1, 80}[rng.IntN(3)], float64(rng.IntN(2)*20)
	at := make([]spatial.Point, 2+rng.IntN(60))
	for v := range at {
		at[v] = spatial.Point{X: 179.9995 + size*rng.Float64(), Y: size * (2*rng.Float64() - 1), Z: height * rng.Float64()}
	}
	links := make([]graph.Link, linksPerNode*len(at))
	for i := range links {
		links[i] = graph.Link{U: rng.Int32N(Node(len(at))), V: rng.Int32N(Node(len(at))), Cost: size * rng.Float64()}
	}
	n := network(len(at), nil, nil, links...)
	n.Geometry = geometry.New(m, at)
	return n
}

func written(t testing.TB, d Drawing, extension string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out"+extension)
	if err := encode.Write(path, d); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestNetworksReadBackTheSame(t *testing.T) {
	drawings := []Drawing{awkwardDrawing(), {Network: network(3, nil, nil, graph.Link{U: 2, V: 1, Cost: 1e-9}), Sources: []Source{{Node: 1, Weight: 1}}}}
	for rng := seeded(9); len(drawings) < 30; {
		drawings = append(drawings, Drawing{Network: randomNetwork(rng, 0)}, Drawing{Network: randomNetwork(rng, 2), Sinks: []Node{1}})
	}
	for _, d := range drawings {
		want := spell(&File{Network: d.Network, Sinks: d.Sinks, Sources: d.Sources})
		for _, extension := range extensions() {
			f := must(Read(written(t, d, extension), Options{}))
			if got := spell(f); got != want || f.HasLinks != (d.Network.Links() > 0) || strings.Contains(f.Summary, "ignored") {
				t.Fatalf("%s\n got %s\nwant %s", f.Summary, got, want)
			}
		}
	}
}

func TestGeoJSONReadsBackTheSame(t *testing.T) {
	for rng, round := seeded(10), 0; round < 40; round++ {
		d := Drawing{Network: randomNetwork(rng, 2), Sinks: []Node{1}}
		if round == 0 {
			d = awkwardDrawing()
		}
		for v := range d.Network.Raw {
			d.Network.Raw[v].X = math.Remainder(d.Network.Raw[v].X, 360)
		}
		f := must(Read(written(t, d, ".geojson"), Options{}))
		if got, want := spell(f), spell(&File{Network: d.Network, Sinks: d.Sinks, Sources: d.Sources}); got != want {
			t.Fatalf("%s\n got %s\nwant %s", f.Summary, got, want)
		}
	}
}

func TestGeoJSONIsInDegreesWhereTheyAreKnown(t *testing.T) {
	for crs, want := range map[string]string{
		"EPSG:32631": `"FeatureCollection",` + "\n" + ` "features": [` + "\n" + `  {"type": "Feature", "geometry": {"type": "Point", "coordinates": [3`,
		"EPSG:3857":  `"coordinates": [4.49157`,
		"EPSG:27700": `"urn:ogc:def:crs:EPSG::27700"`,
	} {
		f := must(readText(collection(crs, feature("Point", "[500000,0]", "")), Options{}))
		if got := string(must(os.ReadFile(written(t, Drawing{Network: f.Network}, ".geojson")))); !strings.Contains(got, want) {
			t.Errorf("%s was written as\n%s", crs, got)
		}
	}
	wantError(t, encode.Write("x.geojson", Drawing{Network: abc()}), "needs positions")
}

func TestGeoJSONCutsLinksAtTheAntimeridian(t *testing.T) {
	f := must(readText("graph { e [lon=179 lat=10]; w [lon=-177 lat=14]; e -- w [cost=5] }", Options{}))
	path := written(t, Drawing{Network: f.Network}, ".geojson")
	const want = `"MultiLineString", "coordinates": [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]]`
	if got := string(must(os.ReadFile(path))); !strings.Contains(got, want) {
		t.Errorf("it was written as\n%s", got)
	}
	if got := spell(must(Read(path, Options{}))); got != spell(f) {
		t.Errorf("it came back as %s", got)
	}
}

func TestTreesReadBackTheSame(t *testing.T) {
	d := awkwardTree()
	want := slices.Repeat([]Node{-1}, d.Network.Len())
	for _, h := range d.Trees[0].Hops {
		want[h.Child] = h.Parent
	}
	for _, extension := range append(extensions(), ".geojson") {
		path := written(t, d, extension)
		if got := must(ReadTree(path, d.Network)); !slices.Equal(got, want) {
			t.Errorf("%s: parents %v, want %v", extension, got, want)
		}
		f := must(Read(path, Options{}))
		if got := spell(f); f.Network.Links() != len(d.Trees[0].Hops) || !strings.HasSuffix(got, "sink:-1 <b>&amp;*7 1,5*1") {
			t.Errorf("%s: read as %s", extension, got)
		}
		two := d
		two.Trees = append(slices.Clone(d.Trees), Tree{Name: "other", Hops: d.Trees[0].Hops})
		_, err := ReadTree(written(t, two, extension), d.Network)
		wantError(t, err, "several trees")
	}
}

func TestPlanThroughItsSinkKeepsIt(t *testing.T) {
	n := network(3, nil, nil, graph.Link{U: 0, V: 1, Cost: 1}, graph.Link{U: 1, V: 2, Cost: 1})
	hops := []Hop{{Child: 0, Parent: 1, Cost: 1}, {Child: 1, Parent: 2, Cost: 1}, {Child: 2, Parent: 1, Cost: 1}}
	for _, extension := range extensions() {
		f := must(Read(written(t, Drawing{Network: n, Sinks: []Node{1}, Sources: []Source{{Node: 0, Weight: 1}, {Node: 2, Weight: 1}}, Trees: []Tree{{Name: "matching", Hops: hops}}}, extension), Options{}))
		if got, want := spell(f), "1 2 3 1-2:1 2-3:1 sink:2 1*1 3*1"; got != want {
			t.Errorf("%s: got %s, want %s", extension, got, want)
		}
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	rows := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(written(t, awkwardTree(), ".csv"))))).ReadAll())
	for _, cell := range slices.Concat(rows...) {
		if strings.IndexAny(cell, "=+-@") == 0 {
			t.Errorf("the cell %q would run", cell)
		}
	}
}

func TestWriteRefusals(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	wantError(t, encode.Write(path+".grapml", awkwardDrawing()), `did you mean ".graphml"`)
	wantError(t, encode.Write(path+".csv", Drawing{Network: awkwardDrawing().Network, Sinks: []Node{99}}), "node 99")
	wantError(t, encode.Write(path+".graphml", Drawing{Network: network(1, []string{"a\x01"}, nil)}), "control character")
}

func TestNetworkXOpensOurFiles(t *testing.T) {
	python := pythonWithNetworkX(t)
	// It reads both files, checks that they agree, and writes each in the other's format.
	const script = `
import json, sys, networkx as nx
g = nx.read_graphml(sys.argv[1])
data = json.load(open(sys.argv[2], encoding="utf-8"))
assert data["edges"] == data["links"]
h = nx.node_link_graph(data)
assert dict(g.nodes(data=True)) == dict(h.nodes(data=True)) and nx.to_dict_of_dicts(g) == nx.to_dict_of_dicts(h)
nx.write_graphml(h, sys.argv[1])
json.dump(nx.node_link_data(g), open(sys.argv[2], "w"))`
	for _, d := range []Drawing{awkwardDrawing(), awkwardTree()} {
		paths := []string{written(t, d, ".graphml"), written(t, d, ".json")}
		want := spell(must(Read(paths[0], Options{})))
		if out, err := exec.Command(python, "-c", script, paths[0], paths[1]).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		for _, path := range paths {
			if got := spell(must(Read(path, Options{}))); got != want {
				t.Errorf("%s through NetworkX\n got %s\nwant %s", filepath.Ext(path), got, want)
			}
		}
	}
}

func TestGraphvizOpensOurFiles(t *testing.T) {
	if _, err := exec.LookPath("neato"); err != nil {
		t.Skip("no Graphviz")
	}
	for _, d := range []Drawing{awkwardDrawing(), awkwardTree()} {
		path := written(t, d, ".dot")
		run := func(program, format string) []byte {
			var warnings strings.Builder
			cmd := exec.Command(program, format, path)
			cmd.Stderr = &warnings
			out, err := cmd.Output()
			if err != nil || strings.Contains(warnings.String(), "syntax") {
				t.Fatalf("%s: %v %s", program, err, warnings.String())
			}
			return out
		}
		var picture struct {
			Texts []string `xml:"g>g>text"`
		}
		if err := xml.Unmarshal(run("neato", "-Tsvg"), &picture); err != nil {
			t.Fatal(err)
		}
		for _, id := range []string{"<b>&amp;", `say "hi"`, `back\`, "Ünï Ωμέγα Мир"} {
			if !slices.Contains(picture.Texts, id) {
				t.Errorf("%q is not drawn among %q", id, picture.Texts)
			}
		}
		ours, theirs := must(Read(path, Options{})), must(readText(string(run("dot", "-Tdot")), Options{}))
		words := func(f *File) int { return len(spell(f)) } // Graphviz may order the nodes anew
		if ours.Network.Links() != theirs.Network.Links() || words(ours) != words(theirs) {
			t.Errorf("through Graphviz\n got %s\nwant %s", spell(theirs), spell(ours))
		}
	}
}
