package tag

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

func TestAParentIsSilentAfterTwoMessagesInARow(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 1), says(3, 1), says(4, 1))
	r.send(false, true, false)
	r.tag.Sent(me, 4, 1, 1, false)
	r.want(t, "after single failures", 2, r.announced(step))
	r.send(false)
	r.want(t, "after two", 3, r.announced(step))
	r.send(false)
	r.want(t, "after one to the new parent", 3, r.announced(step))
	r.send(false)
	r.want(t, "the first parent is not taken again", 4, r.announced(step))
}

// The node is of level 3, and its parent is node 2.
func TestTheChoiceOfANewParent(t *testing.T) {
	for name, c := range map[string]struct {
		others []candidate
		parent agent.Node
		levels []int
	}{
		"the lowest":            {[]candidate{says(3, 3), says(4, 2), says(5, 2)}, 4, nil},
		"one of its own level":  {[]candidate{says(3, 3)}, 3, []int{4}},
		"none that is deeper":   {[]candidate{says(3, 4)}, 2, nil},
		"no child of the old":   {[]candidate{{node: 3, parent: 2, level: 3}}, 2, nil},
		"no child of its own":   {[]candidate{{node: 3, parent: me, level: 3}}, 2, nil},
		"none without a route":  {[]candidate{says(3, 2), says(3, noLevel)}, 2, nil},
		"by its latest message": {[]candidate{says(3, 2), says(3, 4)}, 2, nil},
	} {
		r := newRig(t, 1)
		r.join(says(2, 2))
		r.hear(c.others...)
		r.send(false, false)
		r.want(t, name, c.parent, r.announced(step), c.levels...)
	}
}

func TestANodeWithASilentParentTakesANeighbourThatSpeaksLater(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 2))
	r.send(false, false)
	r.hear(says(3, 2))
	r.want(t, "after that", 3, r.announced(step))
}

func TestANodeFollowsItsParentDownByThreeLevelsAtMost(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 1))
	r.hear(says(2, 1))
	r.want(t, "the same level", 2, r.announced(step))
	r.hear(says(2, 4))
	r.want(t, "three down", 2, r.announced(step), 5)
	r.hear(says(3, 5), says(2, 5))
	r.want(t, "four down", agent.None, r.announced(step))
	r.hear(says(4, 4))
	r.want(t, "a neighbour within the limit", 4, r.announced(step), 5)
}

func TestANodeLeavesAParentThatHasBecomeItsChildOrLostItsRoute(t *testing.T) {
	for _, parent := range []candidate{{node: 2, parent: me, level: 2}, says(2, noLevel)} {
		r := newRig(t, 1)
		r.join(says(2, 1), says(3, 1))
		r.hear(parent)
		r.want(t, "with another neighbour", 3, r.announced(step), 2)
		parent.node = 3
		r.hear(parent)
		r.want(t, "without", agent.None, r.announced(step))
	}
}

func TestANeighbourWithoutARouteStartsNoFlood(t *testing.T) {
	r := newRig(t, 1)
	r.want(t, "alone", agent.None, r.join(says(2, noLevel)))
	r.want(t, "just after its level", 2, r.join(says(2, 1), says(2, noLevel)), 2)
}

func TestAParentExpiresThreeFloodPeriodsAfterItWasLastHeard(t *testing.T) {
	for name, hear := range map[string]func(*rig){
		"an acknowledgement": func(r *rig) { r.send(true) },
		"a level":            func(r *rig) { r.hear(says(2, 1)) },
	} {
		r := newRig(t, 1)
		r.join(says(2, 1))
		r.Run(floodPeriod)
		hear(r)
		r.want(t, "just under three periods after "+name, 2, r.announced(3*floodPeriod-time.Second))
		r.want(t, "just over", agent.None, r.announced(2*time.Second))
		r.hear(says(3, 7))
		r.want(t, "it is not taken again", agent.None, r.announced(step))
	}
}

func TestANodeThatLostSynchronisationComesBackWithAnotherParent(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 1), says(3, 1))
	r.tag.Stop(me)
	r.want(t, "meanwhile", agent.None, r.announced(step))
	r.tag.Start(me)
	r.want(t, "back", 3, r.announced(step), 2)
}

// data hands me a message, and returns what it passes on and announces.
func (r *rig) data(h agent.Header) (passed []*agenttest.Packet, levels []int) {
	before := len(r.Packets)
	r.Deliver(me, &agenttest.Packet{From: 3, To: me, Data: &agent.Message{Header: h}})
	return r.Packets[before:], r.announced(step)
}

func TestDataFromANodeThatIsNotDeeperIsAnsweredWithALevel(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 2))
	for _, c := range []struct {
		in, out agent.Header
		levels  []int
	}{
		{agent.Header{Level: 4}, agent.Header{Level: 3}, nil},
		{agent.Header{Level: 3}, agent.Header{Level: 3, LevelErrors: 1}, []int{3}},
		{agent.Header{Level: 1, LevelErrors: 2}, agent.Header{Level: 3, LevelErrors: 3}, []int{3}},
		{agent.Header{Level: 4, LevelErrors: 3}, agent.Header{Level: 3, LevelErrors: 3}, nil},
	} {
		passed, levels := r.data(c.in)
		if r.want(t, "after data", 2, levels, c.levels...); len(passed) != 1 || passed[0].To != 2 || passed[0].Data.Header != c.out {
			t.Errorf("%+v went on as %+v", c.in, passed)
		}
	}
	if passed, _ := r.data(agent.Header{Level: 3, LevelErrors: 3}); len(passed) > 0 || r.Ended[0].Cause != agent.LostNoRoute {
		t.Errorf("at its fourth error a message went on as %v, or ended as %v", passed, r.Ended)
	}
}

func TestANodeWithoutAParentTellsWhoeverSendsToIt(t *testing.T) {
	r := newRig(t, 1)
	r.join(says(2, 2))
	r.tag.Stop(me)
	_, levels := r.data(agent.Header{Level: 4})
	r.want(t, "after data", agent.None, levels, noLevel)
}

// Nodes hang on one relay, lose a fifth of all packets, and now and then their synchronisation. Then the relay dies.
func TestNodesThatAreCutOffFallQuiet(t *testing.T) {
	const nodes, relay = 9, 1
	for seed := range uint64(60) {
		h, rng := agenttest.New(t, nodes, seed), rand.New(rand.NewPCG(seed, 0))
		h.Linked = func(a, b agent.Node) bool {
			low, high := min(a, b), max(a, b)
			return (high == relay || low != root && high-low <= 3) && rng.IntN(5) > 0
		}
		protocol := h.Attach(defaults().New, root).(*tag)
		h.Run(15 * time.Minute)
		h.Nodes[relay].Dead = true
		frames := 0
		for round := range 60 {
			if v := agent.Node(2 + rng.IntN(nodes-2)); round < 10 {
				protocol.Stop(v)
				protocol.Start(v)
			}
			before := len(h.Packets)
			for v := agent.Node(2); v < nodes; v++ {
				h.Route(v, &agent.Message{})
			}
			h.Run(time.Minute)
			sent := len(h.Packets) - before - len(agenttest.Select(h.Packets[before:], root, "level"))
			if frames += sent; round >= 45 && sent > 0 || frames > 1000 {
				t.Fatalf("seed %d: %d packets in round %d, and %d in all", seed, sent, round, frames)
			}
		}
	}
}
