package schedule

import (
	"container/heap"
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
)

// tree is the transfers of a plan, parents before children.
type tree struct {
	in        *Input
	transfers []transfer
	// onAir lists the transfers that take cells, and readings counts those that reach the roots if none is lost.
	onAir    []int
	readings int
}

type transfer struct {
	mac.Transfer
	hop Hop
	// parent is the next transfer that takes cells, or -1, and children are those that have this one as theirs.
	parent   int
	children []int
	// own counts the readings that enter here.
	own int
	// cells is 0 where nothing goes on the air. loss is the probability that a message is lost, and sent that there is one.
	cells      int
	loss, sent float64
	// Every schedule has at least head slots before the first cell, and tail after the last.
	head, tail int
	// start counts the slots that data may use.
	start, offset int
}

func newTree(in *Input) (*tree, error) {
	t := &tree{in: in, transfers: make([]transfer, len(in.Transfers))}
	longest := min(int(in.Period/Slot), MaxSlotframeLength)
	for i, given := range in.Transfers {
		x := &t.transfers[i]
		*x = transfer{Transfer: given, parent: -1, own: given.Readings}
		if x.Next < 0 {
			t.readings += x.Readings
			continue
		}
		next := &t.transfers[x.Next]
		next.own -= x.Readings
		if x.parent = next.parent; next.cells > 0 {
			x.parent = int(x.Next)
		}
		if x.From == x.To {
			continue
		}
		x.hop = in.Hop(x.From, x.To, x.Bytes)
		if x.cells = x.hop.Frames; x.cells > longest {
			return nil, fault(TooFewSlots, "the message of node %q takes %d slots, and the slotframe has at most %d",
				in.Network.ID(x.From), x.cells, longest)
		}
		t.onAir = append(t.onAir, i)
		if x.parent >= 0 {
			t.transfers[x.parent].children = append(t.transfers[x.parent].children, i)
		}
	}
	return t, nil
}

// LinkShare is the share of the allowed loss that the links are given. The rest is a margin, since a link's quality is an estimate.
const LinkShare = 0.5

// allotCells gives each further cell to the transfer where it saves the most readings, until few enough are lost. This is
// marginal allocation (Fox, 1966) on the union bound of the loss. It needs the fewest cells as long as each saves less than
// the one before, which holds for single frames, and for longer messages from about their mean number of attempts on.
func (t *tree) allotCells(ctx context.Context) error {
	var offers offers
	lost, allowed := 0.0, LinkShare*(1-t.in.Delivery)*float64(t.readings)
	for _, i := range t.onAir {
		if err := ctx.Err(); err != nil {
			return err
		}
		x := &t.transfers[i]
		x.cells = int(min(float64(x.hop.Frames-1)/max(x.hop.Success(), 1e-9)+1, float64(x.hop.maxCells())))
		o := &offer{transfer: x, index: i, next: x.hop.after(x.cells)}
		x.loss = o.next.loss()
		lost += float64(x.loss * float64(x.Readings))
		if o.renew() {
			offers = append(offers, o)
		}
	}
	heap.Init(&offers)
	// A cell that would save less than this is of no use, even where the delivery cannot be reached.
	negligible := 1e-3 * allowed / float64(max(1, len(t.onAir)))
	for lost > allowed && len(offers) > 0 && offers[0].saves > negligible {
		o := offers[0]
		lost -= o.saves
		o.cells, o.loss = o.next.cells, o.next.loss()
		if o.renew() {
			heap.Fix(&offers, 0)
		} else {
			heap.Pop(&offers)
		}
	}
	t.expectMessages()
	if t.delivery() < t.in.Delivery && !t.in.BestEffort {
		return t.weakestLink()
	}
	return nil
}

// offer is what one more cell would do for a transfer.
type offer struct {
	*transfer
	index int
	next  progress
	saves float64
}

func (o *offer) renew() bool {
	if o.cells >= o.hop.maxCells() {
		return false
	}
	o.hop.addCell(&o.next)
	o.saves = (o.loss - o.next.loss()) * float64(o.Readings)
	return true
}

type offers []*offer

func (h offers) Len() int      { return len(h) }
func (h offers) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *offers) Push(o any)   { *h = append(*h, o.(*offer)) }
func (h offers) Less(i, j int) bool {
	return h[i].saves > h[j].saves || h[i].saves == h[j].saves && h[i].index < h[j].index
}

func (h *offers) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (t *tree) weakestLink() error {
	worst := &t.transfers[t.onAir[0]]
	for _, i := range t.onAir {
		if x := &t.transfers[i]; x.loss*float64(x.Readings) > worst.loss*float64(worst.Readings) {
			worst = x
		}
	}
	err := fault(WeakLink, "the link from %q to %q is too weak for a delivery of %v: %.1f%% of its frames are acknowledged",
		t.in.Network.ID(worst.From), t.in.Network.ID(worst.To), t.in.Delivery, 100*worst.hop.Success())
	err.Node, err.Neighbour = worst.From, worst.To
	return err
}

// expectMessages works out how likely each stop is to have anything to send.
func (t *tree) expectMessages() {
	for i := range slices.Backward(t.transfers) {
		x := &t.transfers[i]
		if x.own > 0 {
			x.sent = 1
		}
		if x.Next >= 0 {
			next := &t.transfers[x.Next]
			next.sent += float64((1 - next.sent) * x.sent * (1 - x.loss))
		}
	}
}

// reaching returns the probability that a reading at each stop reaches a root.
// A message that lacks readings is shorter and fares a little better, which this leaves out.
func (t *tree) reaching() []float64 {
	reach := make([]float64, len(t.transfers))
	for i := range t.transfers {
		x := &t.transfers[i]
		if reach[i] = 1 - x.loss; x.Next >= 0 {
			reach[i] *= reach[x.Next]
		}
	}
	return reach
}

func (t *tree) delivery() float64 {
	if t.readings == 0 {
		return 1
	}
	delivered := 0.0
	for i, reach := range t.reaching() {
		delivered += float64(reach * float64(t.transfers[i].own))
	}
	return delivered / float64(t.readings)
}

// expectLatency goes by the last hop of each reading, since all earlier ones wait for that.
func (s *Schedule) expectLatency(t *tree) {
	var wait time.Duration
	if !s.Aligned {
		wait = slots(s.Slotframes[0])
	}
	// latency holds the mean seconds from sensing to the sink. A reading made at a root takes none.
	latency := make([]float64, len(t.transfers))
	sum, delivered := 0.0, 0.0
	for i, reach := range t.reaching() {
		switch x := &t.transfers[i]; {
		case x.cells > 0 && x.parent < 0:
			p, inSlot := x.hop.after(x.cells), TxOffset+airTime(x.hop.last.bytes)
			latency[i] = (slots(s.Runs[i].First) + inSlot + wait/2 - t.in.Jitter/2).Seconds() + Slot.Seconds()*p.arrival/max(1-x.loss, 1e-300)
			s.WorstLatency = max(s.WorstLatency, slots(s.Runs[i].Last)+inSlot+wait)
		case x.Next >= 0:
			latency[i] = latency[x.Next]
		}
		readings := reach * float64(t.transfers[i].own)
		sum, delivered = sum+float64(readings*latency[i]), delivered+readings
	}
	if delivered > 0 {
		s.Latency = time.Duration(sum / delivered * float64(time.Second))
	}
}
