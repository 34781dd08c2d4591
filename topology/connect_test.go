package topology

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// anyField draws nodes under any metric, at scales from a room to the globe.
func anyField(rng *rand.Rand) *Network {
	m := []geometry.Metric{geometry.Plane, geometry.Globe, geometry.Rounded, geometry.Ceiling, geometry.ATT, geometry.GEO, geometry.Mercator}[rng.IntN(7)]
	size, height := []float64{1e-3, 1, 80}[rng.IntN(3)], float64(rng.IntN(2)*20)
	own := make([]spatial.Point, 2+rng.IntN(60))
	for v := range own {
		own[v] = spatial.Point{X: size * rng.Float64(), Y: size * (2*rng.Float64() - 1)}
		if m == geometry.Globe {
			own[v].X, own[v].Z = 179.9995+2*own[v].X, height*rng.Float64()
		}
		if rng.IntN(10) == 0 {
			own[v] = own[0]
		}
	}
	n := placed(own)
	n.geometry = geometry.New(m, own)
	return n
}

func TestConnectMatchesAllPairs(t *testing.T) {
	rng := seeded(1)
	for range 400 {
		field := anyField(rng)
		reach := []float64{0, math.Inf(1), field.Distance(0, 1), field.Distance(0, 1) / 3}[rng.IntN(4)]
		n := must(must(field.Connect(math.Inf(1))).Connect(reach))
		for u := range Node(n.Len()) {
			for v := range Node(n.Len()) {
				d := field.Distance(v, u)
				if cost, linked := n.Cost(u, v); linked != (u != v && d <= reach) || linked && cost != d {
					t.Fatalf("%v at range %v: nodes %v apart have link %v at cost %v", n.geometry.Metric, reach, d, linked, cost)
				}
			}
		}
	}
}

func TestRangeToConnectIsTheLeast(t *testing.T) {
	rng := seeded(2)
	for range 400 {
		n := anyField(rng)
		pick := func() Node { return rng.Int32N(Node(n.Len())) }
		nodes, sinks := []Node{pick(), pick(), pick()}, []Node{pick(), pick()}[rng.IntN(2):]
		reaches := func(reach float64) bool {
			cost, _ := must(n.Connect(reach)).ShortestPaths(sinks...)
			return !slices.ContainsFunc(nodes, func(v Node) bool { return math.IsInf(cost[v], 1) })
		}
		if r := n.RangeToConnect(nodes, sinks); !reaches(r) || r > 0 && reaches(r*(1-1e-6)) {
			t.Fatalf("%v: %v is not the least range", n.geometry.Metric, r)
		}
	}
}

func TestRangeForDegree(t *testing.T) {
	for name, n := range map[string]*Network{
		"strip":    must(Scatter(ScatterOptions{5000, 1000, 3}, seeded(3))),
		"clusters": must(Clusters(ClusterOptions{5000, 7, 1000, 1000, 4}, seeded(4))),
	} {
		for _, degree := range []int{1, 12, 100} {
			if got := must(n.Connect(n.RangeForDegree(float64(degree)))).Links(); got != degree*n.Len()/2 {
				t.Errorf("%s: degree %d gives %d links", name, degree, got)
			}
		}
	}
	grid := must(Grid(GridOptions{20, 30, 0.1}))
	for degree, want := range map[float64]int{4: 19*30 + 20*29, 8: 19*30 + 20*29 + 2*19*29, 1e9: 600 * 599 / 2} {
		if got := must(grid.Connect(grid.RangeForDegree(degree))).Links(); got != want {
			t.Errorf("grid: degree %v gives %d links, want %d", degree, got, want)
		}
	}
}

func TestGridKeepsLinksAtItsSpacing(t *testing.T) {
	if got := must(must(Grid(GridOptions{50, 50, 0.1})).Connect(0.1)).Links(); got != 2*49*50 {
		t.Errorf("%d links", got)
	}
}

// allocated returns the bytes that run allocates.
func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestTooManyLinksAreRefusedBeforeTheyAreStored(t *testing.T) {
	piles := must(Clusters(ClusterOptions{100_000, 2, 100, 100, 0}, seeded(5)))
	for _, reach := range []float64{math.Inf(1), piles.RangeForDegree(12), piles.RangeForDegree(1e4)} {
		bytes := allocated(func() {
			_, err := piles.Connect(reach)
			wantError(t, err, "more than the limit of 100000000 links")
		})
		if bytes > 20<<20 {
			t.Errorf("range %v took %d bytes", reach, bytes)
		}
	}
	if got, want := piles.RangeToConnect([]Node{99_999}, []Node{0}), piles.Distance(0, 99_999); got != want {
		t.Errorf("two piles %v apart connect at %v", want, got)
	}
}

func TestGeneratorsRefuseImpossibleFields(t *testing.T) {
	_, err := Scatter(ScatterOptions{MaxNodes + 1, 1, 1}, seeded(1))
	wantError(t, err, "1 to 10000000 nodes")
	_, err = Scatter(ScatterOptions{5, math.NaN(), 1}, seeded(1))
	wantError(t, err, "width")
	_, err = Grid(GridOptions{math.MaxInt, math.MaxInt, 1})
	wantError(t, err, "1 to 10000000 nodes")
	_, err = Clusters(ClusterOptions{5, 0, 1, 1, 1}, seeded(1))
	wantError(t, err, "clusters")
}

func TestGeneratorsFollowTheirDistributions(t *testing.T) {
	axis := func(n *Network) (x []float64, step float64) {
		for v := range Node(n.Len()) {
			x, step = append(x, n.Position(v).X), step+n.Distance(v, max(v-1, 0))
		}
		return x, step / float64(n.Len())
	}
	x, step := axis(must(Scatter(ScatterOptions{40_000, 200, 200}, seeded(6))))
	if mean, sd := stat.MeanStdDev(x, nil); math.Abs(mean-100) > 1 || math.Abs(sd-200/math.Sqrt(12)) > 1 || step > 2 {
		t.Errorf("scatter: mean %v, deviation %v, %v m from one number to the next", mean, sd, step)
	}
	if x, _ = axis(must(Clusters(ClusterOptions{40_000, 1, 1e6, 1e6, 5}, seeded(7)))); math.Abs(stat.StdDev(x, nil)-5) > 0.1 {
		t.Errorf("cluster: deviation %v", stat.StdDev(x, nil))
	}
	if x, _ = axis(must(Clusters(ClusterOptions{1000, 3, 10, 10, 50}, seeded(8)))); slices.Min(x) < 0 || slices.Max(x) > 10 {
		t.Error("a wide cluster leaves the field")
	}
}

func TestWithNodeAndRepriceKeepTheGlobe(t *testing.T) {
	old := must(New(Parts{IDs: []string{"a", "b"}, Links: []Link{{0, 1, 1}}}))
	old.geometry = geometry.New(geometry.Globe, []spatial.Point{{}, {X: 1}})
	n, sink, err := old.WithNode("sink", Point{X: 90})
	if err != nil {
		t.Fatal(err)
	}
	n = must(n.Reprice(func(_, _ Node, _ float64) float64 { return 1 }))
	if v, _ := n.Node("sink"); v != sink || sink != 2 || n.Links() != 1 || old.Len() != 2 {
		t.Errorf("the sink is node %d, found as %d, with %d links in all", sink, v, n.Links())
	}
	if got := n.Distance(0, sink); math.Abs(got-6378137*math.Pi/2) > 0.001 {
		t.Errorf("a quarter of the equator is %v m", got)
	}
	if west, east := old.Position(0), old.Position(1); math.Abs(east.X-west.X-old.Distance(0, 1)) > 1 {
		t.Errorf("on the map, the nodes are at %v and %v", west, east)
	}
	_, _, err = n.WithNode("a", Point{})
	wantError(t, err, "already has")
	_, _, err = n.WithNode("c", Point{Y: 100})
	wantError(t, err, "latitude 100")
}
