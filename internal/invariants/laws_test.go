package invariants

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// observed is one strategy's run, with its trace.
type observed struct {
	*sim.Result
	strategy scenarios.Strategy
	config   sim.Config
	problem  *routing.Problem
	lines    []traceLine
}

// observe runs each strategy under the first function. It returns an error if the program refuses the combination.
func observe(t *testing.T, all settings) (runs []*observed, err error) {
	defer func() {
		if p := recover(); p != nil {
			t.Log(all)
			panic(p)
		}
	}()
	s, err := all.parse()
	if err != nil {
		return nil, err
	}
	point, err := s.Point(0)
	must(t, err)
	in, err := point.Instance(1)
	if err != nil {
		return nil, err
	}
	for _, strategy := range point.Strategies {
		var plan *routing.Plan
		if strategy.Builder != nil {
			if plan, err = in.Plan(t.Context(), strategy, in.Functions[0][0], 1); err != nil {
				return nil, err
			}
		}
		var trace bytes.Buffer
		job := in.Job(strategy, plan, in.Functions[0][0])
		job.Trace = &trace
		r, err := sim.Run(t.Context(), job)
		if err != nil && strategy.Label == "first" {
			t.Fatalf("%v\na protocol on the air needs nothing of the network, but: %v", all, err)
		} else if err != nil {
			return nil, err
		}
		runs = append(runs, &observed{r, strategy, point.Simulation, in.Problem, parseTrace(t, trace.Bytes())})
	}
	return runs, nil
}

func (o *observed) errorf(t *testing.T, format string, args ...any) {
	t.Helper()
	t.Errorf(o.strategy.Kind+": "+format, args...)
}

// checkLaws checks what holds in any run of a given length. other is another strategy's run in the same trial.
func (o *observed) checkLaws(t *testing.T, other *observed) {
	want := o.config.Duration.Seconds()
	if want == 0 {
		want = float64(o.config.Rounds) * o.config.Period.Seconds()
	}
	if !near(o.DurationS, want) || o.DurationS != other.DurationS {
		o.errorf(t, "the run lasts %v s, and that of %s %v s; want %v s", o.DurationS, other.strategy.Kind, other.DurationS, want)
	}
	if o.Readings != o.Delivered+o.Lost.Total() {
		o.errorf(t, "of %d readings, %d are delivered and %v lost", o.Readings, o.Delivered, o.Lost)
	}
	o.checkLedgers(t)
	o.checkLinks(t)
	o.checkQueues(t)
}

// sendW measures what the radio draws while it sends, by one long message under the ideal MAC.
func (o *observed) sendW(t *testing.T) float64 {
	c := sim.DefaultConfig()
	c.Radio, c.Rounds, c.ReadingBytes = o.config.Radio, 1, 3125 // a tenth of a second
	network, err := topology.New(topology.Parts{Positions: []topology.Point{{}, {X: 1}}})
	must(t, err)
	network, err = network.Connect(2)
	must(t, err)
	problem, err := routing.NewProblem(network, []topology.Node{0}, []topology.Source{{Node: 1, Weight: 1}})
	must(t, err)
	field, err := sim.NewField(network, problem.Sinks(), 0, c, 1)
	must(t, err)
	r, err := sim.Run(t.Context(), sim.Job{Field: field, Problem: problem, Protocol: sim.Direct{}, Function: aggregation.Linear()})
	must(t, err)
	return 10 * r.Energy.SendJ
}

// checkLedgers checks that a radio is in one state at a time, and in some state for as long as it lives.
func (o *observed) checkLedgers(t *testing.T) {
	radio, sendW := o.config.Radio, o.sendW(t)
	const resolution = 1e-6
	// Set-up messages are the one thing that is charged where it does not fit. A note says if they outlast a whole period.
	setupFits := (o.SetupJ == 0 || o.DurationS >= o.config.Period.Seconds()) &&
		!slices.ContainsFunc(o.Notes, func(note string) bool { return strings.Contains(note, "setup_bytes") })
	for v, n := range o.Nodes {
		id := o.problem.Network().ID(topology.Node(v))
		if !(min(n.SendJ, n.ReceiveJ, n.ListenJ, n.SleepJ, n.FusionJ, n.LeftJ, n.DutyCycle) >= 0) || n.DutyCycle > 1+resolution {
			o.errorf(t, "node %s has the ledger %+v", id, n)
		}
		if !o.HasIdleEnergy || !setupFits || slices.Contains(o.problem.Sinks(), topology.Node(v)) {
			continue
		}
		asleepS := n.SleepJ / radio.SleepW
		// The processor's energy counts as sleep too, so then only the duty cycle tells the time.
		if radio.ProcessorTime > 0 && n.Death > 0 {
			asleepS = 0
		} else if radio.ProcessorTime > 0 {
			asleepS = min(asleepS, (1-n.DutyCycle)*o.DurationS)
		}
		share := (n.SendJ/sendW + (n.ReceiveJ+n.ListenJ)/radio.ReceiveW + asleepS) / o.DurationS
		limit := 1 + resolution
		if n.ListenJ/radio.ReceiveW+asleepS < resolution*o.DurationS { // without idle time, the last frame is paid beyond the end
			limit += o.longestFrameS() / o.DurationS
		}
		if share > limit || n.Death == 0 && share < 1-resolution {
			o.errorf(t, "the states of node %s add up to %v of the duration: %+v", id, share, n)
			return
		}
		if drawn, greatest := n.Total()/o.DurationS, max(sendW, radio.ReceiveW)+radio.ProcessorW; drawn > greatest*limit {
			o.errorf(t, "node %s draws %v W, and its radio at most %v W", id, drawn, greatest)
		}
	}
}

func (o *observed) longestFrameS() (longest float64) {
	for _, line := range o.lines {
		longest = max(longest, line.AirS)
	}
	return longest
}

// reaches returns whether a node can take a frame of another.
func (o *observed) reaches(t *testing.T) func(from, to string) bool {
	var measured string
	if o.config.Channel.Kind == "measured" {
		text, err := os.ReadFile(o.config.Channel.Path)
		must(t, err)
		measured = string(text)
	}
	network := o.problem.Network()
	return func(from, to string) bool {
		u, _ := network.Node(from)
		v, _ := network.Node(to)
		_, linked := network.Cost(u, v)
		return linked && !strings.Contains(measured, "\n"+from+","+to+",0\n")
	}
}

// checkLinks checks that frames arrive only over links, and only between living nodes.
func (o *observed) checkLinks(t *testing.T) {
	reaches, network, deaths := o.reaches(t), o.problem.Network(), map[string]traceLine{}
	for _, line := range o.lines {
		if line.Event == "death" {
			deaths[line.Node] = line
		}
	}
	for _, line := range o.lines {
		if line.AirS == 0 {
			continue
		}
		// Under ideal, a round does not see the deaths of later ones that overlap it.
		dead := func(id string) bool {
			d, dies := deaths[id]
			return dies && d.TimeS < line.TimeS-line.AirS-1e-6 && (d.Round <= line.Round || o.config.MAC.Kind != "ideal")
		}
		hearers := 0
		for v := range topology.Node(network.Len()) {
			if line.Heard > 0 && reaches(line.Node, network.ID(v)) && !dead(network.ID(v)) {
				hearers++
			}
		}
		arrived := line.Outcome == "received" || line.Outcome == "duplicate"
		if line.Heard > hearers || arrived && (!reaches(line.Node, line.To) || dead(line.To) || dead(line.Node)) {
			o.errorf(t, "a frame needs a link between living nodes, but there is %+v, with the deaths %+v", line, deaths)
			return
		}
	}
}

// checkQueues bounds the readings under way where each is a message of its own, and none waits for others.
func (o *observed) checkQueues(t *testing.T) {
	if o.Routing == nil || reflect.Indirect(reflect.ValueOf(o.strategy.Protocol)).FieldByName("Merge").Bool() {
		return
	}
	const protocolQueue = 16
	underWay, most := 0, len(o.Nodes)*(o.config.MAC.QueueMessages+protocolQueue)
	for _, line := range o.lines {
		switch line.Event {
		case "sense":
			underWay += line.Readings
		case "deliver", "lose":
			underWay -= line.Readings
		}
		if underWay > most+len(o.Nodes) { // a reading is made before a full queue refuses it
			o.errorf(t, "%d readings are under way at %v s, and the queues hold %d", underWay, line.TimeS, most)
			return
		}
	}
}

// checkCutOffNodesFallQuiet looks at the last rounds of a partition. The nodes behind the gate may still ask for a route, as RPL's
// do about twice a minute, but they send no data. That holds for a plan too, unless it is never made anew.
func (o *observed) checkCutOffNodesFallQuiet(t *testing.T) {
	if o.Routing == nil && o.config.Rebuild.Kind != "on-death" {
		return
	}
	start := o.Warmup.Length.Seconds() + quietFrom*o.config.Period.Seconds()
	end := o.Warmup.Length.Seconds() + o.DurationS
	frames := map[string]float64{}
	for _, line := range o.lines {
		if line.TimeS > start && line.TimeS < end && line.Node != "sink" {
			frames[line.Event]++
		}
	}
	if most := 3 * (quietUntil - quietFrom) * float64(len(o.Nodes)-2); frames["frame"] > 0 || frames["control"] > most {
		o.errorf(t, "nodes that are cut off still send %v data frames and %v control frames", frames["frame"], frames["control"])
	}
}
