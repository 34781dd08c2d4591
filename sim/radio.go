package sim

import "github.com/aggsim/aggsim/sim/internal/energy"

// The kinds of radio.
const (
	unit       = "unit"
	firstOrder = "first-order"
	twoRay     = "two-ray"
	cc2420     = "cc2420"
)

// Radio says what sending and receiving cost.
type Radio struct {
	Kind               string  `json:"kind" enum:"unit,first-order,two-ray,cc2420" doc:"unit is the paper's cost; first-order and two-ray charge by bit and distance; cc2420 by time in each state"`
	ElectronicsJPerBit float64 `json:"electronics_j_per_bit" min:"0" kinds:"first-order,two-ray" doc:"what each end spends on a bit"`
	AmplifierJPerBitM2 float64 `json:"amplifier_j_per_bit_m2" min:"0" kinds:"first-order,two-ray" doc:"what the sender adds for a bit, times distance squared"`
	MultipathJPerBitM4 float64 `json:"multipath_j_per_bit_m4" min:"0" kinds:"two-ray" doc:"the same times distance to the fourth, which applies where it is larger"`
	FusionJPerBit      float64 `json:"fusion_j_per_bit" min:"0" kinds:"first-order,two-ray" doc:"what a stop that merges spends on each bit of each input"`
	ReceiveW           float64 `json:"receive_w" min:"0" kinds:"cc2420" doc:"power drawn while receiving or listening"`
	SleepW             float64 `json:"sleep_w" min:"0" kinds:"cc2420" doc:"power drawn while asleep"`
	PowerDBm           float64 `json:"power_dbm" min:"-100" max:"100" doc:"power sent, for a log-distance channel and for what the cc2420 draws"`
	SensitivityDBm     float64 `json:"sensitivity_dbm" min:"-200" max:"100" doc:"weakest frame that is received, on a log-distance channel"`
	NoiseDBm           float64 `json:"noise_dbm" min:"-200" max:"100" doc:"noise floor, on a log-distance channel"`
}

// Reset sets the defaults of a kind of radio: those of Heinzelman and others
// (2000 and 2002), and Castalia's for the CC2420.
func (r *Radio) Reset(kind string) {
	*r = Radio{Kind: kind, SensitivityDBm: -95, NoiseDBm: -100}
	switch kind {
	case firstOrder:
		r.ElectronicsJPerBit, r.FusionJPerBit, r.AmplifierJPerBitM2 = 50e-9, 5e-9, 100e-12
	case twoRay:
		r.ElectronicsJPerBit, r.FusionJPerBit, r.AmplifierJPerBitM2 = 50e-9, 5e-9, 10e-12
		r.MultipathJPerBitM4 = 0.0013e-12
	case cc2420:
		r.ReceiveW, r.SleepW = 62e-3, 1.4e-3
	}
}

func cc2420SendW(dBm float64) (float64, bool) {
	for _, level := range [...]struct{ dBm, watts float64 }{
		{0, 57.42e-3}, {-1, 55.18e-3}, {-3, 50.69e-3}, {-5, 46.2e-3},
		{-7, 42.24e-3}, {-10, 36.3e-3}, {-15, 32.67e-3}, {-25, 29.04e-3},
	} {
		if level.dBm == dBm {
			return level.watts, true
		}
	}
	return 0, false
}

// model returns what the radio charges, at the MAC's bit rate.
func (r *Radio) model(bitRate float64) energy.Model {
	switch r.Kind {
	case unit:
		return energy.Model{ByLinkCost: true}
	case cc2420:
		sendW, _ := cc2420SendW(r.PowerDBm)
		return energy.Model{Send: sendW / bitRate, Receive: r.ReceiveW / bitRate, ListenW: r.ReceiveW, SleepW: r.SleepW, HasStates: true}
	}
	m := energy.Model{Send: r.ElectronicsJPerBit, Receive: r.ElectronicsJPerBit, Amplifier: r.AmplifierJPerBitM2, Fusion: r.FusionJPerBit, HasFusion: true}
	if r.Kind == twoRay {
		m.Multipath = r.MultipathJPerBitM4
	}
	return m
}
