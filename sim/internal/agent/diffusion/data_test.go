package diffusion

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

// reading returns a message that the origin has sent, and that is still under way.
func (r *rig) reading() *agent.Message {
	x := r.exploration()
	r.d.receivePositive(origin, 7, reinforcement{x, 1})
	return r.during(func() { r.Route(origin, &agent.Message{}) })[0].Data
}

// data hands me a message, and returns what it sends at once.
func (r *rig) data(from agent.Node, m *agent.Message) []*agenttest.Packet {
	return r.during(func() { r.Deliver(me, &agenttest.Packet{From: from, To: me, Data: m}) })
}

func TestDataFollowsAllReinforcedGradientsButNotBackToItsSupplier(t *testing.T) {
	r := newRig(t, 1)
	r.interests(2, 3, 4, 5)
	r.reinforce(2, 3, 4)
	wantNodes(t, "data from elsewhere went to", addressees(r.data(6, r.reading()), "data"), 2, 3, 4)
	wantNodes(t, "data from 3 went to", addressees(r.data(3, r.reading()), "data"), 2, 4)
	wantNodes(t, "its own went to", addressees(r.during(func() { r.Route(me, &agent.Message{}) }), "data"), 2, 3, 4)
}

func TestDuplicatesAreDropped(t *testing.T) {
	r := newRig(t, 1)
	r.reinforce(2)
	m := r.reading()
	wantNodes(t, "the first copy went to", addressees(r.data(5, m), "data"), 2)
	ended := len(r.Ended)
	if sent := r.data(6, m); len(sent) > 0 || len(r.Ended) != ended+1 {
		t.Errorf("the second went on as %v, and ended as %v", sent, r.Ended[ended:])
	}
	own := r.during(func() { r.Route(me, &agent.Message{}) })[0].Data
	wantNodes(t, "its own, come back, went to", addressees(r.data(6, own), "data"))
}

func TestACacheEntryLastsWhileACopyIsUnderWay(t *testing.T) {
	r := newRig(t, 1)
	r.reinforce(2, 3)
	send := func() []*agenttest.Packet { return r.during(func() { r.Route(me, &agent.Message{}) }) }
	first := send()
	entry := first[0].Data.Header.CacheEntry
	r.Finish(first[0], 1, true)
	if send()[0].Data.Header.CacheEntry == entry {
		t.Error("the entry was used again while a copy was under way")
	}
	r.Finish(first[1], 1, true)
	r.Refuse = true
	send()
	r.Refuse = false
	if send()[0].Data.Header.CacheEntry != entry {
		t.Error("the entry was not freed")
	}
}

func TestDataWithNowhereToGoIsLostAndItsSenderTold(t *testing.T) {
	r := newRig(t, 1)
	r.interests(2)
	sent := r.data(5, r.reading())
	wantNodes(t, "the negative reinforcement went to", addressees(sent, "negative"), 5)
	if end := r.Ended[len(r.Ended)-1]; len(sent) != 1 || end.At != me || end.Cause != agent.LostNoRoute {
		t.Errorf("the node sent %v, and the message ended as %+v", sent, end)
	}
}

func TestANegativeReinforcementRemovesAReinforcedGradient(t *testing.T) {
	r := newRig(t, 1)
	r.interests(2, 3, 4)
	r.reinforce(2, 3)
	negative := func(from agent.Node) []agent.Node {
		return addressees(r.during(func() { r.d.receiveNegative(me, from, struct{}{}) }), "negative")
	}
	wantNodes(t, "one from a neighbour without a path went on to", negative(4))
	wantNodes(t, "one for one of two paths went on to", negative(3))
	wantNodes(t, "data then went to", addressees(r.data(6, r.reading()), "data"), 2)
	wantNodes(t, "one for the last path went on to", negative(2), agent.Broadcast)
	if gradients := r.d.nodes[me].gradients; len(gradients) != 1 || gradients[0].neighbour != 4 || r.Parent(me) != agent.None {
		t.Errorf("the gradients %+v are left, and the parent %d", gradients, r.Parent(me))
	}
}

// Node 4 is first with a reading, 5 with an exploratory message, and 6 with nothing.
func TestASupplierOfNothingButDuplicatesIsToldAfterTwoPeriods(t *testing.T) {
	wantUniform(t, "the time of the check", 2*time.Minute, 150*s, func(seed uint64) time.Duration {
		r := newRig(t, seed, slowReadings)
		r.reinforce(2)
		m := r.reading()
		for _, from := range []agent.Node{4, 5, 6, 4} {
			r.data(from, m)
		}
		r.d.receiveExploratory(me, 5, r.exploration())
		sent := agenttest.Select(r.Run(10*time.Minute), me, "negative")
		r.data(4, m)
		wantNodes(t, "the first check told", addressees(sent, "negative"), 6)
		wantNodes(t, "the next told", addressees(r.Run(10*time.Minute), "negative"), 4)
		return sent[0].At
	})
}

func TestWithMergingOnlyTheLatestReinforcementCounts(t *testing.T) {
	r := newRig(t, 1, merging)
	r.reinforce(2, 3)
	r.reinforcement = 0
	sent := r.during(func() { r.reinforce(4, 5) })
	wantNodes(t, "older reinforcements went on to", addressees(sent, "positive"), origin, origin)
	wantNodes(t, "data went to", addressees(r.data(6, &agent.Message{}), "data"), 3)
	if r.d.receiveNegative(me, 3, struct{}{}); r.Parent(me) != agent.None {
		t.Errorf("the path through %d is still reinforced", r.Parent(me))
	}
}

func TestTheSinkNumbersItsReinforcements(t *testing.T) {
	r := newRig(t, 1, merging)
	for i := range int32(3) {
		r.d.receiveExploratory(sink, 2, r.exploration())
		if number := r.Run(s)[0].Control.(reinforcement).number; number != i+1 {
			t.Errorf("reinforcement %d has the number %d", i+1, number)
		}
	}
}
