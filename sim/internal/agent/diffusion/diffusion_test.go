package diffusion

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

const (
	sink, me, origin = 0, 1, 9
	ms, s            = time.Millisecond, time.Second
)

// rig is diffusion on a fake host, with a reading every 5 s. Tests speak for the neighbours of the node me.
type rig struct {
	*agenttest.Host
	d *diffusion
	// interest and reinforcement are the numbers of the latest.
	interest, reinforcement int32
}

// newRig makes me a relay, without merging and with local repair, unless an option says otherwise.
func newRig(t *testing.T, seed uint64, options ...func(*agenttest.Host, *Config)) *rig {
	h := agenttest.New(t, origin+1, seed)
	h.Settings.Period, h.Nodes[me].Source = 5*s, false
	c := Config{InterestPeriod: -1, ExploratoryPeriod: -1, LocalRepair: true, HeaderBytes: 24}
	for _, option := range options {
		option(h, &c)
	}
	return &rig{Host: h, d: h.Attach(c.New, me).(*diffusion)}
}

func asSource(h *agenttest.Host, _ *Config)      { h.Nodes[me].Source = true }
func secondSink(h *agenttest.Host, _ *Config)    { h.Nodes[8].Sink = true }
func slowMAC(h *agenttest.Host, _ *Config)       { h.HopDelay = 2 * s }
func slowReadings(h *agenttest.Host, _ *Config)  { h.Settings.Period = time.Minute }
func merging(_ *agenttest.Host, c *Config)       { c.Merge = true }
func withoutRepair(_ *agenttest.Host, c *Config) { c.LocalRepair = false }
func byUnicast(_ *agenttest.Host, c *Config)     { c.Unicast = true }

// rarely leaves a test room before gradients expire and sources explore.
func rarely(_ *agenttest.Host, c *Config) {
	c.InterestPeriod, c.ExploratoryPeriod = time.Hour, time.Hour
}

// interests hands me a new interest from each neighbour.
func (r *rig) interests(from ...agent.Node) {
	r.interest++
	for _, u := range from {
		r.d.receiveInterest(me, u, r.interest)
	}
}

func (r *rig) exploration() *exploration {
	return &exploration{origin, slices.Repeat([]agent.Node{agent.None}, r.Len())}
}

// reinforce has each neighbour in turn reinforce a path that comes to me from the origin.
func (r *rig) reinforce(from ...agent.Node) {
	for _, u := range from {
		x := r.exploration()
		x.supplier[me] = origin
		r.reinforcement++
		r.d.receivePositive(me, u, reinforcement{x, r.reinforcement})
	}
}

// addressees returns where the packets of one kind from me went.
func addressees(packets []*agenttest.Packet, kind string) (to []agent.Node) {
	for _, p := range agenttest.Select(packets, me, kind) {
		to = append(to, p.To)
	}
	return to
}

// during returns what is sent in a call.
func (r *rig) during(call func()) []*agenttest.Packet {
	before := len(r.Packets)
	call()
	return slices.Clone(r.Packets[before:])
}

func wantNodes(t *testing.T, what string, got []agent.Node, want ...agent.Node) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

// wantUniform checks that a time lies within bounds for all seeds, and comes near to both.
func wantUniform(t *testing.T, what string, low, high time.Duration, draw func(seed uint64) time.Duration) {
	t.Helper()
	var all []time.Duration
	for seed := range uint64(80) {
		all = append(all, draw(seed))
	}
	least, most, margin := slices.Min(all), slices.Max(all), (high-low)/12
	if least < low || least > low+margin || most < high-margin || most > high {
		t.Errorf("%s is %v to %v, want %v to %v", what, least, most, low, high)
	}
}

func TestTheWaitBetweenInterestsDoublesUpToSixPeriods(t *testing.T) {
	for i, mean := range []time.Duration{30 * s, 60 * s, 120 * s, 240 * s, 360 * s, 360 * s} {
		wantUniform(t, "the wait", mean/2-50*ms, mean*3/2+50*ms, func(seed uint64) time.Duration {
			r := newRig(t, seed, slowReadings)
			r.d.Start(sink)
			sent := r.Run(time.Hour)
			return sent[i+1].At - sent[i].At
		})
	}
}

func TestAutomaticPeriodsAreNeverShorterThanThoseOfNS2(t *testing.T) {
	d := newRig(t, 1, func(h *agenttest.Host, _ *Config) { h.Settings.Period = s }).d
	if d.InterestPeriod != 30*s || d.ExploratoryPeriod != 60*s || d.checkPeriod != 10*s {
		t.Errorf("with a reading a second they are %v, %v and %v", d.InterestPeriod, d.ExploratoryPeriod, d.checkPeriod)
	}
}

func TestAllSinksFloodTheSameInterest(t *testing.T) {
	r := newRig(t, 1, secondSink)
	r.d.Start(sink)
	r.d.Start(8)
	r.d.receiveInterest(8, me, 5)
	sent := r.Run(10 * s)
	if len(sent) != 2 || sent[0].From+sent[1].From != 8 || sent[0].Control != sent[1].Control || sent[0].Bytes != 36 {
		t.Errorf("the sinks sent %v", sent)
	}
}

func TestAnInterestIsPassedOnOnceAndMakesAGradientToEachSender(t *testing.T) {
	r := newRig(t, 1, byUnicast)
	r.interests(2, 3)
	r.d.receiveInterest(me, 4, 0)
	wantNodes(t, "the interest went to", addressees(r.Run(s), "interest"), agent.Broadcast)
	sent := r.during(func() { r.d.receiveExploratory(me, origin, r.exploration()) })
	wantNodes(t, "an exploratory message went to", addressees(sent, "exploratory"), 2, 3, 4)
}

func TestTheDelaysBeforeAMessageIsPassedOn(t *testing.T) {
	for _, c := range []struct {
		kind          string
		hopTime, mean time.Duration
	}{{"interest", ms, 100 * ms}, {"exploratory", ms, 50 * ms}, {"interest", 2 * s, s}, {"exploratory", 2 * s, s}} {
		wantUniform(t, "the delay of an "+c.kind, c.mean*3/4, c.mean*5/4, func(seed uint64) time.Duration {
			r := newRig(t, seed, func(h *agenttest.Host, _ *Config) { h.HopDelay = c.hopTime })
			r.interests(2)
			r.d.receiveExploratory(me, origin, r.exploration())
			return agenttest.Select(r.Run(2*s), me, c.kind)[0].At
		})
	}
}

func TestAGradientLastsFiveInterestPeriods(t *testing.T) {
	r := newRig(t, 1)
	r.reinforce(2, 3)
	r.Run(100 * s)
	r.interests(2)
	for _, c := range []struct {
		after     time.Duration
		parent    agent.Node
		negatives []agent.Node
	}{{50*s - 1, 3, nil}, {2, 2, nil}, {100*s - 2, 2, nil}, {2, agent.None, []agent.Node{agent.Broadcast}}} {
		if wantNodes(t, "negative reinforcements", addressees(r.Run(c.after), "negative"), c.negatives...); r.Parent(me) != c.parent {
			t.Errorf("at %v the parent is %d, want %d", r.Now(), r.Parent(me), c.parent)
		}
	}
}

func TestASourceFallsQuietWhenItsGradientsHaveExpired(t *testing.T) {
	r := newRig(t, 1, asSource)
	r.interests(2)
	r.Run(150*s + 100*ms)
	timers, running := []uint8{searchTimer, exploratoryTimer, expiryTimer}, func(id uint8) bool { return r.TimerRunning(me, id) }
	if sent := r.Run(time.Hour); len(sent) > 0 || slices.ContainsFunc(timers, running) {
		t.Errorf("it sent %v, or has timers running", sent)
	}
}

func TestARelayDoesNotExplore(t *testing.T) {
	r := newRig(t, 1)
	r.interests(2)
	wantNodes(t, "exploratory messages went to", addressees(r.Run(2*time.Minute), "exploratory"))
}

func TestOnlyTheFirstCopyOfAnExploratoryMessageIsPassedOnAndReinforced(t *testing.T) {
	r := newRig(t, 1)
	r.d.receiveExploratory(me, 4, r.exploration())
	wantNodes(t, "without a gradient it went to", addressees(r.Run(s), "exploratory"))
	r.interests(2, 3)
	x := r.exploration()
	r.d.receiveExploratory(me, 4, x)
	r.d.receiveExploratory(me, 5, x)
	if sent := agenttest.Select(r.Run(s), me, "exploratory"); len(sent) != 1 || sent[0].To != agent.Broadcast || sent[0].Bytes != 24+16 {
		t.Errorf("it went on as %v", sent)
	}
	sent := r.during(func() { r.d.receivePositive(me, 3, reinforcement{x, 1}) })
	if wantNodes(t, "the reinforcement went to", addressees(sent, "positive"), 4); r.Parent(me) != 3 {
		t.Errorf("the parent is %d", r.Parent(me))
	}
	x.origin = me
	wantNodes(t, "at the origin", addressees(r.during(func() { r.d.receivePositive(me, 3, reinforcement{x, 2}) }), "positive"))
}

func TestOnlyTheFirstSinkThatAnExploratoryMessageReachesAnswers(t *testing.T) {
	wantUniform(t, "the wait for the answer", 500*ms, 700*ms, func(seed uint64) time.Duration {
		r := newRig(t, seed, secondSink)
		x := r.exploration()
		r.d.receiveExploratory(8, 3, x)
		r.d.receiveExploratory(sink, 2, x)
		sent := r.Run(s)
		if len(sent) != 1 || sent[0].From != 8 || sent[0].To != 3 || sent[0].Kind != "positive" {
			t.Fatalf("the sinks sent %v", sent)
		}
		return sent[0].At
	})
}

func TestASourceWithAPathExploresEveryTwelvePeriods(t *testing.T) {
	for i := range 2 {
		wantUniform(t, "the wait", 6*time.Minute, 18*time.Minute, func(seed uint64) time.Duration {
			r := newRig(t, seed, asSource, slowReadings, byUnicast, func(_ *agenttest.Host, c *Config) { c.InterestPeriod = time.Hour })
			r.interests(2)
			r.reinforce(2)
			sent := append([]*agenttest.Packet{{}}, agenttest.Select(r.Run(time.Hour), me, "exploratory")...)
			return sent[i+1].At - sent[i].At
		})
	}
}

func TestASourceWithoutAPathExploresSoonAndBacksOff(t *testing.T) {
	waits := func(seed uint64, options ...func(*agenttest.Host, *Config)) [3]time.Duration {
		r := newRig(t, seed, append(options, asSource, rarely, byUnicast, withoutRepair)...)
		r.interests(2)
		sent := agenttest.Select(r.Run(10*time.Minute), me, "exploratory")
		return [3]time.Duration{sent[0].At, sent[1].At - sent[0].At, sent[2].At - sent[1].At}
	}
	wantUniform(t, "the first wait", 0, 10*s, func(seed uint64) time.Duration { return waits(seed)[0] })
	wantUniform(t, "the second", 10*s, 30*s, func(seed uint64) time.Duration { return waits(seed)[1] })
	wantUniform(t, "the third", 20*s, 60*s, func(seed uint64) time.Duration { return waits(seed)[2] })
	wantUniform(t, "the first under a slow MAC", 0, 32*s, func(seed uint64) time.Duration { return waits(seed, slowMAC)[0] })
}

func TestWhenANodeRepairsLocally(t *testing.T) {
	type options = []func(*agenttest.Host, *Config)
	acks := func(to agent.Node, acked ...bool) func(*rig) {
		return func(r *rig) {
			for _, a := range acked {
				r.d.Sent(me, to, 1, 1, a)
			}
		}
	}
	negative := func(r *rig) { r.d.receiveNegative(me, 2, struct{}{}) }
	for name, c := range map[string]struct {
		options  options
		paths    []agent.Node
		event    func(*rig)
		parent   agent.Node
		explores bool
	}{
		"two failures in a row":         {nil, []agent.Node{2}, acks(2, false, false), 2, true},
		"two failures apart":            {nil, []agent.Node{2}, acks(2, false, true, false), 2, false},
		"a path that works again":       {nil, []agent.Node{2}, acks(2, false, false, true), 2, false},
		"another path is left":          {nil, []agent.Node{3, 2}, acks(2, false, false), 3, false},
		"without local repair":          {options{withoutRepair}, []agent.Node{3, 2}, acks(2, false, false), 2, false},
		"a relay loses its path":        {nil, []agent.Node{2}, negative, agent.None, false},
		"a source loses its path":       {options{asSource}, []agent.Node{2}, negative, agent.None, true},
		"the same without local repair": {options{asSource, withoutRepair}, []agent.Node{2}, negative, agent.None, false},
		"a source that rejoins the MAC": {options{asSource, withoutRepair}, []agent.Node{2}, func(r *rig) {
			r.d.Stop(me)
			wantNodes(t, "the parent meanwhile", []agent.Node{r.Parent(me)}, agent.None)
			r.Run(10 * time.Minute) // its searches back off meanwhile
			r.d.Start(me)
		}, agent.None, true},
	} {
		r := newRig(t, 1, append(c.options, rarely)...)
		r.interests(2, 3)
		r.reinforce(c.paths...)
		c.event(r)
		if explores := len(addressees(r.Run(11*s), "exploratory")) > 0; explores != c.explores || r.Parent(me) != c.parent {
			t.Errorf("%s: it explores: %v; its parent is %d", name, explores, r.Parent(me))
		}
	}
}

func TestADeadNodePassesNothingOn(t *testing.T) {
	r := newRig(t, 1)
	r.interests(2)
	r.d.receiveExploratory(me, origin, r.exploration())
	r.Nodes[me].Dead = true
	if sent := r.Run(s); len(sent) > 0 {
		t.Errorf("it sent %v", sent)
	}
}
