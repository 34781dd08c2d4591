package sim

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The kinds of radio.
const (
	unit       = "unit"
	firstOrder = "first-order"
	twoRay     = "two-ray"
	cc2420     = "cc2420"
	telosB     = "telosb"
	nrf52840   = "nrf52840"
	cc2650     = "cc2650"
	custom     = "custom"
)

// Radio says what sending and receiving cost.
type Radio struct {
	Kind               string  `json:"kind" enum:"unit,first-order,two-ray,cc2420,telosb,nrf52840,cc2650,custom" doc:"unit is the paper's cost; first-order and two-ray charge by bit and distance; the chips by time in each state, and so does custom, with figures from a data sheet"`
	ElectronicsJPerBit float64 `json:"electronics_j_per_bit" min:"0" kinds:"first-order,two-ray" doc:"what each end spends on a bit"`
	AmplifierJPerBitM2 float64 `json:"amplifier_j_per_bit_m2" min:"0" kinds:"first-order,two-ray" doc:"what the sender adds for a bit, times distance squared"`
	MultipathJPerBitM4 float64 `json:"multipath_j_per_bit_m4" min:"0" kinds:"two-ray" doc:"the same times distance to the fourth, which applies where it is larger"`
	FusionJPerBit      float64 `json:"fusion_j_per_bit" min:"0" kinds:"first-order,two-ray" doc:"what a stop that merges spends on each bit of each input"`
	ReceiveW           float64 `json:"receive_w" min:"0" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"power drawn while receiving or listening"`
	SleepW             float64 `json:"sleep_w" min:"0" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"power drawn while asleep"`
	PowerDBm           float64 `json:"power_dbm" min:"-100" max:"100" doc:"power sent, for a log-distance channel and for what a chip draws"`
	SensitivityDBm     float64 `json:"sensitivity_dbm" min:"-200" max:"100" doc:"on a log-distance channel, the weakest frame that is received; for telosb, nrf52840, cc2650 and custom, the signal at which 1% of 20-byte frames are lost"`
	NoiseDBm           float64 `json:"noise_dbm" min:"-200" max:"100" kinds:"unit,first-order,two-ray,cc2420" doc:"noise floor, on a log-distance channel; that of the other radios follows from their sensitivity"`

	SendW         float64       `json:"send_w" min:"0" kinds:"custom" doc:"power drawn while sending"`
	StartUp       time.Duration `json:"startup" min:"0" max:"2ms" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"how long a radio that was off draws receive_w before it is ready"`
	StayOn        bool          `json:"stay_on" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"keep the radio on through the gaps within a TSCH slot or an LPL wake-up"`
	ProcessorTime time.Duration `json:"processor_time" min:"0" max:"5ms" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"how long the processor runs with the radio off, for each slot or wake-up"`
	ProcessorW    float64       `json:"processor_w" min:"0" kinds:"cc2420,telosb,nrf52840,cc2650,custom" doc:"power that the processor adds for processor_time"`
}

// Reset sets the defaults of a kind of radio: those of Heinzelman and others (2000 and 2002), or of a chip.
func (r *Radio) Reset(kind string) {
	*r = Radio{Kind: kind, SensitivityDBm: -95, NoiseDBm: -100}
	switch kind {
	case firstOrder:
		r.ElectronicsJPerBit, r.FusionJPerBit, r.AmplifierJPerBitM2 = 50e-9, 5e-9, 100e-12
	case twoRay:
		r.ElectronicsJPerBit, r.FusionJPerBit, r.AmplifierJPerBitM2 = 50e-9, 5e-9, 10e-12
		r.MultipathJPerBitM4 = 0.0013e-12
	}
	if c := r.chip(); c != nil {
		r.ReceiveW, r.SleepW, r.SensitivityDBm = c.receiveW, c.sleepW, c.sensitivityDBm
		r.StartUp, r.StayOn, r.ProcessorTime, r.ProcessorW = c.startUp, c.stayOn, c.processorTime, c.processorW
		_, r.NoiseDBm = r.thresholds()
	}
}

// chip is a radio that draws a power in each state. docs/radios.md has the sources of the figures.
type chip struct {
	receiveW, sleepW float64
	send             []sendLevel
	sensitivityDBm   float64
	// onCurve says that the sensitivity is a point on the error curve, as in a data sheet, and no cut-off.
	onCurve bool

	startUp, processorTime time.Duration
	processorW             float64
	stayOn                 bool
}

type sendLevel struct{ dBm, watts float64 }

// chip returns nil for a radio that charges by the bit.
func (r *Radio) chip() *chip {
	const mA = 3e-3 // in watts, at 3 V
	switch r.Kind {
	case cc2420:
		return &chip{receiveW: 62e-3, sleepW: 1.4e-3, sensitivityDBm: -95, send: []sendLevel{
			{0, 57.42e-3}, {-1, 55.18e-3}, {-3, 50.69e-3}, {-5, 46.2e-3},
			{-7, 42.24e-3}, {-10, 36.3e-3}, {-15, 32.67e-3}, {-25, 29.04e-3},
		}}
	case telosB:
		return &chip{receiveW: 21.8 * mA, sleepW: 0.021 * mA, sensitivityDBm: -95, onCurve: true, send: []sendLevel{
			{0, 19.5 * mA}, {-1, 18.8 * mA}, {-3, 17.5 * mA}, {-5, 16.1 * mA},
			{-7, 14.9 * mA}, {-10, 13.1 * mA}, {-15, 12.0 * mA}, {-25, 10.9 * mA},
		}}
	case nrf52840:
		return &chip{receiveW: 6.53 * mA, sleepW: 0.00316 * mA, sensitivityDBm: -100, onCurve: true, send: []sendLevel{
			{8, 16.4 * mA}, {4, 11.2 * mA}, {0, 6.4 * mA}, {-4, 5.3 * mA}, {-8, 4.9 * mA},
			{-12, 4.6 * mA}, {-16, 4.4 * mA}, {-20, 4.3 * mA}, {-40, 3.83 * mA},
		}}
	case cc2650:
		const processor = 48 * 0.061 * mA // it waits busily while the radio is on
		return &chip{
			receiveW: 5.9*mA + processor, sleepW: 0.001 * mA, sensitivityDBm: -100, onCurve: true,
			send:    []sendLevel{{5, 9.1*mA + processor}, {0, 6.1*mA + processor}},
			startUp: 15 * time.Microsecond, stayOn: true, processorTime: 1020 * time.Microsecond, processorW: processor,
		}
	case custom:
		return &chip{sensitivityDBm: -95, onCurve: true, send: []sendLevel{{r.PowerDBm, r.SendW}}}
	}
	return nil
}

func (c *chip) sendW(dBm float64) (float64, bool) {
	i := slices.IndexFunc(c.send, func(level sendLevel) bool { return level.dBm == dBm })
	if i < 0 {
		return 0, false
	}
	return c.send[i].watts, true
}

// checkPower refuses a power that is missing, or that the chip has no setting for.
func (r *Radio) checkPower() error {
	c := r.chip()
	switch {
	case c == nil:
		return nil
	case r.Kind == custom && r.SendW == 0:
		return option.Errorf("radio.send_w", "a custom radio needs the watts that it draws while sending: its current times the voltage")
	case r.Kind == custom && r.ReceiveW == 0:
		return option.Errorf("radio.receive_w", "a custom radio needs the watts that it draws while receiving: its current times the voltage")
	case r.ProcessorTime > 0 && r.ProcessorW == 0:
		return option.Errorf("radio.processor_w", "processor_time needs the watts that the processor draws")
	}
	if _, ok := c.sendW(r.PowerDBm); ok {
		return nil
	}
	var levels []string
	for _, level := range c.send {
		levels = append(levels, strconv.Itoa(int(level.dBm)))
	}
	last := len(levels) - 1
	return option.Errorf("radio.power_dbm", "the %s sends at %s or %s dBm, not %v", r.Kind, strings.Join(levels[:last], ", "), levels[last], r.PowerDBm)
}

// thresholds returns the signal below which frames are cut off, and the noise floor.
func (r *Radio) thresholds() (cutOffDBm, noiseDBm float64) {
	if c := r.chip(); c != nil && c.onCurve {
		return math.Inf(-1), r.SensitivityDBm - phy.SensitivitySNRDB
	}
	return r.SensitivityDBm, r.NoiseDBm
}

// model returns what the radio charges, at the MAC's bit rate.
func (r *Radio) model(bitRate float64) energy.Model {
	if r.Kind == unit {
		return energy.Model{ByLinkCost: true}
	}
	if c := r.chip(); c != nil {
		sendW, _ := c.sendW(r.PowerDBm)
		return energy.Model{
			Send: sendW / bitRate, Receive: r.ReceiveW / bitRate, ListenW: r.ReceiveW, SleepW: r.SleepW, HasStates: true,
			StartUp: r.StartUp, StayOn: r.StayOn, ProcessorJ: r.ProcessorW * r.ProcessorTime.Seconds(),
		}
	}
	m := energy.Model{Send: r.ElectronicsJPerBit, Receive: r.ElectronicsJPerBit, Amplifier: r.AmplifierJPerBitM2, Fusion: r.FusionJPerBit, HasFusion: true}
	if r.Kind == twoRay {
		m.Multipath = r.MultipathJPerBitM4
	}
	return m
}
