// Package sim runs plans packet by packet, with radios, channels, medium
// access, batteries and failures. Make a [Field] for a network, and [Run] any
// number of jobs on it.
package sim

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/rounds"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

// The values of [Config.Rounds] that end a run by what happens in it.
const (
	// UntilDead runs until no further node can die.
	UntilDead = -1
	// UntilFirstDeath ends with the round in which the first node dies.
	UntilFirstDeath = -2
	// UntilPartition ends with the round in which a living source loses its last path to a sink, or else as UntilDead.
	UntilPartition = -3
)

const (
	// maxRounds bounds a run of a given length, and lastRound is where every run ends.
	maxRounds = 1_000_000_000
	lastRound = stack.LastRound
)

// AutoWarmup is the value of [Config.Warmup] that gives 15 minutes to a protocol
// on the air, or to a MAC that nodes must join, and none otherwise.
const AutoWarmup time.Duration = -1

const defaultWarmup = 15 * time.Minute

// Config is the `simulation` map of a scenario. Start from [DefaultConfig].
type Config struct {
	Rounds       int           `json:"rounds" min:"1" max:"1000000000" word:"until-dead,until-first-death,until-partition" doc:"rounds to run, or until-dead, until-first-death or until-partition"`
	Duration     time.Duration `json:"duration" min:"0" max:"876600h" doc:"how long to run from round 1, in place of rounds; a last round that does not fit is cut short"`
	MaxRounds    int           `json:"max_rounds" min:"0" max:"1000000000000" doc:"the round at which a run until a death or partition gives up; 0 allows a million rounds besides those that are skipped"`
	Period       time.Duration `json:"period" min:"1us" max:"8784h" doc:"time from one round of readings to the next"`
	Jitter       time.Duration `json:"jitter" min:"0" doc:"each source senses at a random moment this long into the round at most"`
	Warmup       time.Duration `json:"warmup" min:"0" max:"8784h" word:"auto" doc:"how long the network runs before round 1; auto is 15m for a protocol on the air or under tsch, else none"`
	ReadingBytes int           `json:"reading_bytes" min:"1" max:"1000000000" doc:"size of one reading"`
	HeaderBytes  int           `json:"header_bytes" min:"0" max:"1000000" doc:"bytes added to every message"`

	Radio   Radio   `json:"radio" doc:"what sending and receiving cost"`
	MAC     MAC     `json:"mac" doc:"how nodes share the air"`
	Channel Channel `json:"channel" doc:"which frames arrive"`

	HopDeadline time.Duration `json:"hop_deadline" min:"0" max:"8784h" doc:"how long a stop waits for each hop below it; 0s works it out from the messages' sizes"`
	Late        string        `json:"late" enum:"forward,drop" doc:"what a stop does with readings that come after its deadline"`
	Reporting   Reporting     `json:"reporting" doc:"when sources make readings"`

	BatteryJ   float64   `json:"battery_j" above:"0" word:"unlimited" doc:"energy that each node starts with; sinks have mains power"`
	Batteries  Batteries `json:"batteries" doc:"batteries in mAh, and batteries that differ from node to node"`
	ReadingJ   float64   `json:"reading_j" min:"0" max:"1e12" doc:"what a source's sensor and processor spend on each reading"`
	Failures   Failures  `json:"failures" doc:"nodes that stop working, whatever their battery holds"`
	Rebuild    Rebuild   `json:"rebuild" doc:"when a strategy makes a new plan"`
	SetupBytes int       `json:"setup_bytes" min:"0" max:"1000000" doc:"size of the two control messages that each hop of a new plan costs; 0 makes set-up free"`
}

// DefaultConfig returns ten rounds of 32-byte readings, a second apart, with
// the first-order radio, the ideal MAC and a channel that loses nothing.
func DefaultConfig() Config {
	c := Config{Rounds: rounds.Default, Period: time.Second, Warmup: AutoWarmup, ReadingBytes: 32, Late: "forward", BatteryJ: math.Inf(1), Batteries: defaultBatteries()}
	c.Radio.Reset(firstOrder)
	c.MAC.Reset(ideal)
	c.Channel.Reset(disk)
	c.Reporting.Reset(periodic)
	c.Rebuild.Reset(onDeath)
	return c
}

// Validate reports the first setting that cannot work.
func (c Config) Validate() error {
	c.MAC = c.MAC.withQueue().withTSCHDefaults()
	if err := option.Check(c); err != nil {
		return err
	}
	switch {
	case c.Duration > 0 && c.Rounds != rounds.Default:
		return option.Errorf("duration", "this takes the place of rounds; give one of the two")
	case c.Duration/c.Period >= maxRounds:
		return option.Errorf("duration", "%v is more than a billion periods of %v", c.Duration, c.Period)
	case c.Jitter > c.Period:
		return option.Errorf("jitter", "%v is longer than the period of %v", c.Jitter, c.Period)
	case c.Channel.Kind == measured && c.Channel.Path == "":
		return option.Errorf("channel.path", "a measured channel needs a file of link probabilities")
	}
	if _, err := macKinds()[c.MAC.Kind].configure(&c); err != nil {
		return err
	}
	if err := c.Radio.checkPower(); err != nil {
		return err
	}
	if err := c.Batteries.check(c.BatteryJ); err != nil {
		return err
	}
	for i, f := range c.Failures.At {
		if f.Node == "" {
			return option.Errorf("failures.at", "entry %d names no node", i+1)
		}
	}
	return nil
}

// The kinds of reporting.
const (
	periodic = "periodic"
	onEvents = "event"
)

// Reporting says when sources make readings.
type Reporting struct {
	Kind        string  `json:"kind" enum:"periodic,event" doc:"periodic: in every round; event: only when an event occurs nearby"`
	RadiusM     float64 `json:"radius_m" above:"0" kinds:"event" doc:"sources this near to an event report it"`
	Probability float64 `json:"probability" above:"0" max:"1" kinds:"event" doc:"probability that a round has an event, at a random place in the field"`
}

// Reset sets the defaults of a kind of reporting.
func (r *Reporting) Reset(kind string) {
	*r = Reporting{Kind: kind}
	if kind == onEvents {
		r.RadiusM, r.Probability = 40, 1
	}
}

// Failures are the deaths that no battery causes.
type Failures struct {
	Probability float64   `json:"probability" min:"0" max:"1" doc:"probability that a node fails in any one round"`
	At          []Failure `json:"at" doc:"failures at given times"`
}

// Failure stops one node for good, Time after the start of Round.
type Failure struct {
	Node  string        `json:"node" doc:"id of the node"`
	Round int           `json:"round" min:"0" max:"1000000000000" doc:"the round at whose start it fails; the first by default"`
	Time  time.Duration `json:"time" min:"0" doc:"how long after the start of that round it fails"`
}

// The kinds of rebuilding.
const (
	never   = "never"
	onDeath = "on-death"
	every   = "every"
)

// Rebuild says when a strategy makes a new plan. LEACH, PEGASIS and PEDAP have rules of their own.
type Rebuild struct {
	Kind        string `json:"kind" enum:"never,on-death,every" doc:"never; on-death: after a node of the plan dies; every: at fixed intervals"`
	Rounds      int    `json:"rounds" min:"1" max:"1000000000" kinds:"every" doc:"rounds from one plan to the next"`
	WeighEnergy bool   `json:"weigh_energy" kinds:"on-death,every" doc:"make a link more expensive as the batteries at its ends run down"`
}

// Reset sets the defaults of a kind of rebuilding.
func (r *Rebuild) Reset(kind string) {
	*r = Rebuild{Kind: kind}
	if kind == every {
		r.Rounds = 100
	}
}
