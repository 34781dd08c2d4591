package sim

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// anyJob draws a small job with every setting at random. A calm one holds no
// randomness from round to round, so that rounds are skipped.
func anyJob(t *testing.T, rng *rand.Rand, radio, mac, channel string, calm bool) Job {
	nodes := 2 + rng.IntN(12)
	c := config(radio, mac, channel)
	c.Rounds, c.MaxRounds = oneOf(rng, 1, 20, UntilDead), 60
	c.Period = oneOf(rng, time.Second, time.Second, 20*time.Millisecond, time.Millisecond)
	c.ReadingBytes, c.HeaderBytes, c.SetupBytes = oneOf(rng, 1, 32, 150), oneOf(rng, 0, 9), oneOf(rng, 0, 20)
	c.Late, c.MAC.Retries, c.MAC.QueueMessages = oneOf(rng, "forward", "drop"), rng.IntN(4), oneOf(rng, 1, 3, 32)
	if mac != tdma {
		c.HopDeadline = oneOf(rng, 0, 0, time.Millisecond, 10*time.Millisecond)
	}
	c.Rebuild.Reset(oneOf(rng, "never", "on-death", "every"))
	c.Rebuild.Rounds, c.Rebuild.WeighEnergy = 7, rng.IntN(2) == 0
	c.BatteryJ = oneOf(rng, math.Inf(1), 1e-9, 1e-3, 1e-2, 0.05) * map[bool]float64{false: 1, true: 1e5}[radio == unit]
	c.Failures.Probability = oneOf(rng, 0, 0.02)
	for range rng.IntN(3) {
		c.Failures.At = append(c.Failures.At, Failure{strconv.Itoa(3 + rng.IntN(nodes-1)), rng.IntN(15), oneOf(rng, 0, 3*time.Millisecond)})
	}
	if calm {
		c.Rounds, c.MaxRounds, c.Failures.Probability = oneOf(rng, 150, UntilDead), 300, c.Failures.Probability/10
	} else {
		c.Jitter, c.Channel.Loss = oneOf(rng, 0, c.Period/100, c.Period), oneOf(rng, 0, 0.3, 1)
		c.Reporting.Reset(oneOf(rng, "periodic", "periodic", "event"))
	}
	if channel == measured {
		var rows []byte
		for i := range (nodes + 1) * (nodes + 1) {
			rows = fmt.Appendln(rows, 1+i/(nodes+1), 1+i%(nodes+1), oneOf(rng, 0, 1, 1, rng.Float64(), 0.9))
		}
		c.Channel.Path = writeFile(t, string(rows)+fmt.Sprintln(1, nodes+2, 1))
	}

	protocol := oneOf(rng, Follow(routing.SPT{}, nil, 1), Follow(routing.Matching{}, nil, 1), Follow(routing.FRT{}, nil, 1),
		Protocol(MTE{}), Protocol(PEDAP{PowerAware: rng.IntN(2) == 0, RebuildRounds: 9}), Protocol(Direct{}), Protocol(PEGASIS{}), Protocol(LEACH{HeadProbability: 0.3}))
	network := must(topology.New(topology.Parts{Positions: scattered(rng, topology.Point{}, nodes, 70)}))
	sinks, all := oneOf(rng, []int32{0}, []int32{0}, []int32{0, 1}), []int32{}
	var sources []topology.Source
	for v := range int32(nodes + 1) {
		if all = append(all, v); v == 2 || rng.IntN(4) > 0 {
			sources = append(sources, topology.Source{Node: v, Weight: oneOf(rng, 1, 1, 3)})
		}
	}
	reach := network.RangeToConnect(all, sinks) * 1.2
	switch protocol.(type) {
	case Direct, PEGASIS, LEACH:
		reach = math.Inf(1)
	}
	network = must(network.Connect(reach))
	return Job{
		Field: must(NewField(network, sinks, reach, c, rng.Uint64())), Problem: must(routing.NewProblem(network, sinks, sources)), Protocol: protocol,
		Function: oneOf(rng, aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear(), function("spatial(10)"), bumpy(1, 4, 0, 2, 2)), Seed: rng.Uint64(),
	}
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "links.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// run checks that start = spent + left and readings = delivered + lost; the trace must tell the same story.
func TestLedgersBalanceUnderEveryMix(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var seen Losses
	for _, radio := range []string{unit, firstOrder, twoRay, cc2420} {
		for _, mac := range []string{ideal, tdma, csma} {
			for _, channel := range []string{disk, logDistance, measured} {
				t.Run(radio+"/"+mac+"/"+channel, func(t *testing.T) {
					for range 16 {
						job := anyJob(t, rng, radio, mac, channel, false)
						r, records := traced(t, job)
						checkTrace(t, job, r, records)
						for cause, n := range r.Lost {
							seen[cause] += n
						}
					}
				})
			}
		}
	}
	for cause, n := range seen {
		if n == 0 {
			t.Errorf("no reading was ever lost to %v", Cause(cause))
		}
	}
}

func checkTrace(t *testing.T, job Job, r *Result, records []record) {
	t.Helper()
	open, sums, died := map[int]int{}, map[string]int{}, map[string]bool{}
	for _, line := range records {
		switch line.Event {
		case "sense":
			open[line.Round] += line.Readings
			if sums["sense"] += line.Readings; died[line.Node] {
				// Rounds of the ideal MAC may overlap in time, but the trace has them in order.
				t.Fatalf("a dead node senses: %+v", line)
			}
		case "deliver", "lose":
			if open[line.Round] -= line.Readings; open[line.Round] < 0 {
				t.Fatalf("a reading ends twice: %+v", line)
			}
			sums[line.Event+line.Cause] += line.Readings
		case "frame":
			if sums["frame"]++; line.Outcome != "lost" && (died[line.Node] || died[line.To]) {
				t.Fatalf("a dead node takes part in %+v", line)
			}
		case "death":
			v, _ := job.Field.network.Node(line.Node)
			if died[line.Node] || r.Nodes[v].Death != line.Round || r.Nodes[v].Failed != (line.Cause == "failure") {
				t.Fatalf("%+v, but the ledger is %+v", line, r.Nodes[v])
			}
			died[line.Node] = true
		}
	}
	var lost Losses
	for cause := range lost {
		lost[cause] = sums["lose"+Cause(cause).String()]
	}
	if sums["sense"] != r.Readings || sums["deliver"] != r.Delivered || sums["frame"] != r.Frames || lost != r.Lost {
		t.Fatalf("the trace sums to %v, the result is %+v", sums, r)
	}
}

// A trace makes the simulator play every round.
func TestSkippingChangesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	skipping := 0
	for draw := range 200 {
		job := anyJob(t, rng, oneOf(rng, unit, firstOrder, cc2420), oneOf(rng, ideal, ideal, tdma), disk, true)
		var steps [2]uint
		var results [2]*Result
		for i, trace := range []io.Writer{nil, io.Discard} {
			job.Trace = trace
			s := must(newSimulation(job, must(job.start())))
			if err := s.loop.Run(t.Context()); err != nil {
				t.Fatal(err)
			}
			steps[i], results[i] = s.Kernel.Steps, s.result()
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Fatalf("draw %d: skipping gives\n%+v\nand playing\n%+v", draw, results[0], results[1])
		}
		if steps[0] < steps[1]/2 {
			skipping++
		}
	}
	if skipping < 40 {
		t.Errorf("only %d draws skipped most of their rounds", skipping)
	}
}

func TestRunsMayShareAField(t *testing.T) {
	c := config(cc2420, csma, logDistance)
	want, job := run(t, line(c, 20, 15)), line(c, 20, 15)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if got, err := Run(t.Context(), job); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v and %v, want %+v", got, err, want)
			}
		})
	}
	group.Wait()
}

func TestStrategiesMeetTheSameEventsAndFailures(t *testing.T) {
	c := config(firstOrder, csma, logDistance)
	c.Rounds, c.Jitter, c.Failures.Probability = 40, 100*time.Millisecond, 0.01
	c.Reporting.Reset("event")
	job := placed(c, math.Inf(1), scattered(rand.New(rand.NewPCG(6, 6)), topology.Point{}, 20, 60)...)
	_, first := traced(t, job)
	job.Protocol, job.Seed = LEACH{}, 2
	_, second := traced(t, job)
	if a, b := events(first, "sense", "death"), events(second, "sense", "death"); !reflect.DeepEqual(a, b) || len(events(a, "death")) == 0 {
		t.Errorf("spt met\n%v\nand leach\n%v", a, b)
	}
}
