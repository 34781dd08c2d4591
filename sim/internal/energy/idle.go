package energy

import (
	"time"

	"github.com/aggsim/aggsim/topology"
)

// idling accounts for the time between frames. It is charged at the end of a
// round, or when a radio changes state; until then it is a debt, which counts
// only when a node is asked whether it lives. So idle time costs no events.
type idling struct {
	listenJPerNS, sleepJPerNS float64
	// radios is nil while all radios sleep for free.
	radios []radio
	// idleKills says whether idling can empty a battery.
	idleKills bool
}

// radio is the idle state of one node's radio.
type radio struct {
	// listening is the share of idle time that it listens: 0 if asleep, 1 if always on, and between if duty-cycled.
	listening float64
	// processorJPerNS is what its periodic wake-ups add to the power of sleep.
	processorJPerNS float64
	// leakJPerNS is the self-discharge of its node's battery, which goes on whatever the radio does.
	leakJPerNS float64
	// since is the moment in the round up to which idling has been charged, and busy the time since then that is paid for.
	since, busy time.Duration
	// displaced is periodic listening that frames have taken the place of.
	displaced time.Duration
}

func (n *Nodes) trackRadios() {
	if n.radios == nil {
		n.radios = make([]radio, n.Len())
		n.idleKills = n.finite && (n.listenJPerNS > 0 || n.sleepJPerNS > 0 || n.Model.ProcessorJ > 0 || n.Model.SelfDischarge > 0)
		for v := range n.radios {
			n.radios[v].leakJPerNS = n.Model.SelfDischargeW(n.startJ[v]) / 1e9
		}
	}
}

// SetListening says for what share of its idle time v's radio listens from now on.
func (n *Nodes) SetListening(v topology.Node, share float64) {
	n.trackRadios()
	if now := n.kernel.Elapsed(); !n.isSink[v] && n.Lives(v) {
		n.chargeIdle(v, now)
		n.radios[v].advance(min(now, n.kernel.Span))
	}
	n.radios[v].listening, n.radios[v].processorJPerNS = share, 0
}

// SetWakeups is [Nodes.SetListening] for a radio that wakes so often in a nanosecond. It adds the cost of waking.
func (n *Nodes) SetWakeups(v topology.Node, share, perNS float64) {
	share = min(1, share+float64(perNS*float64(n.Model.StartUp)))
	n.SetListening(v, share)
	if share < 1 {
		n.radios[v].processorJPerNS = perNS * n.Model.ProcessorJ / (1 - share)
	}
}

// Wake charges v for so many wake-ups that are not among its periodic ones.
func (n *Nodes) Wake(v topology.Node, times int) {
	if n.Model.StartUp > 0 {
		n.Listen(v, time.Duration(times)*n.Model.StartUp)
	}
	if n.Model.ProcessorJ > 0 {
		n.Charge(v, Sleeping, float64(times)*n.Model.ProcessorJ, n.kernel.Elapsed(), 0)
	}
}

// Displace says that frames have taken the place of so much of a duty-cycled radio's periodic listening.
func (n *Nodes) Displace(v topology.Node, d time.Duration) {
	if n.spare != nil {
		n.displaceInDrain(v, d)
	} else {
		n.radios[v].displaced += d
	}
}

// HasTime reports whether v's radio has so much of the round left, beside what it has been charged for.
// A MAC that lets a node handle frames at once asks, since a radio with states cannot be on for longer than the round.
func (n *Nodes) HasTime(v topology.Node, d time.Duration) bool {
	k := n.kernel
	if !n.Model.HasStates || n.spare != nil || n.radios[v].busy+d <= k.Span {
		return true
	}
	// A last round that is cut short may use the idle time of the others, as the frames after it do.
	return k.Span < k.Period && n.OnNS(v)+float64(d) <= float64(k.Round-1)*float64(k.Period)+float64(k.Span)
}

// idlePower returns joules a nanosecond.
func (n *Nodes) idlePower(v topology.Node, listening float64) float64 {
	return float64(listening*n.listenJPerNS) + float64((1-listening)*n.sleepPower(v))
}

func (n *Nodes) sleepPower(v topology.Node) float64 {
	return n.sleepJPerNS + n.radios[v].processorJPerNS
}

// idle divides the time that r has not yet paid for, up to a moment in the round.
func (r *radio) idle(until time.Duration) (listen, sleep time.Duration) {
	span := until - r.since
	idle := max(0, span-r.busy)
	if r.listening == 1 {
		return idle, 0
	}
	listen = min(idle, max(0, time.Duration(r.listening*float64(span))-r.displaced))
	return listen, idle - listen
}

// leaked returns the self-discharge that has not been charged, up to a moment in the round.
func (r *radio) leaked(until time.Duration) float64 {
	return float64(r.leakJPerNS * float64(max(0, until-r.since)))
}

// advance moves since forward. What has been paid for beyond that moment stays paid.
func (r *radio) advance(to time.Duration) {
	span := max(0, to-r.since)
	r.since += span
	r.busy = max(0, r.busy-span)
	r.displaced = max(0, r.displaced-time.Duration(r.listening*float64(span)))
}

// idleDebt returns what v has drawn while idle, up to a moment in the round.
func (n *Nodes) idleDebt(v topology.Node, until time.Duration) float64 {
	if !n.idleKills {
		return 0
	}
	r, until := &n.radios[v], min(until, n.kernel.Span)
	listen, sleep := r.idle(until)
	return float64(n.listenJPerNS*float64(listen)) + float64(n.sleepPower(v)*float64(sleep)) + r.leaked(until)
}

func (n *Nodes) chargeIdle(v topology.Node, until time.Duration) {
	if n.radios == nil {
		return
	}
	r, until := &n.radios[v], min(until, n.kernel.Span)
	listen, sleep := r.idle(until)
	n.current[v].OnNS += float64(listen)
	n.spend(v, Listening, n.listenJPerNS*float64(listen))
	n.spend(v, Sleeping, float64(n.sleepPower(v)*float64(sleep))+r.leaked(until))
}

// outlastsIdling reports whether v's battery pays for idling up to a moment in the round. If not, v dies when it ran out.
func (n *Nodes) outlastsIdling(v topology.Node, until time.Duration) bool {
	debt := n.idleDebt(v, until)
	if n.affords(v, debt) {
		return true
	}
	r := &n.radios[v]
	listen, sleep := r.idle(min(until, n.kernel.Span))
	listening := float64(listen) / float64(max(1, listen+sleep))
	power := n.idlePower(v, listening) + r.leakJPerNS
	lasted := n.left[v] / power
	n.current[v].OnNS += listening * lasted
	n.spend(v, Listening, n.left[v]*(float64(listening*n.listenJPerNS)/power))
	n.spend(v, Sleeping, n.left[v])
	at := r.since + r.busy + time.Duration(lasted)
	if r.leakJPerNS > 0 {
		at = min(at, until) // the battery also leaked while the radio was busy
	}
	n.die(v, at, false)
	return false
}

// EndRound charges the round's idle time. If the next round follows without a
// break, a frame may reach into it, and that time stays paid for.
func (n *Nodes) EndRound(continuous bool) {
	span := n.kernel.Span
	for i := range n.radios {
		v, r := topology.Node(i), &n.radios[i]
		if n.alive[v] && !n.isSink[v] && n.outlastsIdling(v, span) {
			n.chargeIdle(v, span)
		}
		r.advance(span)
		r.since = 0
		if !continuous {
			r.busy = 0
		}
	}
}
