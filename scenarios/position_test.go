package scenarios_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/topology"
)

const (
	slope = "id,x,y,z\nfoot,0,0,500\nside,40,0,530\ntop,80,0,590\n"
	// Four corners of a block in Oslo, about 56 m from west to east and 111 m from south to north.
	block = "id,latitude,longitude\nsw,59.910,10.750\nse,59.910,10.751\nnw,59.911,10.750\nne,59.911,10.751\n"
)

func hasNote(notes []string, text string) bool {
	return slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, text) })
}

func TestSinkTakesTheHeightOfTheNearestNode(t *testing.T) {
	inFolder(t, "slope.csv", slope, "high.csv", "id,latitude,longitude,altitude\na,46.5,8,3000\n")
	for sink, want := range map[string][]float64{
		"[0, 7]": {500}, "[75, 5]": {590}, "[75, 5, 0]": {0}, "[[41, 0, 9], [42, 0]]": {9, 530},
	} {
		in := instance(t, "topology: {path: slope.csv, sink: "+sink+"}", 1)
		for i, v := range in.Problem.Sinks() {
			if got := in.Problem.Network().Position(v).Z; got != want[i] {
				t.Errorf("%s: sink %d stands at a height of %v, want %v", sink, i, got, want[i])
			}
		}
		if hasNote(in.Notes, "stands at a height") != (want[len(want)-1] > 0) {
			t.Errorf("%s: notes %q", sink, in.Notes)
		}
	}
	// A ten-thousandth of a degree of latitude is 11.1 m.
	if got := instance(t, "topology: {path: high.csv, sink: [8, 46.5001]}", 1).Problem.Network().Distance(0, 1); math.Abs(got-11.12) > 0.01 {
		t.Errorf("on the globe the sink is %v m away", got)
	}
}

func TestSourcesAreChosenInTheFilesCoordinates(t *testing.T) {
	inFolder(t, "slope.csv", slope, "block.csv", block, "fiji.csv", "id,latitude,longitude\ns,-17,179\nw,-17,179.9\ne,-17,-179.9\nf,-17,-179\n",
		"north.csv", "id,x,y\ns,0,0\na,0,50\nb,0,65\nc,0,100\n")
	for _, c := range [][3]string{
		{"slope.csv", "{center: [80, 0], radius: 40}", "side top"},
		{"slope.csv", "{center: [80, 0, 590], radius: 40}", "top"},
		{"slope.csv", "{center: [61, 0], count: 1}", "top"},
		{"north.csv", "{center: [0, 50]}", "a b"},
		{"block.csv", "{center: [10.751, 59.911], radius: 60}", "nw ne"},
		{"block.csv", "{count: 2, within: [10.7505, 59.9, 10.76, 60]}", "se ne"},
		{"fiji.csv", "{count: 2, within: [179.5, -18, 180.5, -16]}", "w e"},
		{"fiji.csv", "{count: 2, within: [-180.5, -18, -179.5, -16]}", "w e"},
	} {
		if got := sourceIDs(instance(t, "topology: {path: "+c[0]+"}\nsources: "+c[1], 1).Problem); got != c[2] {
			t.Errorf("%s, %s: sources %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestRandomEventsStayInTheFieldWhenASinkIsAdded(t *testing.T) {
	inFolder(t, "block.csv", block)
	for repetition := 1; repetition <= 8; repetition++ {
		// Every place in the block is within 63 m of a corner.
		instance(t, "topology: {path: block.csv, sink: [10.77, 59.91]}\nsources: {radius: 63}", repetition)
	}
}

func TestPositionsFarOutsideTheField(t *testing.T) {
	inFolder(t, "block.csv", block, "utm.csv", "id,x,y\na,597000,6643000\nb,597030,6643040\n")
	for yaml, want := range map[string]string{
		"topology: {path: block.csv, sink: [59.91, 10.75]}":                          "so you may mean [10.75, 59.91]",
		"topology: {path: block.csv, sink: [59.91, 10.75], range: 200}":              "so you may mean [10.75, 59.91]",
		"topology: {path: block.csv, sink: [0, 0]}":                                  "[longitude, latitude] in this network.",
		"topology: {path: block.csv}\nsources: {center: [59.91, 10.75], count: 1}":   "sources.center: [59.91, 10.75] is",
		"topology: {path: block.csv}\nsources: {center: [59.91, 10.75]}":             "so you may mean [10.75, 59.91]",
		"topology: {path: block.csv}\nsources: {within: [59, 10, 60, 11], count: 1}": "[west, south, east, north]",
		"topology: {path: utm.csv, sink: [597000, 6640000]}":                         "is 3000 m from the field",
		"topology: {nodes: 9, field: [30, 40], sink: [15, 640]}":                     "is 600 m from the field",
		"topology: {nodes: 9, field: [50, 50], sink: [25, 300]}":                     "",
		"topology: {path: block.csv, sink: [10.752, 59.912]}":                        "",
	} {
		notes, err := parse(t, yaml).Check()
		if err != nil {
			notes = []string{err.Error()}
		}
		if want == "" && hasNote(notes, "from the field") || want != "" && !hasNote(notes, want) {
			t.Errorf("%s\n got %q\nwant %q", yaml, notes, want)
		}
	}
}

func TestGeneratedFieldsFillTheirRectangle(t *testing.T) {
	for _, kind := range []string{"geometric", "clusters, clusters: 40, spread: 2", "grid, rows: 11, columns: 11"} {
		for _, field := range []struct {
			yaml string
			size topology.Point
		}{{"[300, 20]", topology.Point{X: 300, Y: 20}}, {"[20, 300]", topology.Point{X: 20, Y: 300}}} {
			n := instance(t, "simulate: false\ntopology: {kind: "+kind+", nodes: 121, field: "+field.yaml+"}", 1).Problem.Network()
			var reach topology.Point
			for v := range topology.Node(n.Len()) {
				reach.X, reach.Y = max(reach.X, n.Position(v).X), max(reach.Y, n.Position(v).Y)
			}
			if strings.HasPrefix(kind, "grid") { // its cells are square, so the shorter side decides
				field.size = topology.Point{X: 20, Y: 20}
			}
			if x, y := reach.X/field.size.X, reach.Y/field.size.Y; min(x, y) < 0.8 || max(x, y) > 1 {
				t.Errorf("%s in %s reaches to %v", kind, field.yaml, reach)
			}
		}
	}
}

func TestDefaultSpreadFollowsTheArea(t *testing.T) {
	// √(400·100/4)/4 = 25.
	const field = "topology: {kind: clusters, nodes: 20, clusters: 4, field: [400, 100]"
	implied, given := instance(t, field+"}", 1).Problem.Network(), instance(t, field+", spread: 25}", 1).Problem.Network()
	if implied.Position(7) != given.Position(7) {
		t.Errorf("node 7 stands at %v, and with the spread written out at %v", implied.Position(7), given.Position(7))
	}
}
