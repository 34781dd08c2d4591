package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/mac"
	csmamac "github.com/aggsim/aggsim/sim/internal/mac/csma"
	idealmac "github.com/aggsim/aggsim/sim/internal/mac/ideal"
	lplmac "github.com/aggsim/aggsim/sim/internal/mac/lpl"
	tdmamac "github.com/aggsim/aggsim/sim/internal/mac/tdma"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The kinds of MAC.
const (
	ideal = "ideal"
	tdma  = "tdma"
	csma  = "csma"
	lpl   = "lpl"
	tsch  = "tsch"
)

// MAC says how nodes share the air.
type MAC struct {
	Kind               string  `json:"kind" enum:"ideal,tdma,csma,lpl,tsch" doc:"ideal has no contention; tdma a collision-free schedule; csma is unslotted IEEE 802.15.4; lpl is low-power listening; tsch is time-slotted channel hopping"`
	Retries            int     `json:"retries" min:"0" max:"100" doc:"further attempts at a frame that was lost"`
	BitRate            float64 `json:"bit_rate_bps" min:"1" kinds:"ideal" doc:"bits a second"`
	CCAThresholdDBm    float64 `json:"cca_threshold_dbm" min:"-200" max:"100" kinds:"csma,lpl" doc:"power at which the channel counts as busy, where strengths are known"`
	MinBackoffExponent int     `json:"min_backoff_exponent" min:"0" max:"16" kinds:"csma,lpl,tsch" doc:"macMinBE: a backoff is below 2 to the exponent, in units of 320 µs (csma), wake-up intervals (lpl) or shared cells (tsch)"`
	MaxBackoffExponent int     `json:"max_backoff_exponent" min:"0" max:"16" kinds:"csma,lpl,tsch" doc:"macMaxBE: the exponent grows no further"`
	MaxBackoffs        int     `json:"max_backoffs" min:"0" max:"100" kinds:"csma,lpl" doc:"macMaxCSMABackoffs: how often the channel may be busy before a frame is given up (csma) or an attempt counts as failed (lpl)"`
	QueueMessages      int     `json:"queue_messages" min:"1" max:"1000000" doc:"messages that a node can hold, with the one that it is sending; ideal and tdma set no limit for a plan"`

	WakeInterval time.Duration `json:"wake_interval" min:"20ms" max:"1m" kinds:"lpl" doc:"time from one wake-up of a radio to its next"`
	LearnPhases  bool          `json:"learn_phases" kinds:"lpl" doc:"let a sender learn when its receiver wakes, and start just before"`

	Schedule        string        `json:"schedule" enum:"minimal,orchestra,alice,msf,planned,optimized" kinds:"tsch" doc:"minimal: one shared cell; orchestra: cells by node; alice: cells by link, which move; msf: cells negotiated by 6P; planned: dedicated cells for a plan; optimized: only the cells that a plan needs"`
	Slotframe       int           `json:"slotframe" min:"0" max:"65535" kinds:"tsch" doc:"slots in the slotframe for unicasts; 0 means 7 for minimal, 17 for orchestra and alice, and otherwise 101"`
	Channels        int           `json:"channels" min:"1" max:"16" kinds:"tsch" doc:"channels in the hopping sequence: 1, 2, 4 or 16"`
	Backoff         string        `json:"backoff" enum:"all-cells,receiver-cells" kinds:"tsch" doc:"what a backoff counts under orchestra and alice: all shared cells, as in Contiki-NG, or only the receiver's cells"`
	BeaconPeriod    time.Duration `json:"beacon_period" min:"100ms" max:"1h" kinds:"tsch" doc:"longest time between a node's enhanced beacons"`
	KeepAlive       time.Duration `json:"keep_alive" min:"1s" max:"24h" kinds:"tsch" doc:"silence of the time source after which a node sends a keep-alive; after twice as long it leaves"`
	Rule            string        `json:"rule" enum:"receiver,sender,link" kinds:"tsch" doc:"whose address gives a unicast its slot under orchestra"`
	Version         string        `json:"version" enum:"4.8,4.9" kinds:"tsch" doc:"the version of Contiki-NG that orchestra follows; 4.9 holds for later ones too"`
	GuardTime       time.Duration `json:"guard_time" min:"100us" max:"4200us" kinds:"tsch" doc:"how long a receiver listens in a cell; clocks may differ by half of it"`
	DriftPPM        float64       `json:"drift_ppm" min:"0" max:"1000" kinds:"tsch" doc:"each clock runs fast or slow by up to so many millionths"`
	LearnDrift      bool          `json:"learn_drift" kinds:"tsch" doc:"let a node measure its drift against its time source, and make up for it"`
	Delivery        float64       `json:"delivery" above:"0" max:"0.999999" kinds:"tsch" doc:"share of all readings that an optimized schedule must bring to a sink"`
	MaxCells        int           `json:"max_cells" min:"1" max:"65535" kinds:"tsch" doc:"most cells that an optimized schedule may give one node"`
	CommonSlotframe int           `json:"common_slotframe" min:"1" max:"65535" kinds:"tsch" doc:"slots from one common cell to the next under orchestra and alice"`
	// Scheduler, if not nil, takes the place of Schedule.
	Scheduler *SchedulerEntry `json:"-"`
}

// longQueue is the queue of ideal and tdma. It is there to bound memory under overload, and models no device.
const longQueue = 1000

// macKind is one line in the list of MACs.
type macKind struct {
	defaults MAC
	// configure turns a scenario's keys into the MAC's settings, or says why they cannot work.
	configure func(c *Config) (mac.Config, error)
}

func macKinds() map[string]macKind {
	return map[string]macKind{
		ideal: {MAC{BitRate: phy.BitRate, QueueMessages: longQueue}, configureIdeal},
		tdma:  {MAC{QueueMessages: longQueue}, configureTDMA},
		csma:  {MAC{Retries: 3, CCAThresholdDBm: -95, QueueMessages: 32, MinBackoffExponent: 3, MaxBackoffExponent: 5, MaxBackoffs: 4}, configureCSMA},
		lpl:   {defaultLPL(), configureLPL},
		tsch:  {defaultTSCH(), configureTSCH},
	}
}

// Reset sets the defaults of a kind of MAC.
func (m *MAC) Reset(kind string) {
	*m = macKinds()[kind].defaults
	m.Kind = kind
}

// withQueue returns m with a queue. Programs that fill in an ideal or tdma MAC field by field may leave that out.
func (m MAC) withQueue() MAC {
	if m.QueueMessages == 0 && (m.Kind == ideal || m.Kind == tdma) {
		m.QueueMessages = longQueue
	}
	return m
}

func configureIdeal(c *Config) (mac.Config, error) {
	return idealmac.Config{BitRate: c.MAC.BitRate, Retries: c.MAC.Retries, QueuePackets: c.MAC.withQueue().QueueMessages}, nil
}

func configureTDMA(c *Config) (mac.Config, error) {
	if c.HopDeadline > 0 {
		return nil, option.Errorf("hop_deadline", "under tdma a stop's slot is its deadline; leave this key out")
	}
	return tdmamac.Config{Retries: c.MAC.Retries, QueuePackets: c.MAC.withQueue().QueueMessages}, nil
}

func configureCSMA(c *Config) (mac.Config, error) {
	m := &c.MAC
	return csmamac.Config{
		Retries: m.Retries, QueuePackets: m.QueueMessages, CCAThresholdDBm: m.CCAThresholdDBm,
		MinBE: m.MinBackoffExponent, MaxBE: m.MaxBackoffExponent, MaxCSMABackoffs: m.MaxBackoffs,
	}, m.checkExponents()
}

func defaultLPL() MAC {
	return MAC{
		WakeInterval: 125 * time.Millisecond, LearnPhases: true, CCAThresholdDBm: -95,
		Retries: 7, QueueMessages: 16, MinBackoffExponent: 1, MaxBackoffExponent: 4, MaxBackoffs: 5,
	}
}

func configureLPL(c *Config) (mac.Config, error) {
	m := &c.MAC
	return lplmac.Config{
		WakeInterval: m.WakeInterval, LearnPhases: m.LearnPhases, CCAThresholdDBm: m.CCAThresholdDBm,
		Retries: m.Retries, QueuePackets: m.QueueMessages, MinBE: m.MinBackoffExponent, MaxBE: m.MaxBackoffExponent, MaxBackoffs: m.MaxBackoffs,
	}, m.checkExponents()
}

func (m *MAC) checkExponents() error {
	if m.MinBackoffExponent > m.MaxBackoffExponent {
		return option.Errorf("mac.min_backoff_exponent", "%d is above max_backoff_exponent, %d", m.MinBackoffExponent, m.MaxBackoffExponent)
	}
	return nil
}
