package planned

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// layOut checks a plan, which may be a user's, and works out its loads and sizes. scratch holds a zero for each node, before and after.
func layOut(
	ctx context.Context, p *routing.Problem, plan *routing.Plan, sizes *collection.Sizer, scratch []int,
) (*collection.Route, error) {
	if plan == nil {
		return nil, errors.New("the protocol gave no plan")
	}
	r := &collection.Route{Stops: make([]collection.Stop, len(plan.Stops))}
	sources := p.Sources()
	for _, s := range sources {
		scratch[s.Node] = s.Weight
	}
	for i := range plan.Stops {
		if err := compileStop(p, plan, i, scratch, &r.Stops[i]); err != nil {
			return nil, fmt.Errorf("invalid plan: stop %d: %w", i, err)
		}
		if s := &r.Stops[i]; s.Parent >= 0 {
			s.Hops = r.Stops[s.Parent].Hops
			if s.To != s.Node {
				s.Hops++
			}
		}
	}
	for _, s := range sources {
		if missing := scratch[s.Node]; missing > 0 {
			r.Unrouted = append(r.Unrouted, topology.Source{Node: s.Node, Weight: missing})
		}
		scratch[s.Node] = 0
	}
	for i := len(r.Stops) - 1; i >= 0; i-- {
		if s := &r.Stops[i]; s.Parent >= 0 && s.Load > 0 {
			r.Stops[s.Parent].Load += s.Load
			r.Stops[s.Parent].Inputs++
		}
	}
	return r, sizes.SetSizes(ctx, r.Stops)
}

// compile works out a plan's route and its cost.
func (a *Routing) compile(ctx context.Context, plan *routing.Plan) (r *collection.Route, cost float64, err error) {
	if r, err = layOut(ctx, a.Problem, plan, a.Collector.Sizes, a.scratch); err != nil {
		return nil, 0, err
	}
	for i := range r.Stops {
		s := &r.Stops[i]
		if !s.OnAir() {
			continue
		}
		cost += s.Price * s.Size
		if !a.Nodes.Model.ByLinkCost {
			s.Price = a.Nodes.Model.SendOver(phy.Length(a.Network, s.Node, s.To))
		}
		if !a.Air.FollowsLinks && a.Link.Delivery(a.Air.Channel, s.Node, s.To, a.Link.AckBytes) < phy.MinDelivery {
			a.Note("A plan uses links over which the channel carries next to nothing; link_cost: etx keeps strategies off them.")
		}
	}
	if scheduler, ok := a.MAC.(mac.Reserver); ok {
		return r, cost, a.reserve(ctx, scheduler, r)
	}
	return r, cost, a.setDeadlines(r)
}

// compileStop fills in out, with the link's cost as its price. scratch holds the weight that each node has yet to give.
func compileStop(p *routing.Problem, plan *routing.Plan, i int, scratch []int, out *collection.Stop) error {
	s, network := plan.Stops[i], p.Network()
	switch {
	case s.Node < 0 || int(s.Node) >= network.Len():
		return fmt.Errorf("node %d is not among the %d nodes", s.Node, network.Len())
	case s.Parent < -1 || int(s.Parent) >= i:
		return fmt.Errorf("its parent %d is not an earlier stop", s.Parent)
	case s.Parent == -1 && !slices.Contains(p.Sinks(), s.Node):
		return fmt.Errorf("node %q has no parent and is no sink", network.ID(s.Node))
	case s.Demand < 0 || s.Demand > scratch[s.Node]:
		return fmt.Errorf("a demand of %d enters at node %q, which has %d to give", s.Demand, network.ID(s.Node), scratch[s.Node])
	}
	scratch[s.Node] -= s.Demand
	*out = collection.Stop{Node: s.Node, To: s.Node, Parent: s.Parent, Inputs: int32(min(s.Demand, 1)), Demand: s.Demand, Load: s.Demand}
	if s.Parent >= 0 {
		out.To = plan.Stops[s.Parent].Node
	}
	if out.To != out.Node {
		var linked bool
		if out.Price, linked = network.Cost(out.Node, out.To); !linked {
			return fmt.Errorf("no link joins %q and %q", network.ID(out.Node), network.ID(out.To))
		}
	}
	return nil
}

// Transfers returns what a MAC that reserves time is told of a plan. It uses only the collector's sizes and settings.
func Transfers(ctx context.Context, p *routing.Problem, plan *routing.Plan, c *collection.Collector) ([]mac.Transfer, error) {
	r, err := layOut(ctx, p, plan, c.Sizes, make([]int, p.Network().Len()))
	if err != nil {
		return nil, err
	}
	return transfersOf(r, c), nil
}

func transfersOf(r *collection.Route, c *collection.Collector) []mac.Transfer {
	transfers := make([]mac.Transfer, len(r.Stops))
	for i := range r.Stops {
		s, t := &r.Stops[i], &transfers[i]
		*t = mac.Transfer{From: s.Node, To: s.To, Next: s.Parent, Readings: s.Load}
		if s.Load == 0 {
			t.Next = -1
		} else if s.OnAir() {
			t.Bytes, t.UsualBytes = c.LargestPacket(s), collection.Payload(c.ReadingBytes, s.Size)+c.HeaderBytes
		}
	}
	return transfers
}

// reserve has the MAC give each stop its time, children before parents. That time is the stop's deadline.
func (a *Routing) reserve(ctx context.Context, scheduler mac.Reserver, r *collection.Route) (err error) {
	r.Transfers = transfersOf(r, a.Collector)
	r.Schedule, err = scheduler.Schedule(ctx, r.Transfers, a.Collector.Jitter)
	for i, t := range r.Transfers {
		r.Stops[i].Deadline = t.Start
	}
	return err
}

// setDeadlines gives each stop the moment at which it stops waiting: that of
// its slowest child, plus an allowance for the child's hop.
//
// Without hop_deadline the allowance is the time for all that the child's node
// sends, with every retry. So nothing is late where no frame waits for another.
func (a *Routing) setDeadlines(r *collection.Route) error {
	given := a.Collector.HopDeadline
	for i := range r.Stops {
		s := &r.Stops[i]
		s.Deadline = a.Collector.Jitter
		if s.OnAir() && given == 0 {
			a.scratch[s.Node] = min(a.scratch[s.Node]+int(a.MAC.HopTime(a.Collector.LargestPacket(s))), int(kernel.MaxDuration))
		}
	}
	for i := range slices.Backward(r.Stops) {
		s := &r.Stops[i]
		if s.Parent < 0 || s.Load == 0 {
			continue
		}
		// The nanosecond puts a message that comes just in time before the deadline's event.
		arrives := s.Deadline + 1
		if s.OnAir() && given > 0 {
			arrives += given
		} else if s.OnAir() {
			arrives += time.Duration(a.scratch[s.Node]) + a.Link.AccessDelay
		}
		if arrives >= kernel.MaxDuration {
			return mac.ErrEndlessRound
		}
		r.Stops[s.Parent].Deadline = max(r.Stops[s.Parent].Deadline, arrives)
	}
	for i := range r.Stops {
		a.scratch[r.Stops[i].Node] = 0
	}
	return nil
}
