package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// diesInWarmup gives some nodes too little energy to sleep through a warm-up.
func diesInWarmup(rangeM float64, dead []topology.Node, points ...topology.Point) Job {
	c := config(cc2420, ideal, disk)
	c.Rounds, c.Warmup, c.BatteryJ = 4, time.Minute, 100
	job := placed(c, rangeM, points...)
	for _, v := range dead {
		job.Field.batteryJ[v] = 1e-3
	}
	return job
}

func TestPlansServeTheNodesThatOutliveTheWarmup(t *testing.T) {
	multiHop := map[string]Protocol{
		"mte": MTE{}, "nearest hop": MTE{NearestHop: true}, "pedap": PEDAP{}, "power-aware": PEDAP{PowerAware: true},
		"max-lifetime": MaxLifetime{}, "max-lifetime with limits": MaxLifetime{MaxHops: 3, MaxChildren: 2},
	}
	for _, e := range routing.NewRegistry().Entries() {
		if e.Name != "file" && e.Name != "exec" {
			multiHop[e.Name] = Follow(e.New(), nil, 1)
		}
	}
	all := map[string]Protocol{}
	for _, e := range plannedProtocols() {
		all[e.Name] = e.New()
	}
	// At a range of 10 m, nodes 2 and 3 reach the sink through node 1 alone.
	points := []topology.Point{{}, {X: 10}, {X: 20}, {X: 30}, {Y: 10}}
	for _, c := range []struct {
		protocols      map[string]Protocol
		rangeM         float64
		dead           []topology.Node
		living, served int
	}{
		{multiHop, 10, []topology.Node{1}, 3, 1},
		{multiHop, 10, []topology.Node{3}, 3, 3},
		{multiHop, 10, []topology.Node{1, 4}, 2, 0},
		{all, 50, []topology.Node{1}, 3, 3},
		{all, 50, []topology.Node{1, 2, 4}, 1, 1},
		{all, 50, []topology.Node{1, 2, 3, 4}, 0, 0},
	} {
		for name, protocol := range c.protocols {
			job := diesInWarmup(c.rangeM, c.dead, points...)
			job.Protocol = protocol
			r, err := Run(t.Context(), job)
			if err != nil {
				t.Errorf("%s without the nodes %v: %v", name, c.dead, err)
			} else if r.Readings != 4*c.living || r.Delivered != 4*c.served {
				t.Errorf("%s without the nodes %v delivers %d of %d readings", name, c.dead, r.Delivered, r.Readings)
			}
		}
	}
}

// Without node 1, node 2 is three hops from the sink, by nodes 4 and 3.
func TestLimitsThatADeathInTheWarmupBreaksCostOnlyTheSourcesBeyondThem(t *testing.T) {
	for _, protocol := range []Protocol{MaxLifetime{MaxHops: 2}, Follow(routing.Tuned{MaxHops: 2}, nil, 1)} {
		job := diesInWarmup(10, []topology.Node{1}, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 17, Y: 7},
			topology.Point{Y: 10}, topology.Point{X: 9, Y: 12})
		job.Protocol = protocol
		if r := run(t, job); r.Readings != 4*3 || r.Delivered != 4*2 {
			t.Errorf("%T delivers %d of %d readings", protocol, r.Delivered, r.Readings)
		}
	}
}

// withMains gives mains power to about a share of the nodes, but leaves node 2 its battery.
func withMains(job Job, rng *rand.Rand, share float64) Job {
	f := job.Field
	f.largestBatteryJ = 0
	for v := range f.batteryJ {
		if v != 2 && rng.Float64() < share {
			f.batteryJ[v] = math.Inf(1)
		} else if !f.isSink[v] {
			f.largestBatteryJ = max(f.largestBatteryJ, f.batteryJ[v])
		}
	}
	return job
}

func TestTheBoundsHoldWithMainsPower(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	protocols := []Protocol{
		Follow(routing.SPT{}, nil, 1), Direct{}, MTE{}, LEACH{HeadProbability: 0.3}, defaultHEED(), SEP{HeadProbability: 0.3},
		DEEC{HeadProbability: 0.3}, PEGASIS{}, PEDAP{PowerAware: true, RebuildRounds: 1}, MaxLifetime{},
	}
	var shares []float64
	for draw := range 16 {
		job := withMains(anyProvableJob(rng), rng, []float64{0.3, 1}[draw%2])
		ceiling := ceilingOf(t, job)
		roundJ, _ := roundBound(t, job)
		var r *Result
		for _, job.Protocol = range protocols {
			r = run(t, job)
			if r.FirstDeath == 0 || r.FirstDeath > ceiling || r.Lifespan.Undelivered || r.Energy.Total() < roundJ*float64(r.FirstDeath-1) {
				t.Fatalf("draw %d: %T spends %v J until round %d, against %v J a round and a ceiling of %d",
					draw, job.Protocol, r.Energy.Total(), r.FirstDeath, roundJ, ceiling)
			}
		}
		shares = append(shares, float64(r.FirstDeath)/float64(ceiling))
	}
	slices.Sort(shares)
	t.Logf("max-lifetime reaches these shares of the ceiling: %.2f", shares)
	if shares[len(shares)/2] < 0.93 {
		t.Error("half of them are below 0.93")
	}
}

func TestProtocolsGoOnWhenOnlyMainsPowerIsLeft(t *testing.T) {
	for _, e := range plannedProtocols() {
		c := DefaultConfig()
		c.Rounds, c.BatteryJ = 40, 1e-4
		job := withMains(placed(c, 50, scattered(rand.New(rand.NewPCG(1, 1)), topology.Point{}, 4, 20)...), rand.New(rand.NewPCG(1, 1)), 1)
		job.Protocol, job.Function = e.New(), aggregation.Sqrt()
		r := run(t, job)
		if r.FirstDeath == 0 || r.Nodes[2].Death != r.FirstDeath || r.HalfDeath != 0 || r.Lost.Total() > 4 {
			t.Errorf("%s: first death in round %d, half in round %d, and %v lost", e.Name, r.FirstDeath, r.HalfDeath, r.Lost)
		}
	}
}

// Source 3 has two relays. The one with mains power is a little farther.
func TestPlansByEnergyLeftTurnToARelayWithMainsPower(t *testing.T) {
	for _, protocol := range []Protocol{Follow(routing.SPT{}, nil, 1), MTE{}, MaxLifetime{}} {
		c := DefaultConfig()
		c.Rounds, c.BatteryJ = 100, 0.005
		c.Rebuild = Rebuild{Kind: every, Rounds: 1, WeighEnergy: true}
		job := placed(c, 12, topology.Point{}, topology.Point{X: 10, Y: 2}, topology.Point{X: 10, Y: -1}, topology.Point{X: 20})
		job = only(job, topology.Source{Node: 3, Weight: 1})
		job.Field.batteryJ[1], job.Protocol = math.Inf(1), protocol
		if r := run(t, job); r.Delivered != 100 || r.Nodes[1].Frames < 85 {
			t.Errorf("%T: the relay with mains power sends %d of %d readings", protocol, r.Nodes[1].Frames, r.Delivered)
		}
	}
}
