package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// standardBER is the formula of IEEE 802.15.4 as it is printed.
func standardBER(sinr float64) float64 {
	sum := 0.0
	for i := 2; i <= 16; i++ {
		sum += math.Pow(-1, float64(i)) * float64(combin.Binomial(16, i)) * math.Exp(20*sinr*(1/float64(i)-1))
	}
	return 8.0 / 15 / 16 * sum
}

func TestErrorCurveIsTheStandards(t *testing.T) {
	c := config(cc2420, ideal, logDistance)
	c.Channel.ShadowingDB, c.Radio.SensitivityDBm = 0, -120
	for metres := 40.0; metres < 120; metres += 1.37 {
		channel := line(c, 1, metres).Field.channel.(*phy.LogDistance)
		want := -8 * math.Log1p(-standardBER(channel.SNR(0, 1)))
		wantWithin(t, "hazard of a byte", -math.Log(channel.Delivery(0, 1, 1, phy.Mean())), want, 1e-4*want+1e-15)
	}
}

func TestLogDistanceLosesFramesByTheErrorCurve(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma} {
		c := config(firstOrder, mac, logDistance)
		c.Rounds, c.MAC.Retries, c.Channel.ShadowingDB, c.Radio.SensitivityDBm = 20_000, 0, 0, -110
		r := run(t, line(c, 1, 85))
		bytes := map[bool]float64{true: 32, false: 49}[mac == ideal]
		snr := math.Pow(10, (-55-24*math.Log10(85)+100)/10)
		wantWithin(t, mac, delivery(r), math.Pow(1-standardBER(snr), 8*bytes), 0.012)
		if r.Lost[LostChannel] != r.Lost.Total() {
			t.Errorf("%s lost %v", mac, r.Lost)
		}
	}
}

// The default radio's −95 dBm is reached at 46.4 m.
func TestNothingBelowTheSensitivityIsReceived(t *testing.T) {
	for _, mac := range []string{ideal, csma} {
		c := config(cc2420, mac, logDistance)
		c.Channel.ShadowingDB = 0
		within, beyond := run(t, line(c, 1, 46)), run(t, line(c, 1, 47))
		if within.Delivered != 10 || len(within.Notes) > 0 || beyond.Lost[LostChannel] != 10 || !strings.Contains(beyond.Notes[0], "etx") {
			t.Errorf("%s: %+v and %+v", mac, within, beyond)
		}
	}
}

func TestShadowingIsNormalAndTheSameBothWays(t *testing.T) {
	job := placed(config(cc2420, csma, logDistance), 1e3, scattered(rand.New(rand.NewPCG(1, 1)), topology.Point{}, 150, 500)...)
	c := job.Field.channel.(*phy.LogDistance)
	var shadows []float64
	for u := range int32(151) {
		for v := range u {
			if c.SNR(u, v) != c.SNR(v, u) {
				t.Fatalf("nodes %d and %d differ", u, v)
			}
			shadows = append(shadows, 10*math.Log10(c.SNR(u, v))-(45-24*math.Log10(max(1, job.Field.length(u, v)))))
		}
	}
	mean, deviation := stat.MeanStdDev(shadows, nil)
	wantWithin(t, "mean", mean, 0, 0.12)
	wantWithin(t, "deviation", deviation, 4, 0.1)
	wantWithin(t, "excess kurtosis", stat.ExKurtosis(shadows, nil), 0, 0.15)
}

func TestReceiversAreAllWhoHearAndNoMore(t *testing.T) {
	c := config(cc2420, csma, logDistance)
	c.Radio.PowerDBm = -25
	job := onProblem(c, fixture.Field(t, rand.New(rand.NewPCG(2, 2)), 900, 5))
	reach, channel := math.Pow(10, (-25-55+110+3*4)/24.0), job.Field.channel.(*phy.LogDistance)
	for u := range int32(900) {
		var want []int32
		for v := range int32(900) {
			if v != u && job.Field.length(u, v) <= reach && channel.SNR(u, v) >= 0.1 {
				want = append(want, v)
			}
		}
		if got := job.Field.channel.Receivers(u, phy.Mean(), nil).Nodes; !slices.Equal(got, want) {
			t.Fatalf("node %d is heard by %v, want %v", u, got, want)
		}
	}
}

func TestDiskLossOverHopsAndRetries(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma} {
		c := config(firstOrder, mac, disk)
		c.Rounds, c.Channel.Loss, c.MAC.Retries = 20_000, 0.4, 1
		r := run(t, only(line(c, 3, 10), topology.Source{Node: 3, Weight: 1}))
		// Two attempts cross a hop with probability 0.84. Under CSMA a repeat after a lost acknowledgement may get in the way of the next hop.
		margin := map[bool]float64{true: 0.06, false: 0.012}[mac == csma]
		wantWithin(t, mac, delivery(r), 0.84*0.84*0.84, margin)
	}
}

func TestMeasuredChannelHasADirection(t *testing.T) {
	c := config(firstOrder, ideal, measured)
	c.Rounds, c.Channel.Path = 20_000, writeFile(t, "2 1 0.8\n1 2 0.5\n3 2 1\n")
	job := only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1})
	wantWithin(t, "delivery", delivery(run(t, job)), 0.8, 0.01)
	etx := must(job.Field.ETXCosts())
	cost, _ := etx.Cost(0, 1)
	wantNear(t, "etx", cost, 1/(0.8*0.5))
	if _, kept := etx.Cost(1, 2); kept {
		t.Error("a link that no acknowledgement crosses has an ETX")
	}
}

func TestETXIsTheNumberOfFramesThatCSMASends(t *testing.T) {
	for _, channel := range []string{disk, logDistance} {
		c := config(firstOrder, csma, channel)
		c.Rounds, c.MAC.Retries, c.Channel.Loss, c.Channel.ShadowingDB, c.Radio.SensitivityDBm = 10_000, 60, 0.3, 0, -110
		job := line(c, 1, 85)
		etx, _ := must(job.Field.ETXCosts()).Cost(0, 1)
		r := run(t, job)
		wantWithin(t, channel, float64(r.Frames)/1e4, etx, 0.025*etx)
		if r.Delivered != 10_000 || etx < 1.5 {
			t.Errorf("%s: %d delivered at an ETX of %v", channel, r.Delivered, etx)
		}
	}
}

func TestETXHelpsInTheIntelLab(t *testing.T) {
	network := must(must(topology.Read(fixture.Data(t, "deployments/intel_mote_locs.txt"), topology.ReadOptions{})).Network.Connect(math.Inf(1)))
	c := config(cc2420, tdma, measured)
	c.Rounds, c.MAC.Retries, c.Channel.Path = 50, 3, fixture.Data(t, "deployments/intel_connectivity.txt")
	field := must(NewField(network, []int32{0}, math.Inf(1), c, 1))
	etx := must(field.ETXCosts())
	var sources []topology.Source
	dist, _ := etx.ShortestPaths(0)
	for v := 1; v < len(dist); v++ {
		if !math.IsInf(dist[v], 1) {
			sources = append(sources, topology.Source{Node: int32(v), Weight: 1})
		}
	}
	ratio := func(n *topology.Network) float64 {
		return delivery(run(t, Job{Field: field, Problem: must(routing.NewProblem(n, []int32{0}, sources)), Protocol: Follow(routing.SPT{}, nil, 1), Function: function("constant")}))
	}
	if byETX, byDistance := ratio(etx), ratio(network); len(sources) < 50 || byETX < byDistance+0.2 {
		t.Errorf("%d sources deliver %.2f by ETX and %.2f by distance", len(sources), byETX, byDistance)
	}
}

// wrapped hides a channel's type.
type wrapped struct{ phy.Channel }

func TestAChannelIsUsedThroughItsInterfaceAlone(t *testing.T) {
	table := writeFile(t, "1 2 0.9\n2 1 0.8\n2 3 1\n3 2 0.7\n3 1 0.2\n3 4 1\n4 3 1\n")
	trace := writeFile(t, "{}\ndatetime,src,dst,channel,mean_rssi,pdr\n"+
		"2020-01-01T00:00:00,1,2,,-70,1\n2020-01-01T00:00:00,2,1,,-70,1\n2020-01-01T00:15:05,2,1,,-90,0.2\n")
	for _, mac := range allMACs() {
		for _, channel := range [][2]string{{disk}, {logDistance}, {measured, table}, {measured, trace}} {
			for _, onAir := range []bool{false, true} {
				c := config(telosB, mac, channel[0])
				c.Period, c.Channel.Loss, c.Channel.Path = time.Minute, 0.2, channel[1]
				job := line(c, 3, 25)
				if onAir {
					job.Protocol = DefaultCTP()
				}
				want := run(t, job)
				job.Field.channel = wrapped{job.Field.channel}
				got := run(t, job)
				if want.Delivered == 0 || fmt.Sprint(got.Nodes, got.Lost, got.Notes) != fmt.Sprint(want.Nodes, want.Lost, want.Notes) {
					t.Errorf("%s on %s: wrapped %+v, plain %+v", mac, channel[0], got, want)
				}
			}
		}
	}
}

// k7 returns a trace of one moment from rows of sender, receiver, channel, RSSI and probability.
func k7(t *testing.T, rows ...string) string {
	const date = "\n2020-01-01T00:00:00,"
	return writeFile(t, "{}\ndatetime,src,dst,channel,mean_rssi,pdr"+date+strings.Join(rows, date))
}

func TestNoFrameCrossesAChannelThatWasNotMeasured(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma, lpl} {
		c := config(firstOrder, mac, measured)
		c.Period = time.Minute
		c.Channel.Path = k7(t, "1,2,11,-70,1", "2,1,11,-70,1", "1,3,26,-70,0.8", "3,1,26,-70,0.5", "3,1,11,-70,1")
		job := only(star(c, 2), topology.Source{Node: 1, Weight: 1})
		if r := run(t, job); r.Lost[LostChannel] != 10 || strings.Contains(strings.Join(job.Field.Notes(), ""), "no frame arrives") {
			t.Errorf("%s: %+v, %q", mac, r, job.Field.Notes())
		}
		etx := must(job.Field.ETXCosts())
		if cost, _ := etx.Cost(0, 2); etx.Links() != 1 || !near(cost, 1/(0.8*0.5)) {
			t.Errorf("%s: %d links, and an ETX of %v", mac, etx.Links(), cost)
		}
		c.Channel.Path = k7(t, "1,2,11,-70,1", "2,1,11,-70,1")
		job = line(c, 1, 10)
		if r := run(t, job); r.Delivered > 0 || !strings.Contains(strings.Join(job.Field.Notes(), ""), "no frame arrives") {
			t.Errorf("%s: %+v, %q", mac, r, job.Field.Notes())
		}
	}
}

// Nodes 2 and 3 cannot hear each other, and send to the sink at the same moment. Node 2 is far stronger there.
func TestTheStrongerFrameSurvivesOnMeasuredLinks(t *testing.T) {
	files := map[string]string{
		"probabilities": writeFile(t, "2 1 1\n1 2 1\n3 1 0.45\n1 3 1\n"),
		"rssi column":   writeFile(t, "from,to,prr,RSSI (dBm)\n2,1,1,-50\n1,2,1,-50\n3,1,1,-85\n1,3,1,-85\n"),
		"tossim":        writeFile(t, "gain 2 1 -50\ngain 1 2 -50\ngain 3 1 -85\ngain 1 3 -85\n"),
		"k7":            k7(t, "2,1,,-50,1", "1,2,,-50,1", "3,1,,-85,1", "1,3,,-85,1"),
	}
	for name, path := range files {
		for _, mac := range []string{csma, lpl, tsch} {
			for _, capture := range []bool{true, false} {
				c := config(cc2420, mac, measured)
				c.Rounds, c.Period, c.Channel.Path, c.MAC.Retries = 20, 7*time.Second, path, 0
				c.MAC.MinBackoffExponent, c.MAC.LearnPhases = 0, false
				if !capture {
					c.Channel.Capture = &capture
				}
				job := placed(c, 100, topology.Point{}, topology.Point{X: 1}, topology.Point{X: -90})
				job.Protocol = Direct{}
				if name != "probabilities" {
					wantWithin(t, name, job.Field.channel.RSSIDBm(1, 0, phy.Mean()), -50, 1e-4)
				}
				_, records := traced(t, job)
				arrived := len(where(events(records, "frame"), func(r record) bool { return r.Node == "2" && r.Outcome == "received" }))
				if capture && arrived < 18 || !capture && arrived > 2 {
					t.Errorf("%s under %s, capture %v: %d of node 2's 20 frames arrived", name, mac, capture, arrived)
				}
			}
		}
	}
}

func TestCoojasMediaHaveNoCaptureUnlessAskedFor(t *testing.T) {
	mote := func(id, x string) string {
		return "<mote><interface_config><x>" + x + "</x><y>0</y></interface_config>" +
			"<interface_config><id>" + id + "</id></interface_config></mote>"
	}
	c := config(cc2420, csma, measured)
	c.Channel.Path = writeFile(t, "<simconf><simulation><radiomedium>org.contikios.cooja.radiomediums.UDGM"+
		"<transmitting_range>50</transmitting_range></radiomedium>"+mote("1", "0")+mote("2", "10")+"</simulation></simconf>")
	usual := line(c, 1, 10).Field.channel.Properties().Overlap
	c.Channel.Capture = new(true)
	if asked := line(c, 1, 10).Field.channel.Properties().Overlap; usual != phy.Destructive || asked != phy.Capture {
		t.Errorf("overlap is %v by default, and %v with capture", usual, asked)
	}
}

// The CCA threshold is −95 dBm, and says nothing about strengths that are only estimated or are a radio's raw readings.
func TestOnlyAGivenStrengthCanBeTooWeakToWakeANode(t *testing.T) {
	for rssi, links := range map[string]int{"-85": 1, "-110": 0, "": 1, "12": 1, "weak": 1} {
		c := config(nrf52840, lpl, measured)
		c.Period, c.Channel.Path = time.Minute, writeFile(t, "from,to,prr,rssi\n1,2,0.8,"+rssi+"\n2,1,0.8,"+rssi+"\n")
		job := line(c, 1, 10)
		if got, r := must(job.Field.ETXCosts()).Links(), run(t, job); got != links || r.Delivered != 10*links {
			t.Errorf("rssi %q: %d links have an ETX, and %d readings arrive", rssi, got, r.Delivered)
		}
	}
}
