package rpl

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

func storingMode(c *Config)    { c.Mode, c.DAOAck = Storing, true }
func nonStoringMode(c *Config) { c.Mode, c.DAOAck = NonStoring, true }
func noAcks(c *Config)         { c.DAOAck = false }

func allModes() map[string][]func(*Config) {
	return map[string][]func(*Config){
		"storing": {storingMode}, "non-storing": {nonStoringMode},
		"storing, no acks": {storingMode, noAcks}, "non-storing, no acks": {nonStoringMode, noAcks},
		"classic storing": {storingMode, classic, noAcks}, "classic non-storing": {nonStoringMode, classic, noAcks},
		"classic non-storing, acks": {nonStoringMode, classic},
	}
}

// command has the root send one, and returns the nodes that it was sent to, and whether it arrived.
func (x *rig) command(to agent.Node) (path []agent.Node, arrived bool) {
	x.t.Helper()
	x.Packets, x.Commands = nil, nil
	x.r.SendCommand(&agent.Command{To: to, Bytes: 10})
	x.Run(time.Second)
	for _, p := range x.Packets {
		if p.Kind == "command" {
			path = append(path, p.To)
		}
	}
	if len(x.Commands) != 1 {
		x.t.Fatalf("the command ended %d times", len(x.Commands))
	}
	return path, x.Commands[0]
}

// wantReached checks that a command to each living node retraces its chain of parents.
func (x *rig) wantReached(when string) {
	x.t.Helper()
	for v := range agent.Node(x.Len()) {
		if x.IsSink(v) || !x.Alive(v) {
			continue
		}
		var want []agent.Node
		for u := v; !x.IsSink(u); u = x.Parent(u) {
			want = slices.Insert(want, 0, u)
		}
		if path, arrived := x.command(v); !arrived || !slices.Equal(path, want) {
			x.t.Errorf("%s: a command to %d took %v, and arrived: %v; want %v", when, v, path, arrived, want)
		}
	}
}

func TestCommandsRetraceTheTreeBeforeAndAfterADeath(t *testing.T) {
	for name, mode := range allModes() {
		x := line(t, 9, 2, mode...)
		if _, arrived := x.command(8); arrived {
			t.Errorf("%s: a command arrived before any DAO", name)
		}
		x.Run(2 * time.Hour)
		x.wantReached(name)
		dead := x.Parent(x.Parent(8))
		x.Nodes[dead].Dead = true
		if _, arrived := x.command(8); arrived {
			t.Errorf("%s: a command passed a dead node", name)
		}
		x.Run(2 * time.Hour)
		x.wantReached(name + ", after a death")
		if path, _ := x.command(dead); len(path) > 0 {
			t.Errorf("%s: the route to the dead node has not expired: %v", name, path)
		}
		for v := range agent.Node(x.Len()) {
			parent := x.Parent(v)
			if x.r.Mode == Storing && v != root && v != dead &&
				(!slices.Contains(x.Nodes[parent].Children, v) || x.Nodes[v].KnownBy != parent) {
				t.Errorf("%s: the MAC does not know that %d is the child of %d", name, v, parent)
			}
			if v != dead && slices.ContainsFunc(x.Nodes[v].Children, func(u agent.Node) bool { return u == dead || x.Parent(u) != v }) {
				t.Errorf("%s: the MAC of %d has the children %v", name, v, x.Nodes[v].Children)
			}
		}
	}
}

func TestCommandsStartAtTheRightSink(t *testing.T) {
	for name, mode := range allModes() {
		x := line(t, 7, 1, mode...)
		x.Nodes[6].Sink = true
		x.r.Start(6)
		x.Run(time.Hour)
		x.wantReached(name)
	}
}

func TestTheSizesOfDAOsAndTheirAcknowledgements(t *testing.T) {
	sizes := map[string][2]int{
		"storing": {53, 11}, "non-storing": {70, 28 + 8}, "storing, no acks": {53}, "non-storing, no acks": {70},
		"classic storing": {53}, "classic non-storing": {86}, "classic non-storing, acks": {86, 28 + 8},
	}
	for name, mode := range allModes() {
		packets := line(t, 3, 1, mode...).Run(quiet)
		var got [2]int
		for i, p := range [][]*agenttest.Packet{agenttest.Select(packets, a, "dao"), agenttest.Select(packets, me, "dao-ack")} {
			if len(p) > 0 {
				got[i] = p[0].Bytes
			}
		}
		if got != sizes[name] {
			t.Errorf("%s: a DAO and its acknowledgement have %v bytes, want %v", name, got, sizes[name])
		}
	}
}

func TestASourceRouteGrowsInEights(t *testing.T) {
	x := line(t, 7, 1, nonStoringMode)
	x.Run(time.Hour)
	for to, want := range map[agent.Node]int{1: 10, 2: 18, 5: 18, 6: 26} {
		x.command(to)
		if got := agenttest.Select(x.Packets, root, "command")[0].Bytes; got != want {
			t.Errorf("a command over %d hops has %d bytes, want %d", to, got, want)
		}
	}
}

func TestDAOsRefreshTheirRoutes(t *testing.T) {
	for name, want := range map[string][2]time.Duration{
		"storing, no acks": {15 * time.Minute, 45 * time.Minute / 2}, "non-storing, no acks": {13 * time.Minute, 14 * time.Minute},
		"non-storing": {28 * time.Minute, 29*time.Minute + time.Second},
	} {
		x := line(t, 2, 1, allModes()[name]...)
		x.Run(quiet)
		x.r.trickle.Stop(root) // whose DIOs would ask for more
		wantGaps(t, x.sent("dao", 48*time.Hour), want[0], want[1])
	}
}

func TestTheRootOfRPLLiteAsksForDAOsOnlyIfItAcknowledgesNone(t *testing.T) {
	for name, want := range map[string]int32{"non-storing": 0, "non-storing, no acks": 2} {
		d := line(t, 2, 1, allModes()[name]...).r.down
		for range 8 {
			d.nextDTSN(root, true)
		}
		if got := d.nextDTSN(root, false); got != want {
			t.Errorf("%s: after eight DIOs the DTSN is %d", name, got)
		}
	}
}

func TestTheRootOfRPLClassicAsksForDAOsInEachDIO(t *testing.T) {
	x := line(t, 2, 1, storingMode, classic, noAcks)
	x.Run(time.Minute)
	packets := x.Run(20 * time.Minute)
	if dios, daos := len(agenttest.Select(packets, root, "dio")), len(agenttest.Select(packets, me, "dao")); daos < dios || dios < 3 {
		t.Errorf("%d DAOs for %d DIOs", daos, dios)
	}
}

func TestAnUnansweredDAOIsSentFiveTimes(t *testing.T) {
	for _, mode := range []Mode{Storing, NonStoring} {
		x := alone(t, func(c *Config) { c.Mode, c.DAOAck = mode, true })
		x.meet(a, 128, 128)
		for x.r.down.targets[me].sequence < 2 && x.Parent(me) == a && x.Now() < time.Hour {
			x.Run(100 * time.Millisecond)
		}
		daos := agenttest.Select(x.Packets, me, "dao")
		if first := daos[0].At; first < 2*time.Second || first > 6*time.Second || daos[4].At-first > 30*time.Second {
			t.Errorf("mode %d: DAOs from %v to %v", mode, first, daos[4].At)
		}
		etx := x.r.nodes[me].find(a).link.etx
		if mode == Storing && (len(daos) != 6 || etx != (128*90+1280*10)/100) ||
			mode == NonStoring && (len(daos) != 5 || x.Parent(me) == a) {
			t.Errorf("mode %d: after %d DAOs the parent is %d, with an ETX of %d", mode, len(daos), x.Parent(me), etx)
		}
	}
}

func TestRPLLiteAdvertisesOnlyOnceItIsReachable(t *testing.T) {
	x := alone(t, nonStoringMode)
	x.meet(a, 128, 128)
	x.r.down.acknowledged(me, 7)
	if dios := x.sent("dio", 6*time.Second); len(dios) > 0 || x.Nodes[me].BeaconPeriod == 0 {
		t.Errorf("before its DAO-ACK: %d DIOs, and beacons every %v", len(dios), x.Nodes[me].BeaconPeriod)
	}
	x.r.down.acknowledged(me, 1)
	if dios := x.sent("dio", imin); len(dios) != 1 {
		t.Errorf("after it: %d DIOs", len(dios))
	}
}

func TestANewParentInStoringMode(t *testing.T) {
	x := alone(t, storingMode)
	x.meet(a, 1024, 128)
	x.Run(6 * time.Second)
	x.r.down.acknowledged(me, 1)
	x.Run(quiet)
	x.Packets = nil
	x.meet(b, 768, 128)
	x.Run(6 * time.Second)
	var got []string
	for _, p := range x.Packets {
		if m, ok := p.Control.(dio); p.Kind != "probe" {
			got = append(got, fmt.Sprint(p.Kind, " ", p.To, ok && m.dtsn == 1))
		}
	}
	slices.Sort(got)
	if want := []string{"dao 3 false", "dio -2 true", "no-path 2 false"}; !slices.Equal(got, want) {
		t.Errorf("it sent %q, want %q", got, want)
	}
}

func TestAChildAnswersItsParentsDTSN(t *testing.T) {
	x := alone(t, storingMode, classic, noAcks)
	x.meet(a, 128, 128)
	x.meet(b, 512, 128)
	x.Run(quiet)
	for _, c := range []struct {
		from       agent.Node
		rank, dtsn int32
		daos       int
	}{{b, 512, 1, 0}, {a, 128, 1, 1}, {a, 128, 1, 0}} {
		x.r.receiveDIO(me, c.from, dio{rank: c.rank, dtsn: c.dtsn})
		if daos := x.sent("dao", 6*time.Second); len(daos) != c.daos {
			t.Errorf("%+v: %d DAOs", c, len(daos))
		}
	}
	if dtsn := x.r.down.targets[me].dtsn; dtsn != 1 {
		t.Errorf("its own DTSN is %d", dtsn)
	}
}

func TestHowAStoredRouteEnds(t *testing.T) {
	for name, k := range map[string]struct {
		event func(s *storing)
		lasts time.Duration
	}{
		"by age":               {func(*storing) {}, 30 * time.Minute},
		"by a No-Path":         {func(s *storing) { s.receiveDAO(me, b, storingDAO{target: c, noPath: true}) }, time.Minute},
		"not by another's":     {func(s *storing) { s.receiveDAO(me, c, storingDAO{target: c, noPath: true}) }, 30 * time.Minute},
		"with a hopeless link": {func(s *storing) { s.Sent(me, b, 1, 100, false) }, 0},
	} {
		x := alone(t, storingMode, classic, noAcks)
		x.meet(a, 128, 128)
		x.meet(b, 512, 128)
		s := x.r.down.table.(*storing)
		s.receiveDAO(me, b, storingDAO{target: c})
		k.event(s)
		for len(x.Nodes[me].Children) > 0 && x.Now() < time.Hour {
			x.Run(time.Second)
		}
		if told := len(agenttest.Select(x.Packets, me, "no-path")) > 0; x.Now() != k.lasts || told != (k.lasts > 0) {
			t.Errorf("%s: the route lasted %v; the parent was told: %v", name, x.Now(), told)
		}
	}
}

func TestStoringModeRepairsWhatItsPacketsShow(t *testing.T) {
	x := alone(t, storingMode)
	x.meet(a, 128, 128)
	s := x.r.down.table.(*storing)
	s.receiveCommand(me, a, routed{Command: &agent.Command{To: c}})
	if p := agenttest.Select(x.Packets, me, "no-path"); len(p) != 1 || p[0].To != a || !slices.Equal(x.Commands, []bool{false}) {
		t.Errorf("a command without a route brought %+v", p)
	}
	s.receiveDAO(me, a, storingDAO{target: c})
	if x.wantParent(agent.None, "after a DAO from the parent"); len(x.Nodes[me].Children) > 0 {
		t.Error("the parent became a child")
	}
}

func TestTheRootIgnoresALinkThatClosesALoop(t *testing.T) {
	x := line(t, 4, 1, nonStoringMode)
	x.Run(quiet)
	x.r.down.table.(*nonStoring).receiveDAO(root, me, nonStoringDAO{target: me, parent: b})
	x.wantReached("after an outdated DAO")
}

func TestARelayAnswersARepeatedDAOItself(t *testing.T) {
	x := alone(t, storingMode)
	x.meet(a, 128, 128)
	s, m := x.r.down.table.(*storing), storingDAO{target: c, sequence: 1}
	acks := func() int { return len(agenttest.Select(x.Packets, me, "dao-ack")) }
	s.receiveDAO(me, b, m)
	s.receiveDAO(me, b, m)
	early := acks()
	s.receiveAck(me, a, m)
	if s.receiveDAO(me, b, m); early != 0 || acks() != 2 {
		t.Errorf("%d acknowledgements before the root's, and %d in all", early, acks())
	}
}

func TestOnlyThePresentParentCanKnowANode(t *testing.T) {
	x := alone(t, storingMode)
	x.meet(a, 1024, 128)
	x.meet(b, 128, 128)
	x.Finish(agenttest.Select(x.Packets, me, "no-path")[0], 1, true)
	if known := x.Nodes[me].KnownBy; known != agent.None {
		t.Errorf("the old parent's acknowledgement counted for %d", known)
	}
}

func TestAStoringDAOFromALowerRankIsALoop(t *testing.T) {
	x := alone(t, storingMode)
	x.meet(a, 256, 128)
	x.meet(b, 300, 128)
	if x.r.down.table.(*storing).receiveDAO(me, b, storingDAO{target: b}); len(x.Nodes[me].Children) > 0 {
		t.Error("the route was stored")
	}
}

func TestLoopsOfDAOsAndCommandsEnd(t *testing.T) {
	x := alone(t, nonStoringMode, classic)
	x.meet(a, 128, 128)
	for m, want := range map[nonStoringDAO]int{
		{senderRank: 900, hops: 63}: 1, {senderRank: 900, hops: 64}: 0, {senderRank: 200, rankError: true}: 0,
	} {
		x.Packets = nil
		if x.r.down.table.(*nonStoring).receiveDAO(me, b, m); len(agenttest.Select(x.Packets, me, "dao")) != want {
			t.Errorf("%+v: it should go on %d times", m, want)
		}
	}
	x = line(t, 4, 1, storingMode)
	s := x.r.down.table.(*storing)
	for v, next := range []agent.Node{me, a, me} {
		s.store(agent.Node(v), b, storedRoute{nextHop: next}, time.Hour)
	}
	if path, arrived := x.command(b); arrived || len(path) != 64 {
		t.Errorf("a command in a loop made %d hops", len(path))
	}
}

func TestAfterALocalRepairANodeJoinsAtAnyRankAndWaitsToBeReachable(t *testing.T) {
	x := alone(t, nonStoringMode)
	x.meet(a, 128, 128)
	x.Run(6 * time.Second)
	x.r.down.acknowledged(me, 1)
	x.r.down.giveUp(me)
	x.meet(b, 5000, 128)
	if dios := x.sent("dio", 10*time.Second); len(dios) > 0 || x.Parent(me) != b {
		t.Errorf("%d DIOs, and the parent %d", len(dios), x.Parent(me))
	}
}
