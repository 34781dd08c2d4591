package sim

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// testbedRow is one experiment of Elsts and others (2020) on FIT IoT-LAB, with its results in percent.
type testbedRow struct {
	network, scheduler  string
	slotframe           int
	delivery, dutyCycle float64
}

func testbedRows(t *testing.T) (rows []testbedRow) {
	file := must(os.Open(fixture.Data(t, "hardware/results.csv")))
	defer file.Close()
	for _, cells := range must(csv.NewReader(file).ReadAll())[1:] {
		number := func(i int) float64 { return must(strconv.ParseFloat(cells[i], 64)) }
		rows = append(rows, testbedRow{cells[0], cells[1], int(number(2)), number(3), number(4)})
	}
	return rows
}

// testbedSchedulers says how each of the experiment's schedulers is modelled.
func testbedSchedulers() map[string]func(*MAC, *RPL) {
	return map[string]func(*MAC, *RPL){
		"orchestra_rb_nonstoring": func(_ *MAC, r *RPL) { r.Downward = "non-storing" },
		"orchestra_rb_storing":    func(m *MAC, _ *RPL) { m.Version = "4.9" },
		"orchestra_sb":            func(m *MAC, _ *RPL) { m.Rule = "sender" },
		"alice":                   func(m *MAC, _ *RPL) { m.Schedule = "alice" },
		"alice_rx":                func(m *MAC, _ *RPL) { m.Schedule = "alice" }, // its channel offsets are the receivers'
	}
}

// simulate returns the means over some seeds, in percent. Without positions, strengths follow from the probabilities alone.
func (row testbedRow) simulate(t *testing.T, seeds int) (delivered, dutyCycle float64) {
	c := config(cc2420, tsch, measured)
	c.Warmup, c.Rounds, c.Period, c.Jitter, c.ReadingBytes = 30*time.Minute, 280, 6*time.Second, 6*time.Second, 4
	c.Radio.StartUp = 150 * time.Microsecond // what the M3 node's driver allows
	c.Channel.Path = fixture.Data(t, "hardware/"+row.network+"-links.csv")
	c.MAC.Schedule, c.MAC.Slotframe = "orchestra", row.slotframe
	c.MAC.QueueMessages, c.MAC.MaxBackoffExponent, c.MAC.KeepAlive = 8, 3, 30*time.Second
	rpl := DefaultRPL()
	rpl.Merge, rpl.Neighbours, rpl.Variant, rpl.Downward = false, 50, "classic", "storing"
	testbedSchedulers()[row.scheduler](&c.MAC, &rpl)

	network := must(topology.Read(c.Channel.Path, topology.ReadOptions{})).Network
	root, _ := network.Node("1")
	var sources []topology.Source
	for v := range topology.Node(network.Len()) {
		if v != root {
			sources = append(sources, topology.Source{Node: v, Weight: 1})
		}
	}
	problem := must(routing.NewProblem(network, []topology.Node{root}, sources))
	for seed := range uint64(seeds) {
		field := must(NewField(network, problem.Sinks(), 0, c, seed))
		r := run(t, Job{Field: field, Problem: problem, Protocol: rpl, Function: function("linear"), Seed: seed})
		delivered += 100 * delivery(r) / float64(seeds)
		dutyCycle += 100 * r.DutyCycle / float64(seeds)
	}
	return delivered, dutyCycle
}

func TestAgreementWithTheTestbed(t *testing.T) {
	rows, seeds := testbedRows(t), 10
	if os.Getenv("AGGSIM_REQUIRE_TOOLS") == "" {
		rows, seeds = slices.DeleteFunc(rows, func(r testbedRow) bool { return r.network != "sparse" || r.slotframe != 19 }), 2
	}
	var points, worst, percent float64
	for _, row := range rows {
		delivered, dutyCycle := row.simulate(t, seeds)
		t.Logf("| %s | `%s` | %d | **%.1f**, %.1f | **%.2f**, %.2f |",
			row.network, row.scheduler, row.slotframe, delivered, row.delivery, dutyCycle, row.dutyCycle)
		points += math.Abs(delivered-row.delivery) / float64(len(rows))
		worst = max(worst, math.Abs(delivered-row.delivery))
		percent += 100 * math.Abs(dutyCycle/row.dutyCycle-1) / float64(len(rows))
	}
	t.Logf("delivery is off by %.1f points on average and %.1f at worst, and the duty cycle by %.1f%%", points, worst, percent)
	if points > 5 || worst > 15 || percent > 15 {
		t.Error("the limits are 5 points, 15 points and 15%")
	}
}
