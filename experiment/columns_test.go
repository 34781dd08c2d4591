package experiment_test

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// TestTablesShowWhatTheSimulatorFound compares runs.csv and nodes.csv with the
// same job run directly, in a scenario in which the columns have different values.
func TestTablesShowWhatTheSimulatorFound(t *testing.T) {
	l := &lab{T: t}
	set := []string{
		"repetitions=1", "sweep={}", "strategies=spt", "functions=linear", "sources.count=30", "output.nodes=true", "topology={nodes: 40, range: 55, field: [150, 100]}",
		`simulation={rounds: 400, period: 25ms, hop_deadline: 12ms, late: drop, battery_j: 0.1, setup_bytes: 8, radio: cc2420, failures: {probability: 0.004},
			channel: {kind: disk, loss: 0.2}, mac: {kind: csma, retries: 1, max_backoffs: 2, queue_messages: 1}}`,
	}
	dir := l.run(experiment.Options{}, set...).Dir
	point, in, plan := l.firstPlan(set...)
	f, network := in.Functions[0][0], in.Problem.Network()
	r, err := sim.Run(t.Context(), in.Job(point.Strategies[0], plan, f))
	if err != nil {
		t.Fatal(err)
	}
	compare := func(row map[string]string, want map[string]float64) {
		t.Helper()
		for name, x := range want {
			if got := number(row[name]); !(math.Abs(got-x) <= 1e-12*math.Abs(x)) {
				t.Errorf("%s %s is %q, want %v", row["node"], name, row[name], x)
			}
		}
	}
	delivery, _ := r.DeliveryRatio()
	latency, _ := r.LatencyS()
	want := map[string]float64{
		"cost": in.Problem.Profile(plan).Cost(f), "rounds": float64(r.Rounds), "plans": float64(r.Plans), "frames": float64(r.Frames), "readings": float64(r.Readings),
		"energy_j": r.Energy.Total(), "max_node_energy_j": r.MaxNodeEnergyJ, "energy_send_j": r.Energy.SendJ, "energy_receive_j": r.Energy.ReceiveJ,
		"energy_listen_j": r.Energy.ListenJ, "energy_sleep_j": r.Energy.SleepJ, "setup_energy_j": r.SetupJ, "delivery_ratio": delivery, "latency_s": latency,
		"first_death": float64(r.FirstDeath), "half_death": float64(r.HalfDeath), "last_death": float64(r.LastDeath),
		"lost_channel": float64(r.Lost[sim.LostChannel]), "lost_collision": float64(r.Lost[sim.LostCollision]), "lost_busy": float64(r.Lost[sim.LostBusy]),
		"lost_queue": float64(r.Lost[sim.LostQueue]), "lost_late": float64(r.Lost[sim.LostLate]), "lost_dead": float64(r.Lost[sim.LostDead]),
		"lost_no_route": float64(r.Lost[sim.LostNoRoute]), "nodes": 40, "links": float64(network.Links()), "sources": 30, "range_m": 55,
	}
	compare(readRows(t, dir, "runs.csv")[0], want)
	for _, alike := range [][]string{
		{"first_death", "half_death", "last_death"},
		{"lost_channel", "lost_collision", "lost_busy", "lost_queue", "lost_late", "lost_dead", "lost_no_route"},
	} {
		seen := map[float64]string{}
		for _, name := range alike {
			if other, ok := seen[want[name]]; ok {
				t.Errorf("the scenario does not tell %s from %s: both are %v", name, other, want[name])
			}
			seen[want[name]] = name
		}
	}

	trial, err := sample.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range trial.Runs[0].Alive {
		alive := -1 // the sink
		for _, n := range r.Nodes {
			if n.Death == 0 || n.Death > step.Round {
				alive++
			}
		}
		if step.Nodes != alive {
			t.Errorf("the sample has %d nodes alive after round %d, want %d", step.Nodes, step.Round, alive)
		}
	}

	load, roles, causes := map[int32]int{}, map[string]int{}, map[string]int{}
	for i, readings := range plan.Loads() {
		load[plan.Stops[i].Node] = readings
	}
	for v, row := range readRows(t, dir, "nodes.csv") {
		n, at := r.Nodes[v], network.Position(int32(v))
		compare(row, map[string]float64{"x_m": at.X, "y_m": at.Y, "frames": float64(n.Frames), "load": float64(load[int32(v)])})
		roles[row["role"]]++
		causes[row["cause_of_death"]]++
		if row["role"] == "sink" {
			continue
		}
		compare(row, map[string]float64{
			"energy_j": n.Total(), "energy_send_j": n.SendJ, "energy_receive_j": n.ReceiveJ, "energy_listen_j": n.ListenJ, "energy_sleep_j": n.SleepJ,
			"left_j": n.LeftJ, "death": float64(n.Death),
		})
		if (row["cause_of_death"] == "failure") != n.Failed || row["energy_fusion_j"] != "" {
			t.Errorf("%v, want %+v", row, n)
		}
	}
	if roles["sink"] != 1 || roles["source"] != 30 || roles["relay"] != 9 || causes["failure"] == 0 || causes["failure"]+causes["battery"] != 39 {
		t.Errorf("roles %v, causes of death %v", roles, causes)
	}
}

func TestTablesShowWhatIsProven(t *testing.T) {
	l := &lab{T: t}
	set := []string{"repetitions=1", "sweep={}", "strategies=spt", "functions=sqrt", "simulate=false", "certify=true", "topology={nodes: 60, range: 50}", "sources.count=25"}
	dir := l.run(experiment.Options{}, set...).Dir
	_, in, plan := l.firstPlan(set...)
	bounds, err := in.Problem.Bounds(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	f, profile := in.Functions[0][0], in.Problem.Profile(plan)
	lower, err := bounds.Lower(f)
	c := bounds.Certify(profile)
	if err != nil || c.AtLeast == c.AtMost || profile.Cost(f) == lower {
		t.Fatalf("the scenario does not tell the bounds apart: %+v, %v", c, err)
	}
	row := readRows(t, dir, "runs.csv")[0]
	for name, want := range map[string]float64{
		"lower_bound": lower, "ratio_at_most": profile.Cost(f) / lower, "worst_ratio_at_least": c.AtLeast, "worst_ratio_at_most": c.AtMost, "worst_m": float64(c.WorstM),
	} {
		if number(row[name]) != want {
			t.Errorf("%s is %s, want %v", name, row[name], want)
		}
	}
	trial, err := sample.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	for i, point := range bounds.Points() {
		if got := trial.Bounds[i]; got.M != point.M || got.Lower != point.Lower || got.Upper != point.Upper {
			t.Errorf("the sample has the bound %+v, want %+v", got, point)
		}
	}
}

// firstPlan makes the first trial's network and the first strategy's plan, outside an experiment.
func (l *lab) firstPlan(set ...string) (*scenarios.Point, *scenarios.Instance, *routing.Plan) {
	l.Helper()
	point, err := l.scenario(set...).Point(0)
	if err != nil {
		l.Fatal(err)
	}
	in, err := point.Instance(1)
	if err != nil {
		l.Fatal(err)
	}
	plan, err := in.Plan(l.Context(), point.Strategies[0], in.Functions[0][0], 1)
	if err != nil {
		l.Fatal(err)
	}
	return point, in, plan
}
