package sim

import (
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The kinds of MAC.
const (
	ideal = "ideal"
	tdma  = "tdma"
	csma  = "csma"
)

// MAC says how nodes share the air.
type MAC struct {
	Kind               string  `json:"kind" enum:"ideal,tdma,csma" doc:"ideal has no contention; tdma a collision-free schedule; csma is unslotted IEEE 802.15.4"`
	Retries            int     `json:"retries" min:"0" max:"100" doc:"further attempts at a frame that was lost"`
	BitRate            float64 `json:"bit_rate_bps" min:"1" kinds:"ideal" doc:"bits a second"`
	CCAThresholdDBm    float64 `json:"cca_threshold_dbm" min:"-200" max:"100" kinds:"csma" doc:"power at which a log-distance channel counts as busy"`
	MinBackoffExponent int     `json:"min_backoff_exponent" min:"0" max:"16" kinds:"csma" doc:"macMinBE: the first backoff is below 2 to this power, in units of 320 µs"`
	MaxBackoffExponent int     `json:"max_backoff_exponent" min:"0" max:"16" kinds:"csma" doc:"macMaxBE: the exponent grows no further"`
	MaxBackoffs        int     `json:"max_backoffs" min:"0" max:"100" kinds:"csma" doc:"macMaxCSMABackoffs: further channel checks before a frame is given up"`
	QueueMessages      int     `json:"queue_messages" min:"1" max:"1000000" kinds:"csma" doc:"messages that a node can hold, with the one that it is sending"`
}

// macKind is one line in the list of MACs.
type macKind struct {
	defaults MAC
	// configure turns a scenario's keys into the MAC's settings, or says why they cannot work.
	configure func(c *Config) (mac.Config, error)
}

func macKinds() map[string]macKind {
	return map[string]macKind{
		ideal: {MAC{BitRate: phy.BitRate}, configureIdeal},
		tdma:  {MAC{}, configureTDMA},
		csma:  {MAC{Retries: 3, CCAThresholdDBm: -95, QueueMessages: 32, MinBackoffExponent: 3, MaxBackoffExponent: 5, MaxBackoffs: 4}, configureCSMA},
	}
}

// Reset sets the defaults of a kind of MAC.
func (m *MAC) Reset(kind string) {
	*m = macKinds()[kind].defaults
	m.Kind = kind
}

func configureIdeal(c *Config) (mac.Config, error) {
	return mac.Ideal{BitRate: c.MAC.BitRate, Retries: c.MAC.Retries}, nil
}

func configureTDMA(c *Config) (mac.Config, error) {
	if c.HopDeadline > 0 {
		return nil, option.Errorf("hop_deadline", "under tdma a stop's slot is its deadline; leave this key out")
	}
	return mac.TDMA{Retries: c.MAC.Retries}, nil
}

func configureCSMA(c *Config) (mac.Config, error) {
	m := &c.MAC
	return mac.CSMA{
		Retries: m.Retries, QueuePackets: m.QueueMessages, CCAThresholdDBm: m.CCAThresholdDBm,
		MinBE: m.MinBackoffExponent, MaxBE: m.MaxBackoffExponent, MaxCSMABackoffs: m.MaxBackoffs,
	}, m.checkExponents()
}

func (m *MAC) checkExponents() error {
	if m.MinBackoffExponent > m.MaxBackoffExponent {
		return option.Errorf("mac.min_backoff_exponent", "%d is above max_backoff_exponent, %d", m.MinBackoffExponent, m.MaxBackoffExponent)
	}
	return nil
}
