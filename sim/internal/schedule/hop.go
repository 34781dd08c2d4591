package schedule

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Hop is one message on one link. Attempts are taken to fail independently.
type Hop struct {
	Frames int
	in     *Input
	// All frames but the last are full.
	full, last frame
	ack        float64
	// sendJ is the price of a bit.
	sendJ float64
}

// frame is a size on the air, and the probability of arriving.
type frame struct {
	bytes    int
	delivery float64
}

// Hop returns a message of so many bytes on a link. It needs no transfers in the input.
func (in *Input) Hop(from, to topology.Node, bytes int) Hop {
	framing := phy.StandardFraming(HeaderBytes)
	h := Hop{
		Frames: framing.Frames(bytes), in: in, ack: in.Channel.Delivery(to, from, AckBytes, phy.Mean()), sendJ: in.bitPrice(from, to),
	}
	frameAt := func(i int) frame {
		size := framing.FrameBytes(bytes, i)
		return frame{size, in.Channel.Delivery(from, to, size, phy.Mean())}
	}
	h.last = frameAt(h.Frames - 1)
	if h.full = h.last; h.Frames > 1 {
		h.full = frameAt(0)
	}
	return h
}

func (in *Input) bitPrice(from, to topology.Node) float64 {
	if in.Energy.Amplifier == 0 && in.Energy.Multipath == 0 {
		return in.Energy.Send
	}
	return in.Energy.SendOver(phy.Length(in.Network, from, to))
}

// Success returns the probability that an attempt at the largest frame is acknowledged.
func (h *Hop) Success() float64 { return h.full.delivery * h.ack }

// progress is the distribution of how far a message has come after so many cells.
type progress struct {
	cells int
	// at[j] is the probability that j frames are acknowledged, and the receiver lacks the last.
	at []float64
	// unacknowledged is the probability that it has the last, and the sender does not know.
	unacknowledged float64
	// The expected attempts at full frames and at the last, and the sum of each cell's index times the chance of arriving in it.
	fullAttempts, lastAttempts, arrival float64
}

func (h *Hop) begin() progress {
	p := progress{at: make([]float64, h.Frames)}
	p.at[0] = 1
	return p
}

// addCell is one step of the Markov chain. It takes O(frames).
func (h *Hop) addCell(p *progress) {
	last := h.Frames - 1
	arrives := p.at[last] * h.last.delivery
	p.lastAttempts += p.at[last] + p.unacknowledged
	p.unacknowledged = p.unacknowledged*(1-h.last.delivery*h.ack) + arrives*(1-h.ack)
	p.at[last] -= arrives
	p.arrival += arrives * float64(p.cells)
	for j := min(last-1, p.cells); j >= 0; j-- {
		moves := p.at[j] * h.Success()
		p.fullAttempts += p.at[j]
		p.at[j] -= moves
		p.at[j+1] += moves
	}
	p.cells++
}

func (h *Hop) after(cells int) progress {
	p := h.begin()
	for range cells {
		h.addCell(&p)
	}
	return p
}

func (p *progress) loss() (sum float64) {
	for _, x := range p.at {
		sum += x
	}
	return min(sum, 1)
}

// maxAttempts is how many cells a frame may have on average, and how many retries a message. A link that needs more is too weak.
const maxAttempts, maxRetries = 32, 254

func (h *Hop) maxCells() int { return min(maxAttempts*h.Frames, h.Frames+maxRetries) }

// CellsFor returns the fewest cells with which the message is lost with at most a given probability.
// If the link is too weak for that, it returns the most that a message may have, and false.
func (h *Hop) CellsFor(loss float64) (cells int, ok bool) {
	p := h.after(h.Frames)
	for p.loss() > loss && p.cells < h.maxCells() {
		h.addCell(&p)
	}
	return p.cells, p.loss() <= loss
}

// Spending is the joules that a node spends beyond those of sleep, and the seconds for which its radio is on.
type Spending struct{ J, OnS float64 }

func (s *Spending) add(other Spending, times float64) {
	s.J += float64(other.J * times)
	s.OnS += float64(other.OnS * times)
}

// HopCost is what a hop is expected to cost in one period.
type HopCost struct {
	// Delivery is the probability that the message arrives.
	Delivery float64
	// The receiver spends Receiver on the cells that hold a frame, and Idle on the others.
	Sender, Receiver, Idle Spending
}

// Cost returns the cost of a message that has so many cells. It counts the
// repetitions of the data slotframe that a period longer than one has, in which all are idle.
func (h *Hop) Cost(cells int) HopCost {
	length, _ := dataSlotframe(h.in.Period)
	return h.cost(cells, 1, float64(h.in.Period)/float64(slots(max(1, length))))
}

// Least returns what no schedule of repeating slotframes can avoid, in expectation,
// if the message is sent in each period: a cell for each frame, in the longest slotframe that there is.
func (h *Hop) Least() HopCost {
	return h.cost(h.Frames, 1, max(1, float64(h.in.Period)/float64(slots(MaxSlotframeLength))))
}

// cost is for a message that is sent with some probability, and whose cells come so many times in a period.
func (h *Hop) cost(cells int, sent, repetitions float64) HopCost {
	p := h.after(cells)
	c := HopCost{Delivery: 1 - p.loss()}
	h.addAttempts(&c, h.full, sent*p.fullAttempts)
	h.addAttempts(&c, h.last, sent*p.lastAttempts)
	c.Idle.add(h.in.idleCell(), max(0, float64(cells)*repetitions-sent*(p.fullAttempts+p.lastAttempts)))
	return c
}

// addAttempts charges what the slots of package tsch do.
func (h *Hop) addAttempts(c *HopCost, f frame, attempts float64) {
	in, arrivals := h.in, attempts*f.delivery
	c.Sender.add(in.sendingCell(f.bytes, h.sendJ), attempts)
	c.Sender.add(in.listening(in.Energy.OnInGap(TxAckDelay-AckWait/2)+AckWait/2), attempts)
	c.Sender.add(in.listening(AckWait/2), attempts-arrivals)
	c.Sender.add(in.onAir(AckBytes, in.Energy.Receive), arrivals)
	c.Receiver.add(in.receivingCell(f.bytes), attempts)
	c.Receiver.add(in.listening(in.Energy.OnInGap(TxAckDelay)), arrivals)
	c.Receiver.add(in.onAir(AckBytes, h.sendJ), arrivals)
}

func (in *Input) listening(d time.Duration) Spending {
	return Spending{(in.Energy.ListenW - in.Energy.SleepW) * d.Seconds(), d.Seconds()}
}

func (in *Input) onAir(bytes int, bitJ float64) Spending {
	s := airTime(bytes).Seconds()
	return Spending{8*float64(bytes)*bitJ - in.Energy.SleepW*s, s}
}

// waking is a wake-up, and so long a wait.
func (in *Input) waking(wait time.Duration) Spending {
	s := in.listening(in.Energy.StartUp + wait)
	s.J += in.Energy.ProcessorJ
	return s
}

func (in *Input) idleCell() Spending { return in.waking(in.GuardTime) }

func (in *Input) receivingCell(bytes int) Spending {
	s := in.waking(in.GuardTime / 2)
	s.add(in.onAir(bytes, in.Energy.Receive), 1)
	return s
}

func (in *Input) sendingCell(bytes int, bitJ float64) Spending {
	s := in.waking(0)
	if in.Energy.StayOn {
		s = in.waking(in.GuardTime / 2)
	}
	s.add(in.onAir(bytes, bitJ), 1)
	return s
}
