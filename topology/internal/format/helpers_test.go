package format

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/quality"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

type (
	Node    = content.Node
	Network = content.Network
	File    = content.File
	Source  = content.Source
	Drawing = content.Drawing
	Tree    = content.Tree
	Hop     = content.Hop
	Options = input.Options
)

// readAs reads data as if it were a file called f, and hands the decoder to finish.
func readAs[T any](data string, o *Options, purpose input.Purpose, finish func(*decode.Decoder) (T, error)) (result T, err error) {
	file, err := text.Parse("f", data, o.OfText())
	if err != nil {
		return result, err
	}
	d, err := parse(file, o, purpose)
	if err != nil {
		return result, err
	}
	return finish(d)
}

func readText(data string, o Options) (*File, error) {
	return readAs(data, &o, input.ForNetwork, (*decode.Decoder).Build)
}

// These read a file beside the network of a, b and c.

func demandsOf(data string) ([]Source, error) {
	return readAs(data, nil, input.ForDemands, func(d *decode.Decoder) ([]Source, error) { return d.Demands(abc()) })
}

func parentsOf(data string) ([]Node, error) {
	return readAs(data, nil, input.ForTree, func(d *decode.Decoder) ([]Node, error) { return d.Parents(abc()) })
}

func probabilitiesOf(data string) (*quality.Probabilities, error) {
	return readAs(data, nil, input.ForQuality, func(d *decode.Decoder) (*quality.Probabilities, error) { return d.Probabilities(abc()) })
}

// spell gives all that a file holds on one line: "a(0,0) b(3,4) a-b:5 sink:a b*2".
func spell(f *File) string {
	n := f.Network
	var words []string
	if n.Raw != nil && n.Metric != geometry.Plane {
		words = append(words, n.Metric.String())
	}
	for v := range Node(n.Len()) {
		word := n.ID(v)
		if n.Raw != nil {
			word += strings.Replace(fmt.Sprintf("(%v,%v,%v)", n.Raw[v].X, n.Raw[v].Y, n.Raw[v].Z), ",0)", ")", 1)
		}
		if int(v) < len(n.Batteries) && n.Batteries[v] > 0 {
			word += fmt.Sprintf("=%vJ", n.Batteries[v])
		}
		words = append(words, word)
	}
	for u := range Node(n.Len()) {
		heads, costs := n.Arcs(u)
		for i, v := range heads {
			if u < v {
				words = append(words, fmt.Sprintf("%s-%s:%v", n.ID(u), n.ID(v), costs[i]))
			}
		}
	}
	for _, v := range f.Sinks {
		words = append(words, "sink:"+n.ID(v))
	}
	for _, s := range f.Sources {
		words = append(words, fmt.Sprintf("%s*%d", n.ID(s.Node), s.Weight))
	}
	return strings.Join(words, " ")
}

// readCase is a file, and its spelling or the start of its error.
type readCase struct {
	content, want string
	options       Options
}

func checkReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		f, err := readText(c.content, c.options)
		if err != nil {
			if !strings.HasPrefix(c.want, "f:") || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%.300q\n got error %v\nwant %s", c.content, err, c.want)
			}
		} else if got := spell(f); got != c.want {
			t.Errorf("%.300q\n got %s\nwant %s\n(%s)", c.content, got, c.want, f.Summary)
		}
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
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

// network makes a network in the plane. Without ids, its nodes count from 1.
func network(nodes int, ids []string, at []spatial.Point, links ...graph.Link) *Network {
	return &Network{Graph: graph.New(nodes, links), Names: nodeid.New(nodes-len(ids), ids), Geometry: geometry.New(geometry.Plane, at)}
}
