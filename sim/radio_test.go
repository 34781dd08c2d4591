package sim

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/sim/internal/phy"
)

// linkAt returns one source whose signal reaches the sink at the given power.
func linkAt(radio string, signalDBm float64, change func(*Config)) Job {
	c := config(radio, ideal, logDistance)
	c.Channel.ShadowingDB, c.Channel.Loss1mDB, c.ReadingBytes = 0, -signalDBm, 20
	change(&c)
	return line(c, 1, 1)
}

func TestErrorCurveMeetsTheSensitivity(t *testing.T) {
	arrives := func(job Job) float64 { return job.Field.channel.Delivery(1, 0, 20, phy.Mean()) }
	for radio, sensitivity := range map[string]float64{telosB: -95, nrf52840: -100} {
		asItIs := func(*Config) {}
		wantWithin(t, radio+" at its sensitivity", arrives(linkAt(radio, sensitivity, asItIs)), 0.99, 1e-5)
		wantWithin(t, radio+" at a sensitivity that is set", arrives(linkAt(radio, -88, func(c *Config) { c.Radio.SensitivityDBm = -88 })), 0.99, 1e-5)

		// The standard's formula, 2 dB below the sensitivity.
		snr, sum, binomial := math.Pow(10, (phy.SensitivitySNRDB-2)/10), 0.0, 16.0
		for i := 2.0; i <= 16; i++ {
			binomial *= (17 - i) / i
			sum += math.Pow(-1, i) * binomial * math.Exp(20*snr*(1/i-1))
		}
		want := math.Pow(1-sum/30, 160)
		if want < 0.3 || want > 0.7 {
			t.Fatalf("a link of %v is not of middling quality", want)
		}
		job := linkAt(radio, sensitivity-2, func(c *Config) { c.Rounds = 4000 })
		wantWithin(t, radio+" delivery below its sensitivity", delivery(run(t, job)), want, 0.03)
	}
	if p := arrives(linkAt(cc2420, -95.1, func(*Config) {})); p != 0 {
		t.Errorf("the cc2420 receives %v of the frames below its sensitivity", p)
	}
}

// ns-3 defines sensitivity in the same way, and gives -106.58 dBm for its thermal noise of -106.9866 dBm.
func TestNoiseFloorFollowsFromTheSensitivityAsInNS3(t *testing.T) {
	r := Radio{Kind: telosB, SensitivityDBm: -106.58}
	_, noise := r.thresholds()
	wantWithin(t, "noise floor", noise, -106.9866, 0.005)
}

func TestChipsDrawTheirCurrentsAtThreeVolts(t *testing.T) {
	for _, chip := range []struct {
		kind                               string
		dBm, sendMA, receiveMA, sleepMicro float64
	}{
		{telosB, 0, 19.5, 21.8, 21}, {telosB, -25, 10.9, 21.8, 21},
		{nrf52840, 0, 6.4, 6.53, 3.16}, {nrf52840, 8, 16.4, 6.53, 3.16},
	} {
		c := config(chip.kind, ideal, disk)
		c.Rounds, c.Radio.PowerDBm = 1, chip.dBm
		const air = 32 * 32e-6 // the relay receives one reading and sends two
		relay := run(t, line(c, 2, 10)).Nodes[1]
		wantNear(t, chip.kind+" send", relay.SendJ, 3*chip.sendMA*1e-3*2*air)
		wantNear(t, chip.kind+" receive", relay.ReceiveJ, 3*chip.receiveMA*1e-3*air)
		wantNear(t, chip.kind+" sleep", relay.SleepJ, 3*chip.sleepMicro*1e-6*(1-3*air))
	}
	c := config(nrf52840, ideal, disk)
	c.Radio.PowerDBm = -1
	wantError(t, c.Validate(), "the nrf52840 sends at 8, 4, 0, -4, -8, -12, -16, -20 or -40 dBm, not -1")
}
