package sim

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

type record = trace.Record

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// config returns the defaults with the given kinds of radio, MAC and channel.
func config(radio, mac, channel string) Config {
	c := DefaultConfig()
	c.Radio.Reset(radio)
	c.MAC.Reset(mac)
	c.Channel.Reset(channel)
	return c
}

// placed returns a job on nodes at the given points. The first is the sink, and
// all others are sources on shortest paths, with no aggregation. Node v is called v+1.
func placed(c Config, rangeM float64, points ...topology.Point) Job {
	network := must(must(topology.New(topology.Parts{Positions: points})).Connect(rangeM))
	var sources []topology.Source
	for v := 1; v < len(points); v++ {
		sources = append(sources, topology.Source{Node: int32(v), Weight: 1})
	}
	job := onProblem(c, must(routing.NewProblem(network, []int32{0}, sources)))
	job.Field.rangeM = rangeM
	return job
}

func onProblem(c Config, p *routing.Problem) Job {
	return Job{
		Field: must(NewField(p.Network(), p.Sinks(), 0, c, 1)), Problem: p,
		Protocol: Follow(routing.SPT{}, nil, 1), Function: aggregation.Linear(), Seed: 1,
	}
}

// line returns the sink and so many sources in a row, each in range of its neighbours only.
func line(c Config, sources int, spacing float64) Job {
	points := make([]topology.Point, sources+1)
	for i := range points {
		points[i].X = float64(i) * spacing
	}
	return placed(c, spacing, points...)
}

// star returns sources on a circle of 10 m round the sink, sending straight to it.
func star(c Config, sources int) Job {
	points := []topology.Point{{}}
	for i := range sources {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(sources))
		points = append(points, topology.Point{X: 10 * cos, Y: 10 * sin})
	}
	job := placed(c, 25, points...)
	job.Protocol = Direct{}
	return job
}

// only makes the given nodes the job's sources.
func only(job Job, sources ...topology.Source) Job {
	job.Problem = must(routing.NewProblem(job.Problem.Network(), job.Problem.Sinks(), sources))
	return job
}

// run runs a job, and checks what must hold for every result.
func run(t testing.TB, job Job) *Result {
	t.Helper()
	r, err := Run(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	if r.Readings != r.Delivered+r.Lost.Total() {
		t.Fatalf("%d readings, but %d delivered and %v lost", r.Readings, r.Delivered, r.Lost)
	}
	sum, frames := 0.0, 0
	for v, n := range r.Nodes {
		battery := job.Field.batteryJ[v]
		sum, frames = sum+n.Total(), frames+n.Frames
		switch {
		case !(min(n.SendJ, n.ReceiveJ, n.ListenJ, n.SleepJ, n.FusionJ, n.LeftJ) >= 0) || n.Total() > battery:
			t.Fatalf("node %d is overdrawn: %+v", v, n)
		case job.Field.isSink[v] && (n.Total() > 0 || n.Death > 0):
			t.Fatalf("sink %d has the ledger %+v", v, n)
		case !job.Field.isSink[v] && !near(n.WarmupJ+n.Total()+n.LeftJ, battery):
			t.Fatalf("node %d began with %v J, but has the ledger %+v", v, battery, n)
		}
	}
	if !near(sum, r.Energy.Total()) || frames != r.Frames {
		t.Fatalf("the nodes have %v J and %d frames, the totals %v and %d", sum, frames, r.Energy.Total(), r.Frames)
	}
	return r
}

// traced runs a job and reads its trace.
func traced(t testing.TB, job Job) (*Result, []record) {
	t.Helper()
	var out bytes.Buffer
	job.Trace = &out
	r := run(t, job)
	var records []record
	for text := range bytes.Lines(out.Bytes()) {
		var line record
		if err := json.Unmarshal(text, &line); err != nil {
			t.Fatalf("%v in %s", err, text)
		}
		records = append(records, line)
	}
	return r, records
}

func events(records []record, kinds ...string) []record {
	return slices.DeleteFunc(slices.Clone(records), func(r record) bool { return !slices.Contains(kinds, r.Event) })
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-9*math.Abs(b) }

func wantNear(t testing.TB, what string, got, want float64) {
	t.Helper()
	if !near(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func wantWithin(t testing.TB, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s = %.5g, want %.5g ± %.2g", what, got, want, margin)
	}
}

func delivery(r *Result) float64 { return float64(r.Delivered) / float64(r.Readings) }

func latency(r *Result) float64 { return r.TotalLatencyS / float64(r.Delivered) }

func wantError(t testing.TB, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

// scattered returns the sink at the given point, and sources at random in a square.
func scattered(rng *rand.Rand, sink topology.Point, sources int, side float64) []topology.Point {
	points := []topology.Point{sink}
	for range sources {
		points = append(points, topology.Point{X: side * rng.Float64(), Y: side * rng.Float64()})
	}
	return points
}

func function(text string) aggregation.Function {
	var s aggregation.Spec
	if err := s.UnmarshalText([]byte(text)); err != nil {
		panic(err)
	}
	return must(s.Functions(1000, 1))[0]
}

// bumpy is a table that is not canonical, with the given sizes for 1, 2, 3, … readings.
func bumpy(sizes ...float64) aggregation.Function {
	s := aggregation.Spec{Kind: "table", Canonical: new(false)}
	for _, size := range sizes {
		s.Points = append(s.Points, []float64{size})
	}
	return must(s.Functions(len(sizes), 1))[0]
}
