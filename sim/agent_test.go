package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// observer is an agent with all the optional interfaces. Each node of a line is the child of the one before.
type observer struct {
	*Stack[int]
	samples   [][2]int
	strengths map[topology.Node]float64
	batteries []float64
	life      []string
}

type observerProtocol struct{ *observer }

func (p observerProtocol) Start(job Job) (Planner, error) {
	return OnAir(job, AgentOptions{}, func(s *Stack[int]) Agent[int] {
		p.Stack, p.strengths = s, map[topology.Node]float64{}
		return p.observer
	})
}

func (o *observer) Start(v topology.Node) {
	o.life = append(o.life, fmt.Sprint("start ", v))
	o.SetParent(v, v-1)
	if v == 1 {
		o.SetTimer(v, 0, 25*time.Second)
	}
}

func (o *observer) Timer(v topology.Node, _ uint8) {
	o.batteries = append(o.batteries, o.Battery(v))
	o.SetTimer(v, 0, 25*time.Second)
}

func (o *observer) Sampled(_, _ topology.Node, frames, attempts int, _ bool) {
	o.samples = append(o.samples, [2]int{frames, attempts})
}

func (o *observer) Heard(_, from topology.Node, dBm float64) { o.strengths[from] = dBm }
func (o *observer) Stop(v topology.Node)                     { o.life = append(o.life, fmt.Sprint("stop ", v)) }
func (o *observer) Received(_, _ topology.Node, _ int)       {}
func (o *observer) Sent(_, _ topology.Node, _ int, _ bool)   {}

func observe(t *testing.T, job Job) *observer {
	o := &observer{}
	job.Protocol = observerProtocol{o}
	run(t, job)
	return o
}

func TestAnAgentTellsFragmentsFromRetries(t *testing.T) {
	for loss, etx := range map[float64]float64{0: 1, 0.1: 1 / 0.81} {
		c := onAirConfig(cc2420, csma, disk)
		c.ReadingBytes, c.Channel.Loss, c.Rounds, c.MAC.Retries = 300, loss, 500, 7
		frames, attempts := 0, 0
		for _, s := range observe(t, line(c, 1, 10)).samples {
			frames, attempts = frames+s[0], attempts+s[1]
		}
		if frames != 3*500 {
			t.Errorf("%d frames for 500 messages of three", frames)
		}
		wantWithin(t, "ETX", float64(attempts)/float64(frames), etx, loss/3)
	}
}

// A radio that always listens draws 62 mW, also in the warm-up and between frames.
func TestAnAgentReadsItsOwnBattery(t *testing.T) {
	c := onAirConfig(cc2420, csma, disk)
	c.Warmup, c.BatteryJ = 100*time.Second, 100
	shares := observe(t, line(c, 1, 10)).batteries
	for i, share := range shares {
		wantWithin(t, "share", share, 1-25*float64(i+1)*62e-3/100, 1e-4)
	}
	c.BatteryJ = math.Inf(1)
	if unlimited := observe(t, line(c, 1, 10)).batteries; len(shares) < 27 || slices.Min(unlimited) != 1 {
		t.Errorf("%d readings of a battery; an unlimited one gave %v", len(shares), unlimited)
	}
}

func TestAnAgentHearsTheStrengthOfData(t *testing.T) {
	c := onAirConfig(cc2420, csma, logDistance)
	c.Channel.ShadowingDB, c.Jitter = 0, time.Second
	heard := observe(t, placed(c, 12, topology.Point{}, topology.Point{X: 1}, topology.Point{X: 11})).strengths
	wantWithin(t, "loss over ten times the distance", heard[1]-heard[2], 10*c.Channel.Exponent, 1e-4)
}

func TestAnAgentLearnsOfLostSynchronisation(t *testing.T) {
	c := onAirConfig(cc2420, tsch, disk)
	c.Failures.At = []Failure{{Node: "2", Round: 1}}
	if got, want := observe(t, line(c, 2, 10)).life, []string{"start 0", "start 1", "start 2", "stop 2"}; !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
}

type trickling struct {
	scripted
	trickle *Trickle
}

type tricklingProtocol struct{ least time.Duration }

func (p tricklingProtocol) Start(job Job) (Planner, error) {
	return OnAir(job, AgentOptions{}, func(s *Stack[int]) Agent[int] {
		return trickling{trickle: s.NewTrickle(p.least, 8*time.Second, 1, func(v topology.Node) { s.Broadcast(v, "hello", 1, 0) })}
	})
}

func (a trickling) Start(v topology.Node)              { a.trickle.Reset(v) }
func (a trickling) Received(v, _ topology.Node, _ int) { a.trickle.Consistent(v) }

// Two neighbours that start together send one message between them in each interval: 1, 2 and 4 s, and then 8.
func TestAnAgentsTrickle(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Warmup = 87 * time.Second
	job := line(c, 1, 10)
	job.Protocol = tricklingProtocol{time.Second}
	if r := run(t, job); r.Warmup.ControlFrames != 13 {
		t.Errorf("%d messages in 13 intervals", r.Warmup.ControlFrames)
	}
	job.Protocol = tricklingProtocol{0}
	_, err := Run(t.Context(), job)
	wantError(t, err, "Trickle timer")
}
