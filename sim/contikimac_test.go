package sim

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// contikiMACConfig is the peer's set-up: Sky motes that each send a frame of 67 bytes at a random moment of each period.
func contikiMACConfig(period time.Duration, rounds int) Config {
	c := config(telosB, lpl, disk)
	c.Radio.StartUp, c.ReadingBytes, c.Period, c.Jitter, c.Rounds = 183*time.Microsecond, 50, period, period, rounds
	return c
}

// The peer is ContikiMAC of Contiki 3.0 on emulated Sky motes in Cooja. With -v this prints the manual's table.
func TestLPLIsNearContikiMAC(t *testing.T) {
	const seeds = 40
	pair := func(c Config) Job { return line(c, 1, 40) }
	for _, c := range []struct {
		name   string
		job    func(Config) Job
		period time.Duration
		phases bool
		// The peer's figures are means over the nodes but the sink.
		latencyMS, dutyPercent, sendingPercent float64
	}{
		{"Pair, without phases", pair, 2 * time.Second, false, 80.2, 4.29, 2.47},
		{"Pair", pair, 2 * time.Second, true, 86.1, 1.66, 0.445},
		{"Line of 5", func(c Config) Job { return under(MTE{}, line(c, 4, 40)) }, 10 * time.Second, true, 212, 1.24, 0.234},
		{"Star of 6", func(c Config) Job { return star(c, 5) }, 10 * time.Second, true, 96.5, 0.889, 0.091},
	} {
		var latencyMS, duty, sending, delivered float64
		for seed := range uint64(seeds) {
			config := contikiMACConfig(c.period, 100)
			config.MAC.LearnPhases = c.phases
			job := c.job(config)
			job.Seed = seed
			r := run(t, job)
			latencyMS += 1000 * latency(r) / seeds
			duty += 100 * r.DutyCycle / seeds
			sending += 100 * r.Energy.SendJ / 58.5e-3 / r.DurationS / float64(len(r.Nodes)-1) / seeds
			delivered += delivery(r) / seeds
		}
		wantWithin(t, c.name+": delivery", delivered, 1, 0.005)
		wantWithin(t, c.name+": latency", latencyMS, c.latencyMS, 0.2*c.latencyMS)
		wantWithin(t, c.name+": duty cycle", duty, c.dutyPercent, 0.3*c.dutyPercent)
		t.Logf("| %s | %v | **%.0f**, %.0f | **%.2f**, %.2f | **%.2f**, %.2f |",
			c.name, c.period, latencyMS, c.latencyMS, duty, c.dutyPercent, sending, c.sendingPercent)
	}
	idle := run(t, only(line(contikiMACConfig(time.Minute, 1), 3, 40), topology.Source{Node: 1, Weight: 1})).Nodes[3]
	wantWithin(t, "idle duty cycle", 100*idle.DutyCycle, 0.696, 0.696/3)
	t.Logf("| Idle | | | **%.2f**, 0.70 | |", 100*idle.DutyCycle)
}
