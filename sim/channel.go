package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// The kinds of channel.
const (
	disk        = "disk"
	logDistance = "log-distance"
	measured    = "measured"
)

// Channel says which frames arrive.
type Channel struct {
	Kind        string  `json:"kind" enum:"disk,log-distance,measured" doc:"disk: linked nodes hear each other; log-distance: path loss and the 802.15.4 error curve; measured: a file of link probabilities"`
	Loss        float64 `json:"loss" min:"0" max:"1" kinds:"disk" doc:"probability that a frame is lost"`
	Exponent    float64 `json:"exponent" min:"1" max:"10" kinds:"log-distance" doc:"path-loss exponent"`
	Loss1mDB    float64 `json:"loss_1m_db" min:"0" max:"200" kinds:"log-distance" doc:"path loss at one metre"`
	ShadowingDB float64 `json:"shadowing_db" min:"0" max:"30" kinds:"log-distance" doc:"standard deviation of the shadowing, drawn once for each pair of nodes"`
	CutoffDB    float64 `json:"cutoff_db" min:"0" max:"50" kinds:"log-distance" doc:"signals this far below the noise floor are left out of the interference"`
	Path        string  `json:"path" path:"true" kinds:"measured" doc:"file of rows: sender, receiver, probability"`
	// Capture is nil to leave the choice to the file.
	Capture *bool `json:"capture" kinds:"measured" doc:"let a frame survive an overlap if it is about 3 dB stronger than the rest; on by default, except for Cooja's disk and graph media"`
}

// channelKind is one line in the list of channels.
type channelKind struct {
	defaults Channel
	build    func(f *Field, fieldSeed uint64) (phy.Channel, error)
}

// channelKinds lists the channels. The defaults of log-distance are Castalia's.
func channelKinds() map[string]channelKind {
	return map[string]channelKind{
		disk:        {Channel{}, newDisk},
		logDistance: {Channel{Exponent: 2.4, Loss1mDB: 55, ShadowingDB: 4, CutoffDB: 10}, newLogDistance},
		measured:    {Channel{}, newMeasured},
	}
}

// Reset sets the defaults of a kind of channel.
func (c *Channel) Reset(kind string) {
	*c = channelKinds()[kind].defaults
	c.Kind = kind
}

// newChannel returns the field's propagation model.
func (f *Field) newChannel(fieldSeed uint64) (phy.Channel, error) {
	return channelKinds()[f.config.Channel.Kind].build(f, fieldSeed)
}

func newDisk(f *Field, _ uint64) (phy.Channel, error) {
	return phy.NewDisk(f.network, f.config.Channel.Loss, f.config.Radio.SensitivityDBm), nil
}

func newLogDistance(f *Field, fieldSeed uint64) (phy.Channel, error) {
	r, c := &f.config.Radio, &f.config.Channel
	cutOffDBm, noiseDBm := r.thresholds()
	channel := phy.NewLogDistance(f.network, phy.PathLoss{
		PowerDBm: r.PowerDBm, SensitivityDBm: cutOffDBm, NoiseDBm: noiseDBm, SensedDBm: f.link.SensedDBm,
		Exponent: c.Exponent, Loss1mDB: c.Loss1mDB, ShadowingDB: c.ShadowingDB, CutoffDB: c.CutoffDB,
		Shadowing: randomTable(fieldSeed, "shadowing"),
	})
	if !f.link.Interference {
		return channel, nil
	}
	return channel, channel.CheckSize()
}

func newMeasured(f *Field, fieldSeed uint64) (phy.Channel, error) {
	file, err := topology.ReadProbabilities(f.config.Channel.Path, f.network)
	if err != nil {
		return nil, err
	}
	m := phy.Measurements{
		Trace: file.Trace, SensitivityDBm: f.config.Radio.SensitivityDBm, Capture: !file.NoCapture, Hops: f.link.Hops,
		Random: randomTable(fieldSeed, "strengths"),
	}
	if given := f.config.Channel.Capture; given != nil {
		m.Capture = *given
	}
	for i, a := range slices.Concat(file.Arcs, file.Interference) {
		link := topology.Measurement{From: a.From, To: a.To, P: a.P, RSSI: math.NaN()}
		if i < len(file.RSSI) {
			link.RSSI = file.RSSI[i]
		}
		m.Links = append(m.Links, link)
	}
	f.notes = append(f.notes, file.Summary)
	if len(file.Trace) > 0 {
		f.replay(&m)
	}
	return phy.NewMeasured(f.network, m), nil
}

// replay says how a trace is used. For a MAC that does not hop, it narrows the means that plans go by to that MAC's channel.
func (f *Field) replay(m *phy.Measurements) {
	note := fmt.Sprintf("The measured channel replays its trace from the start of the warm-up, and after %v the links stay as last measured.",
		m.Trace[len(m.Trace)-1].Time)
	if !f.link.Hops {
		note += fmt.Sprintf(" A MAC that does not hop uses channel %d.", phy.DefaultChannel)
		if links := phy.MeansOn(m.Trace, phy.DefaultChannel); len(links) > 0 {
			m.Links = links
		} else {
			note += " The trace has no link on that channel, so no frame arrives. " +
				"Use mac: tsch, or keep the rows of one channel and empty their channel column."
		}
	}
	f.notes = append(f.notes, note)
}

// ETXCosts returns the network with each link priced at its expected number of
// transmissions (De Couto and others, 2003): 1 over the probability that a frame of
// one reading arrives and its acknowledgement comes back. Links that hardly
// ever work are dropped, and so are those too weak to wake a sleeping receiver.
func (f *Field) ETXCosts() (*topology.Network, error) {
	bytes := f.link.Framing.FrameBytes(f.config.ReadingBytes+f.config.HeaderBytes, 0)
	return f.network.Reprice(func(u, v topology.Node, _ float64) float64 {
		both := f.link.Delivery(f.channel, u, v, bytes) * f.link.Delivery(f.channel, v, u, f.link.AckBytes)
		if both < phy.MinDelivery {
			return math.Inf(1)
		}
		return 1 / both
	})
}
