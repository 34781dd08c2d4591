package sim

import (
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/mac"
	tschmac "github.com/aggsim/aggsim/sim/internal/mac/tsch"
)

func defaultTSCH() MAC {
	return MAC{
		Schedule: "minimal", Channels: 4, Backoff: "all-cells", BeaconPeriod: 16 * time.Second, KeepAlive: time.Minute,
		Retries: 7, QueueMessages: 16, MinBackoffExponent: 1, MaxBackoffExponent: 5,
	}
}

func configureTSCH(c *Config) (mac.Config, error) {
	m := &c.MAC
	schedule, _ := tschmac.Lookup(m.Schedule)
	switch {
	case tschmac.HoppingSequence(m.Channels) == nil:
		return nil, option.Errorf("mac.channels", "the hopping sequence has 1, 2, 4 or 16 channels, not %d", m.Channels)
	case m.Schedule == "planned" && c.HopDeadline > 0:
		return nil, option.Errorf("hop_deadline", "under schedule: planned a stop's cells are its deadline; leave this key out")
	}
	return tschmac.Config{
		Schedule: schedule, Slotframe: m.Slotframe, Channels: m.Channels, BackoffInReceiverCells: m.Backoff == "receiver-cells",
		BeaconPeriod: m.BeaconPeriod, KeepAlive: m.KeepAlive,
		Retries: m.Retries, QueuePackets: m.QueueMessages, MinBE: m.MinBackoffExponent, MaxBE: m.MaxBackoffExponent,
	}, m.checkExponents()
}
