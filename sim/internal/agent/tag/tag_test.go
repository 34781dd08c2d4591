package tag

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

const (
	root, me    = 0, 1
	step        = 200 * time.Millisecond
	floodPeriod = 5 * time.Minute
)

// rig is TAG on a fake host. Tests speak for the neighbours of the node me.
type rig struct {
	*agenttest.Host
	tag   *tag
	flood flood
}

func defaults() Config { return Config{FloodPeriod: floodPeriod, Interval: -1, SilentMessages: 2} }

func newRig(t *testing.T, seed uint64) *rig {
	h := agenttest.New(t, 10, seed)
	return &rig{Host: h, tag: h.Attach(defaults().New, me).(*tag)}
}

// says is a neighbour with a level, whose parent plays no part.
func says(v agent.Node, level int) candidate { return candidate{node: v, parent: 9, level: level} }

func (r *rig) hear(neighbours ...candidate) {
	for _, c := range neighbours {
		r.tag.receive(me, c.node, announcement{r.flood, c.level, c.parent})
	}
}

// join has me hear a new flood from the neighbours, and returns the levels that it announces.
func (r *rig) join(neighbours ...candidate) []int {
	r.flood = flood{number: r.flood.number + 1, start: r.Now(), depth: r.flood.depth}
	r.hear(neighbours...)
	return r.announced(10 * step)
}

func (r *rig) announced(d time.Duration) (levels []int) {
	for _, p := range agenttest.Select(r.Run(d), me, "level") {
		levels = append(levels, p.Control.(announcement).level)
	}
	return levels
}

func (r *rig) send(acks ...bool) {
	for _, acked := range acks {
		r.tag.Sent(me, r.Parent(me), 1, 1, acked)
	}
}

func (r *rig) want(t *testing.T, when string, parent agent.Node, levels []int, wantLevels ...int) {
	t.Helper()
	if r.Parent(me) != parent || !slices.Equal(levels, wantLevels) {
		t.Errorf("%s: the parent is %d, and the node announced %v; want %d and %v", when, r.Parent(me), levels, parent, wantLevels)
	}
}

func TestANodeTakesTheFirstSenderOfTheLowestLevel(t *testing.T) {
	r := newRig(t, 1)
	levels := r.join(says(2, 3), says(3, 2), says(4, 2), says(5, 4))
	r.want(t, "in the first flood", 3, levels, 3)
	if p := r.Packets[0]; p.To != agent.Broadcast || p.Bytes != 12 || p.Control.(announcement).parent != 3 {
		t.Errorf("it sent %+v", p)
	}
}

func TestALaterFloodKeepsAParentThatIsOfTheLowestLevelAndAnswers(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(3, 2))
	r.want(t, "an equal neighbour is first", 3, r.join(says(4, 2), says(3, 2)), 3)
	r.want(t, "a lower neighbour", 4, r.join(says(3, 2), says(4, 1)), 2)
	r.want(t, "the parent is not heard", 5, r.join(says(5, 3)), 4)
	r.send(false, false)
	r.want(t, "the parent is silent", 6, r.join(says(5, 3), says(6, 3)), 4)
}

func TestAnOlderFloodIsIgnored(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 1))
	old := r.flood
	r.join(says(2, 3))
	r.tag.receive(me, 2, announcement{old, 1, root})
	r.want(t, "after it", 2, r.announced(time.Second))
}

func TestEachLevelSpeaksInItsOwnStep(t *testing.T) {
	for _, c := range []struct{ hopTime, floodPeriod, step time.Duration }{
		{10 * time.Millisecond, floodPeriod, step},
		{time.Second, floodPeriod, 4 * time.Second},
		{time.Second, 64 * time.Second, 2 * time.Second},
	} {
		var offsets []float64
		for seed := range uint64(30) {
			h := agenttest.New(t, 3, seed)
			h.HopDelay = c.hopTime
			protocol := h.Attach(Config{FloodPeriod: c.floodPeriod}.New).(*tag)
			h.Run(time.Minute + c.step/2)
			protocol.receive(me, 2, announcement{flood{number: 1, start: time.Minute}, 2, 9})
			offsets = append(offsets, float64(h.Run(5 * c.step)[0].At-time.Minute)/float64(c.step))
		}
		if first, last := slices.Min(offsets), slices.Max(offsets); first < 3 || first > 3.1 || last < 3.6 || last >= 3.75 {
			t.Errorf("%+v: level 3 spoke %v to %v steps into the flood", c, first, last)
		}
	}
}

// floods returns those that a sink has announced.
func floods(t *testing.T, packets []*agenttest.Packet, sink agent.Node) (all []flood) {
	for _, p := range agenttest.Select(packets, sink, "level") {
		a := p.Control.(announcement)
		if all = append(all, a.flood); a.level != 0 {
			t.Errorf("a sink announced the level %d", a.level)
		}
	}
	return all
}

func TestSinksFloodTogetherAtWaitsThatDouble(t *testing.T) {
	h := agenttest.New(t, 3, 1)
	h.Nodes[2].Sink = true
	h.Attach(defaults().New, 0, 1, 2)
	packets := h.Run(time.Hour)
	all := floods(t, packets, root)
	if other := floods(t, packets, 2); len(all) < 17 || !slices.Equal(all, other) {
		t.Fatalf("the sinks sent the floods %v and %v", all, other)
	}
	want, varies := 16*step, false
	for i, f := range all[1:] {
		off := math.Abs(float64(f.start-all[i].start)/float64(want) - 1)
		if varies = varies || off > 0.05; off > 0.125 {
			t.Errorf("flood %d came %v after the last, want about %v", f.number, f.start-all[i].start, want)
		}
		want = min(2*want, floodPeriod)
	}
	if !varies {
		t.Error("the waits have no jitter")
	}
}

func TestASinkFloodsSoonOnlyIfTheTreeHasGrownDeeper(t *testing.T) {
	h := agenttest.New(t, 3, 1)
	h.Nodes[2].Sink, h.Nodes[root].Subtree.Height = true, 3
	config := defaults()
	config.FloodPeriod = 1000 * time.Hour
	protocol := h.Attach(config.New, root).(*tag)
	if all := floods(t, h.Run(10*time.Hour), root); all[len(all)-1].depth != 3 {
		t.Fatalf("the floods are %v", all)
	}
	for _, c := range []struct{ height, floods int }{{3, 0}, {4, 1}, {2, 0}} {
		h.Nodes[2].Subtree.Height = c.height
		protocol.LoadChanged(2)
		if all := floods(t, h.Run(17*step), root); len(all) != c.floods || c.floods > 0 && all[0].depth != c.height {
			t.Errorf("a height of %d gave the floods %v", c.height, all)
		}
	}
}

func TestALevelSendsInTheFirstHalfOfItsInterval(t *testing.T) {
	const jitter = 7 * time.Second
	for _, c := range []struct {
		depth, level           int
		interval, begins, want time.Duration
	}{
		{5, 5, -1, 0, 12 * time.Second},
		{5, 1, -1, 48 * time.Second, 12 * time.Second},
		{5, 2, time.Second, 3 * time.Second, time.Second},
		{2, 4, -1, 0, 15 * time.Second}, // the sink does not know of this level yet
	} {
		var offsets []float64
		for seed := range uint64(40) {
			r := newRig(t, seed)
			r.Settings.Jitter, r.tag.Interval, r.flood.depth = jitter, c.interval, c.depth
			r.join(says(2, c.level-1))
			offsets = append(offsets, float64(r.tag.SendTime(me)-jitter-c.begins)/float64(c.want))
		}
		if first, last := slices.Min(offsets), slices.Max(offsets); first < 0 || first > 0.05 || last < 0.45 || last >= 0.5 {
			t.Errorf("%+v: it sends from %v to %v of the interval", c, first, last)
		}
	}
}
