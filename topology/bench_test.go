package topology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// benchFields are the shapes that must all scale linearly.
func benchFields() []struct {
	name  string
	place func(nodes int) (*Network, error)
} {
	rng := func() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }
	side := func(nodes int) float64 { return 10 * math.Sqrt(float64(nodes)) }
	return []struct {
		name  string
		place func(int) (*Network, error)
	}{
		{"scatter", func(n int) (*Network, error) { return Scatter(ScatterOptions{n, side(n), side(n)}, rng()) }},
		{"grid", func(n int) (*Network, error) { return Grid(GridOptions{int(side(n) / 10), int(side(n) / 10), 10}) }},
		{"clusters", func(n int) (*Network, error) {
			return Clusters(ClusterOptions{n, 20, side(n), side(n), side(n) / 100}, rng())
		}},
		{"piles", func(n int) (*Network, error) { return Clusters(ClusterOptions{n, n / 10, side(n), side(n), 0}, rng()) }},
	}
}

func eachSize(b *testing.B, name string, run func(b *testing.B, nodes int)) {
	for _, nodes := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprintf("%s/%d", name, nodes), func(b *testing.B) {
			b.ReportAllocs()
			run(b, nodes)
		})
	}
}

// BenchmarkGenerate places nodes, finds the range for degree 12, and links them.
func BenchmarkGenerate(b *testing.B) {
	for _, field := range benchFields() {
		eachSize(b, field.name, func(b *testing.B, nodes int) {
			for b.Loop() {
				n := must(field.place(nodes))
				must(n.Connect(n.RangeForDegree(12)))
			}
		})
	}
}

func BenchmarkRangeToConnect(b *testing.B) {
	for _, field := range benchFields() {
		eachSize(b, field.name, func(b *testing.B, nodes int) {
			n := must(field.place(nodes))
			for b.Loop() {
				n.RangeToConnect([]Node{Node(n.Len() - 1)}, []Node{0})
			}
		})
	}
}

// BenchmarkRead reads positions alone, and then networks of mean degree 6.
func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"positions.csv", "links.csv", "links.stp", "links.json", "links.dot", "links.graphml"} {
		eachSize(b, name, func(b *testing.B, nodes int) {
			n := must(benchFields()[0].place(nodes))
			if name != "positions.csv" {
				n = must(n.Connect(n.RangeForDegree(6)))
			}
			path := filepath.Join(b.TempDir(), name)
			if err := Write(path, Drawing{Network: n}); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(must(os.Stat(path)).Size())
			for b.Loop() {
				must(Read(path, ReadOptions{}))
			}
		})
	}
}

func BenchmarkLayout(b *testing.B) {
	eachSize(b, "scatter", func(b *testing.B, nodes int) {
		n := must(benchFields()[0].place(nodes))
		n = must(n.Connect(n.RangeForDegree(8)))
		n.geometry = geometry.Geometry{}
		for b.Loop() {
			n.Layout()
		}
	})
}
