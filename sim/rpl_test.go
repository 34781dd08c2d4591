package sim

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/objective"
)

func formulaRPL(cost string) RPL {
	r := DefaultRPL()
	r.Objective, r.Cost = "formula", cost
	return r
}

// sparing is an objective as a user writes it.
type sparing struct{ objective.MRHOF }

func (sparing) Metrics() objective.Metrics { return objective.Battery }

func (s sparing) Assess(n objective.Neighbour) objective.Link {
	return s.Link(n, n.ETX+4*(1-n.Battery))
}

type withObjective struct {
	RPL
	f objective.Function
}

func (p withObjective) Start(job Job) (Planner, error) { return p.StartWith(job, p.f) }

func TestTwoWaysToSayOneObjective(t *testing.T) {
	c := onAirConfig(cc2420, csma, disk)
	c.Channel.Loss, c.Jitter, c.Rounds, c.BatteryJ = 0.25, time.Minute, 30, 200
	job := onProblem(c, fixture.Field(t, rand.New(rand.NewPCG(4, 4)), 30, 29))
	result := func(p Protocol) *Result {
		job.Protocol = p
		return run(t, job)
	}
	mrhof, spared := result(DefaultRPL()), result(formulaRPL("etx + 4*(1 - battery)"))
	if !reflect.DeepEqual(mrhof, result(formulaRPL("etx"))) || mrhof.Routing.ParentChanges == 0 {
		t.Errorf("cost: etx is not mrhof, which changes %d parents", mrhof.Routing.ParentChanges)
	}
	if !reflect.DeepEqual(spared, result(withObjective{DefaultRPL(), sparing{DefaultRPL().MRHOF()}})) || reflect.DeepEqual(spared, mrhof) {
		t.Error("a formula and the same in Go differ, or both are mrhof")
	}
}

func TestEachObjectivesNameHasItsOwnFunction(t *testing.T) {
	types := map[reflect.Type]bool{}
	for _, name := range option.Fields(reflect.TypeFor[RPL]())[0].List("enum") {
		f := reflect.TypeOf(must(RPL{Objective: name, Cost: "etx"}.objective()))
		if types[f] {
			t.Errorf("%s is missing from the list of objectives", name)
		}
		types[f] = true
	}
}

func TestAnRPLWithoutTheNewerFieldsIsTheDefault(t *testing.T) {
	job, r := line(onAirConfig(cc2420, csma, disk), 3, 10), DefaultRPL()
	job.Protocol = r
	want := run(t, job)
	r.Variant, r.Downward, r.Commands = "", "", Commands{}
	if job.Protocol = r; r == DefaultRPL() || !reflect.DeepEqual(run(t, job), want) {
		t.Error("the results differ")
	}
}

func TestRPLsMistakesAreErrors(t *testing.T) {
	with := func(change func(r *RPL)) RPL {
		r := DefaultRPL()
		change(&r)
		return r
	}
	commands := func(to string) RPL { return with(func(r *RPL) { r.Downward, r.Commands.To = "storing", to }) }
	for want, protocol := range map[string]Protocol{
		`character 7 of "etx + batery": unknown name "batery"; did you mean "battery"`: formulaRPL("etx + batery"),
		`character 7 of "etx + * 2"`:          formulaRPL("etx + * 2"),
		"cost: a formula needs an expression": formulaRPL(""),
		"set objective: formula":              with(func(r *RPL) { r.Cost = "etx" }),
		"hysteresis: does not apply":          with(func(r *RPL) { r.Objective, r.Hysteresis = "of0", new(1.0) }),
		"set downward":                        with(func(r *RPL) { r.Commands.To = "all" }),
		"need an addressee":                   with(func(r *RPL) { r.Commands.Bytes = 5 }),
		`no node "9"`:                         commands("9"),
		`"1" is a sink`:                       commands("1"),
		"an objective of its own":             withObjective{formulaRPL("etx"), sparing{}},
		"needs an objective":                  withObjective{DefaultRPL(), nil},
	} {
		job := line(DefaultConfig(), 2, 10)
		job.Protocol = protocol
		_, err := Run(t.Context(), job)
		wantError(t, err, want)
	}
}

// Under the ideal MAC a command's delay is its time on the air, and without retries it makes h hops with probability p^h.
func TestCommandsAgainstTheirClosedForm(t *testing.T) {
	for _, mode := range []string{"storing", "non-storing"} {
		for _, loss := range []float64{0, 0.02} {
			c := onAirConfig(firstOrder, ideal, disk)
			c.Channel.Loss = loss
			job, protocol := line(c, 3, 10), DefaultRPL()
			protocol.Downward, protocol.Commands = mode, Commands{To: "all", Period: 500 * time.Millisecond, Bytes: 20}
			job.Protocol = protocol
			result, records := traced(t, job)
			r, p, airS := result.Routing, 1-loss, 0.0
			for _, x := range records {
				if x.Kind == "command" {
					airS += x.AirS
				}
			}
			wantWithin(t, "commands", float64(r.Commands), 3*1200, 1)
			wantWithin(t, mode, float64(r.CommandsDelivered)/float64(r.Commands), (p+p*p+p*p*p)/3, loss/2)
			if loss == 0 {
				wantWithin(t, "delay", r.TotalCommandLatencyS, airS, airS/1000) // a few wait behind another frame
			}
		}
	}
}

func TestDAOsTellASenderBasedScheduleOfChildren(t *testing.T) {
	c := onAirConfig(cc2420, tsch, disk)
	c.MAC.Schedule, c.MAC.Rule, c.Jitter = "orchestra", "sender", time.Minute
	job, protocol := line(c, 3, 10), DefaultRPL()
	protocol.Downward, protocol.Commands.To, protocol.Commands.Period = "storing", "4", time.Minute
	job.Protocol = protocol
	r := run(t, job)
	free := strings.Contains(strings.Join(r.Notes, " "), "costs nothing")
	if r.Delivered != r.Readings || r.Routing.CommandsDelivered < 9 || r.Routing.CommandsDelivered != r.Routing.Commands || free {
		t.Errorf("%+v, with %+v", r, r.Routing)
	}
}

func TestANoteSaysWhenBatteriesCannotShowTheirEffect(t *testing.T) {
	for batteryJ, want := range map[float64]string{math.Inf(1): "always full", 1000: "projected life leaves out", 70: ""} {
		c := onAirConfig(cc2420, csma, disk)
		c.BatteryJ = batteryJ
		job := line(c, 2, 10)
		job.Protocol = formulaRPL("etx/battery")
		_, note, noted := strings.Cut(strings.Join(run(t, job).Notes, " "), "routes by batteries")
		if noted != (want != "") || !strings.Contains(note, want) {
			t.Errorf("with %v J the note is %q", batteryJ, note)
		}
	}
}
