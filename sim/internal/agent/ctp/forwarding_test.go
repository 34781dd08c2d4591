package ctp

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

// data hands me a child's message.
func (r *rig) data(h agent.Header) {
	r.Deliver(me, &agenttest.Packet{From: 9, To: me, Data: &agent.Message{Header: h}})
}

// own has me make messages, whose Payload numbers them from 1.
func (r *rig) own(messages int) {
	for i := range messages {
		r.Route(me, &agent.Message{Payload: i + 1})
	}
}

// sent returns all data that the MAC has got, a pause from now.
func (r *rig) sent() []*agenttest.Packet {
	r.Run(60 * time.Millisecond)
	return agenttest.Select(r.Packets, me, "data")
}

func (r *rig) last() *agenttest.Packet {
	sent := r.sent()
	return sent[len(sent)-1]
}

func (r *rig) lost(cause agent.Outcome) (payloads []int) {
	for _, e := range r.Ended {
		if e.Cause == cause {
			payloads = append(payloads, e.Message.Payload)
		}
	}
	return payloads
}

func TestMessagesGoOneAtATimeFromABoundedQueue(t *testing.T) {
	r := routed(t, 1)
	r.own(5)
	for i := range 3 {
		sent := r.sent()
		if p := sent[len(sent)-1]; len(sent) != i+1 || p.Bytes != i+1 || p.To != 2 || p.Data.Header.Cost != 30 {
			t.Fatalf("the MAC has got %d messages, and the last is %+v", len(sent), p)
		}
		r.Finish(sent[i], 1, true)
	}
	if len(r.sent()) != 3 || !slices.Equal(r.lost(agent.LostQueue), []int{4, 5}) {
		t.Errorf("%d messages were sent, and %v found no room", len(r.sent()), r.lost(agent.LostQueue))
	}
}

func TestThePauseBeforeTheNextMessage(t *testing.T) {
	for name, c := range map[string]struct {
		event   func(*rig, *agenttest.Packet)
		leastMS float64
	}{
		"an acknowledgement": {func(r *rig, p *agenttest.Packet) { r.Finish(p, 1, true) }, 7},
		"none":               {func(r *rig, p *agenttest.Packet) { r.Finish(p, 1, false) }, 7},
		"a busy channel":     {func(r *rig, p *agenttest.Packet) { r.ctp.DataSent(me, p.Data, 0, agent.LostBusy) }, 28},
		"a sign of a loop": {func(r *rig, p *agenttest.Packet) {
			r.data(agent.Header{ID: 9, Cost: 10})
			r.Finish(p, 1, true)
		}, 28},
	} {
		var pauses []float64
		for seed := range uint64(30) {
			r := routed(t, seed)
			r.own(2)
			first := r.last()
			ended := r.Now()
			c.event(r, first)
			pauses = append(pauses, (r.last().At-ended).Seconds()*1000/c.leastMS)
		}
		if low, high := slices.Min(pauses), slices.Max(pauses); low < 1 || low > 1.15 || high < 1.85 || high >= 2 {
			t.Errorf("after %s the pause is %v to %v times %v ms", name, low, high, c.leastMS)
		}
	}
}

func TestAMessageIsGivenUpAfterItsAttempts(t *testing.T) {
	// Each number is the attempts in one series of the MAC. The limit is 5.
	for _, series := range [][]int{{1, 1, 1, 1, 1}, {4, 4}, {5}, {0, 4}} {
		r := routed(t, 1)
		r.own(2)
		for message := 1; message <= 2; message++ {
			for _, attempts := range series {
				if p := r.last(); p.Bytes == message {
					r.Finish(p, attempts, false)
				}
			}
			if lost := r.lost(agent.LostChannel); len(lost) != message || len(r.Ended) != message {
				t.Errorf("after %d times the series %v, the messages %v are lost", message, series, lost)
			}
		}
		if sent := r.sent(); len(sent) != 2*len(series) {
			t.Errorf("the series %v: the MAC got %d messages", series, len(sent))
		}
	}
}

func TestABusyChannelCostsNoAttempt(t *testing.T) {
	r := routed(t, 1)
	r.own(1)
	for i := range 10 {
		if !r.ctp.DataSent(me, r.last().Data, 0, agent.LostBusy) {
			t.Fatalf("the message was given up after %d busy channels", i+1)
		}
	}
}

func TestAMessageThatFailedGoesToTheNewParent(t *testing.T) {
	r := routed(t, 1)
	r.own(1)
	r.meet(3, 0)
	r.Finish(r.last(), 1, false)
	if p := r.last(); p.To != 3 || p.Data.Header.Cost != 10 {
		t.Errorf("it went again as %+v, with %+v", p, p.Data.Header)
	}
}

func TestDuplicatesOfQueuedMessagesAndOfTheLastFourAreDropped(t *testing.T) {
	for _, merge := range []bool{false, true} {
		r := routed(t, 1)
		r.ctp.Merge = merge
		passes := func(id int64, hops uint8) bool {
			before := len(r.sent())
			for range 2 {
				r.data(agent.Header{ID: id, Hops: hops, Cost: 40})
			}
			if len(r.sent()) > before {
				r.Finish(r.last(), 1, true)
			}
			if len(r.sent()) > before+1 {
				t.Errorf("merge %v: both copies of message %d went on", merge, id)
			}
			return len(r.sent()) > before
		}
		got := []bool{passes(101, 0), passes(102, 0), passes(103, 0), passes(104, 0), passes(101, 0), passes(104, 3), passes(101, 0)}
		if want := []bool{true, true, true, true, false, true, true}; !slices.Equal(got, want) {
			t.Errorf("merge %v: the messages passed as %v, want %v", merge, got, want)
		}
		if len(r.Ended) != 2*len(got) {
			t.Errorf("merge %v: of %d copies, %d have ended", merge, 2*len(got), len(r.Ended))
		}
	}
}

func TestOnlyMergingMakesANewMessageAtEachHop(t *testing.T) {
	for merge, want := range map[bool]agent.Header{false: {ID: 70, Hops: 3, Cost: 30}, true: {ID: 1, Cost: 30}} {
		r := routed(t, 1)
		r.ctp.Merge = merge
		r.data(agent.Header{ID: 70, Hops: 2, Cost: 40})
		if got := r.last().Data.Header; got != want {
			t.Errorf("merge %v: it went on with %+v, want %+v", merge, got, want)
		}
	}
}

func TestAMessageWaitsTenSecondsForARoute(t *testing.T) {
	r := newRig(t, 1)
	r.own(1)
	r.Run(5 * time.Second)
	r.Route(me, &agent.Message{Payload: 2})
	if r.Run(5*time.Second - 1); len(r.Ended) > 0 {
		t.Fatal("the first message was dropped early")
	}
	r.Run(2)
	r.meet(2, 20)
	r.ctp.Timer(me, routeTimer)
	if sent := r.sent(); !slices.Equal(r.lost(agent.LostNoRoute), []int{1}) || len(sent) != 1 || sent[0].Bytes != 2 {
		t.Errorf("%v were dropped, and %v sent", r.lost(agent.LostNoRoute), sent)
	}
}

func TestADeadNodeGivesUpItsQueue(t *testing.T) {
	r := routed(t, 1)
	r.own(3)
	first := r.last()
	r.Nodes[me].Dead = true
	r.Finish(first, 1, false)
	if sent := r.sent(); len(sent) != 1 || len(r.Ended) != 3 || !slices.Equal(r.lost(agent.LostDead), []int{2, 3}) {
		t.Errorf("%d messages were sent, and %v ended", len(sent), r.Ended)
	}
}
