package sim

import (
	"strings"
	"testing"
	"time"
)

const leapYear = 366 * 24 * time.Hour

// slowProtocols send so few control frames that centuries take no time. Diffusion's periods follow that of the readings.
func slowProtocols() []Protocol {
	c, g := DefaultCTP(), DefaultTAG()
	c.BeaconIntervalMax, g.FloodPeriod = leapYear, leapYear
	return []Protocol{c, g, DefaultDiffusion()}
}

func TestProtocolsDeliverUpToTheEndOfTheClock(t *testing.T) {
	for _, p := range slowProtocols() {
		for _, mac := range []string{ideal, tdma, csma, lpl} {
			c := onAirConfig(telosB, mac, disk)
			c.Period, c.Jitter, c.Rounds = leapYear, time.Hour, 289
			if r := run(t, under(p, line(c, 3, 10))); r.Delivered != 3*289 || r.Routing.ParentChanges > 0 {
				t.Errorf("%T over %s: %d readings were delivered and %v lost, with %+v", p, mac, r.Delivered, r.Lost, r.Routing)
			}
		}
	}
}

func TestARunBeyondTheEndOfTheClockIsRefused(t *testing.T) {
	c := onAirConfig(telosB, ideal, disk)
	c.Period, c.Rounds = leapYear, 290
	for _, p := range append(slowProtocols(), DefaultRPL()) {
		_, err := Run(t.Context(), under(p, line(c, 1, 10)))
		wantError(t, err, "290 years, which is 289 rounds")
	}
	c.MAC.Reset(tsch)
	_, err := Run(t.Context(), line(c, 1, 10))
	wantError(t, err, "290 years")
}

func TestARunUntilADeathStopsAtTheEndOfTheClock(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Period, c.Rounds, c.BatteryJ = leapYear, UntilFirstDeath, 1
	r := run(t, under(DefaultDiffusion(), line(c, 2, 10)))
	if r.Rounds != 289 || r.Delivered != 2*289 || !strings.Contains(strings.Join(r.Notes, " "), "290 years") {
		t.Errorf("%d rounds delivered %d readings, with the notes %q", r.Rounds, r.Delivered, r.Notes)
	}
}

// The clock wraps round after 583 of these rounds. A sender that then missed its neighbour's phase would need more frames.
func TestLPLKeepsItsPhasesWhenTheClockWraps(t *testing.T) {
	c := config(telosB, lpl, disk)
	c.Period, c.Rounds = leapYear, 1200
	if r := run(t, line(c, 1, 10)); r.Delivered != 1200 || r.Frames != 1200 {
		t.Errorf("%d readings were delivered in %d frames", r.Delivered, r.Frames)
	}
}
