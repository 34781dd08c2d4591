package sim

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

func optimizedConfig(loss float64, rounds int) Config {
	c := config(nrf52840, tsch, disk)
	c.MAC.Schedule, c.Channel.Loss, c.Period, c.Jitter, c.Rounds = "optimized", loss, time.Minute, time.Second, rounds
	return c
}

func onSite(t *testing.T, c Config) Job {
	return onProblem(c, fixture.Field(t, rand.New(rand.NewPCG(4, 4)), 20, 8))
}

func designed(t *testing.T, job Job, r *Result) *schedule.Schedule {
	return must(schedule.Design(t.Context(), must(job.Field.scheduleInput(t.Context(), job.Problem, r.Plan, job.Function))))
}

func TestOptimizedScheduleDoesWhatItsDesignExpects(t *testing.T) {
	for name, change := range map[string]func(*Config){
		"as it is":            func(*Config) {},
		"fragments":           func(c *Config) { c.ReadingBytes = 150 },
		"a lower delivery":    func(c *Config) { c.MAC.Delivery, c.ReadingBytes = 0.8, 1 }, // the design takes messages to keep their size
		"a long period":       func(c *Config) { c.Period = 30 * time.Minute },
		"no whole slots":      func(c *Config) { c.Period = 1509 * time.Millisecond },
		"a warm-up cut short": func(c *Config) { c.Warmup = 900123 * time.Millisecond },
		"jitter of a period":  func(c *Config) { c.Jitter = c.Period },
		"drift":               func(c *Config) { c.MAC.DriftPPM = 20 },
		"drift, not learned":  func(c *Config) { c.MAC.DriftPPM, c.MAC.LearnDrift = 10, false },
		"a processor":         func(c *Config) { c.Radio.Reset(cc2650) },
		"log-distance":        func(c *Config) { c.Channel.Reset(logDistance) },
	} {
		t.Run(name, func(t *testing.T) {
			c := optimizedConfig(0.1, 500)
			change(&c)
			job := onSite(t, c)
			r := run(t, job)
			s := designed(t, job, r)
			// At worst all readings of a round are lost together.
			wantWithin(t, "delivery", delivery(r), s.Delivery, 3*math.Sqrt((1-s.Delivery)/float64(c.Rounds)))
			wantWithin(t, "latency", latency(r), s.Latency.Seconds(), 0.03*s.Latency.Seconds())
			if r.Lost.Total() != r.Lost[LostChannel] || r.ScheduleSlots != s.Length || r.ScheduleSlotsAtLeast != s.LengthAtLeast {
				t.Errorf("lost %v in %d slots of at least %d", r.Lost, r.ScheduleSlots, r.ScheduleSlotsAtLeast)
			}
			for v, n := range r.Nodes {
				if want := s.Power[v]; !job.Field.isSink[v] {
					wantWithin(t, "power", n.Total()/r.DurationS, want.TotalW(), 0.05*want.TotalW())
					wantWithin(t, "duty cycle", n.DutyCycle, want.DutyCycle, 0.05*want.DutyCycle)
				}
			}
		})
	}
}

// Node 3 sends through 2, and through the spare 4 once that has failed. The spare 5 keeps time with 2 or 4.
func TestOptimizedScheduleFollowsDeaths(t *testing.T) {
	for _, c := range []struct {
		victim string
		plans  int
	}{{"2", 2}, {"4", 1}} {
		config := optimizedConfig(0, 40)
		config.Failures.At = []Failure{{Node: c.victim, Round: 5, Time: 30 * time.Second}}
		job := placed(config, 13, topology.Point{}, topology.Point{X: 10, Y: 1}, topology.Point{X: 20}, topology.Point{X: 10, Y: -4},
			topology.Point{X: 15, Y: -9})
		job = only(job, topology.Source{Node: 2, Weight: 1})
		r := run(t, job)
		if r.Delivered != 40 || r.Plans != c.plans || r.DutyCycle > 2e-4 {
			t.Errorf("without node %s, %d plans deliver %d at a duty cycle of %v", c.victim, r.Plans, r.Delivered, r.DutyCycle)
		}
	}
}

func TestOptimizedScheduleForAnyPlan(t *testing.T) {
	for name, change := range map[string]func(*Job){
		"revisits": func(job *Job) { job.Protocol = Follow(routing.Matching{}, nil, 1) },
		"two sinks": func(job *Job) {
			*job = onProblem(job.Field.config, must(routing.NewProblem(job.Problem.Network(), []topology.Node{0, 19}, job.Problem.Sources())))
		},
		"a new plan in each round": func(job *Job) {
			c := job.Field.config
			c.Rebuild, c.BatteryJ, c.Jitter = Rebuild{Kind: every, Rounds: 1, WeighEnergy: true}, 100, c.Period
			*job = onProblem(c, job.Problem)
		},
		"rare events": func(job *Job) {
			c := job.Field.config
			c.Reporting = Reporting{Kind: onEvents, RadiusM: 20, Probability: 0.1}
			*job = onProblem(c, job.Problem)
		},
		"a duration": func(job *Job) {
			c := job.Field.config
			c.Rounds, c.Duration = DefaultConfig().Rounds, 601010*time.Millisecond
			*job = onProblem(c, job.Problem)
		},
	} {
		job := onSite(t, optimizedConfig(0, 60))
		change(&job)
		if r := run(t, job); r.Readings == 0 || r.Delivered != r.Readings || r.DutyCycle > 3e-4 {
			t.Errorf("%s: %d of %d arrive, at a duty cycle of %v", name, r.Delivered, r.Readings, r.DutyCycle)
		}
	}
}

func TestNodesJoinAnOptimizedSchedule(t *testing.T) {
	c := optimizedConfig(0, 120)
	c.Warmup = 0
	r, records := traced(t, line(c, 3, 10))
	lost := events(records, "lose")
	if len(lost) == 0 || lost[len(lost)-1].Round > 60 || r.Lost.Total() != r.Lost[LostNoRoute] {
		t.Errorf("lost %v, and the last of them late or never", r.Lost)
	}
}

func TestOptimizedScheduleNeedsAPlan(t *testing.T) {
	job := line(optimizedConfig(0, 3), 2, 10)
	job.Protocol = DefaultRPL()
	r := run(t, job)
	if r.Delivered != 6 || !strings.Contains(strings.Join(r.Notes, " "), "optimized it runs on orchestra") {
		t.Errorf("%d arrive, with the notes %q", r.Delivered, r.Notes)
	}
}
