package sim

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/mac"
	tschmac "github.com/aggsim/aggsim/sim/internal/mac/tsch"
)

func defaultTSCH() MAC {
	return MAC{
		Schedule: "minimal", Channels: 4, Backoff: "all-cells", BeaconPeriod: 16 * time.Second, KeepAlive: time.Minute,
		Rule: "receiver", Version: "4.8", GuardTime: 2200 * time.Microsecond, LearnDrift: true,
		CommonSlotframe: tschmac.CommonSlots,
		Retries:         7, QueueMessages: 16, MinBackoffExponent: 1, MaxBackoffExponent: 5, Delivery: 0.999, MaxCells: 256,
	}
}

// withTSCHDefaults fills in the keys that a MAC lacks if it was written out in Go before they were added.
// It also hides the name of a custom scheduler from the checks of the built-in ones.
func (m MAC) withTSCHDefaults() MAC {
	if usual := defaultTSCH(); m.Kind == tsch {
		m.Rule, m.Version = cmp.Or(m.Rule, usual.Rule), cmp.Or(m.Version, usual.Version)
		m.GuardTime = cmp.Or(m.GuardTime, usual.GuardTime)
		m.Delivery, m.MaxCells = cmp.Or(m.Delivery, usual.Delivery), cmp.Or(m.MaxCells, usual.MaxCells)
		m.CommonSlotframe = cmp.Or(m.CommonSlotframe, usual.CommonSlotframe)
		if m.Scheduler != nil {
			m.Schedule = usual.Schedule
		}
	}
	return m
}

func configureTSCH(c *Config) (mac.Config, error) {
	m := c.MAC.withTSCHDefaults()
	rules := map[string]tschmac.Rule{"receiver": tschmac.ReceiverBased, "sender": tschmac.SenderBased, "link": tschmac.LinkBased}
	schedule, _ := tschmac.Lookup(m.Schedule)
	if m.Scheduler != nil {
		if err := m.Scheduler.check(); err != nil {
			return nil, err
		}
		schedule = m.Scheduler.schedule()
	}
	switch {
	case tschmac.HoppingSequence(m.Channels) == nil:
		return nil, option.Errorf("mac.channels", "the hopping sequence has 1, 2, 4 or 16 channels, not %d", m.Channels)
	case m.Schedule == "msf" && m.Slotframe > 0 && m.Slotframe < 4:
		return nil, option.Errorf("mac.slotframe", "msf needs 4 slots or more: the minimal cell, two autonomous ones and one to negotiate")
	case (m.Schedule == "planned" || m.Schedule == "optimized") && c.HopDeadline > 0:
		return nil, option.Errorf("hop_deadline", "under schedule: %s a stop's cells are its deadline; leave this key out", m.Schedule)
	}
	return tschmac.Config{
		Schedule: schedule, Slotframe: m.Slotframe, CommonSlotframe: m.CommonSlotframe, Hopping: tschmac.HoppingSequence(m.Channels),
		Rule: rules[m.Rule], Since49: m.Version == "4.9", BackoffInReceiverCells: m.Backoff == "receiver-cells",
		BeaconPeriod: m.BeaconPeriod, KeepAlive: m.KeepAlive, GuardTime: m.GuardTime, DriftPPM: m.DriftPPM, LearnDrift: m.LearnDrift,
		Traffic: tschmac.Traffic{
			Period: c.Period, Jitter: c.Jitter, Sporadic: c.Reporting.Kind == onEvents, Delivery: m.Delivery, MaxCells: m.MaxCells,
		},
		Retries: m.Retries, QueuePackets: m.QueueMessages, MinBE: m.MinBackoffExponent, MaxBE: m.MaxBackoffExponent,
	}, m.checkExponents()
}

// hopWithin keeps TSCH to the channels on which a trace was measured, if it names any.
func (f *Field) hopWithin(measured []int) {
	c, hops := f.mac.(tschmac.Config)
	if !hops {
		return
	}
	sequence := tschmac.HoppingWithin(len(c.Hopping), measured)
	if len(sequence) > 0 && !slices.Equal(sequence, c.Hopping) {
		f.notes = append(f.notes, fmt.Sprintf("The trace lacks some of the channels %v, so TSCH hops over %v.", c.Hopping, sequence))
		c.Hopping = sequence
		f.mac = c
	}
}
