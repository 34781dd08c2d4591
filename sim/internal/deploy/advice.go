package deploy

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology"
)

// Kind is what a change adds.
type Kind string

// The kinds of change.
const (
	Gateway Kind = "gateway"
	Mains   Kind = "mains"
	Relay   Kind = "relay"
)

// Change adds something at a node. The candidate sites are numbered after the nodes.
type Change struct {
	Kind Kind
	At   topology.Node
}

// Advice is a change, and the plan with it.
type Advice struct {
	Change
	*Plan
}

// Advisor plans a site with changes. A quick search screens many, and the best few are planned in full.
type Advisor struct {
	Base *Site
	// Candidates counts the sites that have no node yet. Extend returns Base with a relay at some of them, in their order.
	Candidates int
	Extend     func(candidates []int) (*Site, error)
	// Added holds the gateways that have been chosen.
	Added []Change
}

// site returns the site with the chosen gateways and some further changes.
func (a *Advisor) site(further ...Change) (s *Site, err error) {
	s, changes := a.Base, slices.Concat(a.Added, further)
	var candidates []int
	for i, c := range changes {
		if c.At >= a.Base.nodes() {
			changes[i].At, candidates = a.Base.nodes()+topology.Node(len(candidates)), append(candidates, int(c.At-a.Base.nodes()))
		}
	}
	if candidates != nil {
		if s, err = a.Extend(candidates); err != nil {
			return nil, err
		}
	}
	return s.with(changes...), nil
}

func (s *Site) with(changes ...Change) *Site {
	changed := *s
	changed.Input.IsSink, changed.Weight, changed.BatteryJ = slices.Clone(s.Input.IsSink), slices.Clone(s.Weight), slices.Clone(s.BatteryJ)
	for _, c := range changes {
		if c.Kind != Relay {
			changed.BatteryJ[c.At] = math.Inf(1)
		}
		if c.Kind == Gateway {
			changed.Input.IsSink[c.At], changed.Weight[c.At] = true, 0
		}
	}
	return &changed
}

func (a *Advisor) plan(ctx context.Context, further ...Change) (*Plan, error) {
	s, err := a.site(further...)
	if err != nil {
		return nil, err
	}
	return s.Plan(ctx)
}

// Plan adds so many gateways, one at a time where each helps most, and returns the plan with them all.
func (a *Advisor) Plan(ctx context.Context, gateways int) (*Plan, error) {
	if gateways == 0 {
		return a.plan(ctx)
	}
	for {
		s, err := a.newScreen()
		if err != nil {
			return nil, err
		}
		changes, err := s.rank(ctx, s.gateways())
		switch {
		case err != nil:
			return nil, err
		case len(changes) == 0:
			return nil, errors.New("there is no place left for a further gateway; lower `add_gateways`")
		case len(a.Added)+1 < gateways:
			a.Added = append(a.Added, changes[0])
			continue
		}
		advice, err := a.planAll(ctx, changes)
		if len(advice) == 0 {
			return nil, err
		}
		a.Added = append(a.Added, advice[0].Change)
		return advice[0].Plan, ctx.Err()
	}
}

// planAll plans the first few changes, and returns those that work, the longest life first. The error is that of the first that does not.
func (a *Advisor) planAll(ctx context.Context, changes []Change) (advice []Advice, refusal error) {
	finalists := 3
	if a.Base.Input.Network.Links() > 2500 {
		finalists = 2
	}
	for _, c := range changes[:min(finalists, len(changes))] {
		if p, err := a.plan(ctx, c); err == nil {
			advice = append(advice, Advice{c, p})
		} else {
			refusal = cmp.Or(refusal, err)
		}
	}
	slices.SortStableFunc(advice, byLife)
	return advice, refusal
}

func byLife(a, b Advice) int { return cmp.Compare(b.FirstDeathS(), a.FirstDeathS()) }

// minGain is the least factor on the life that advice must bring. Two searches of one site can differ by less.
const minGain = 1.02

// Advise returns the changes that lengthen a plan's life, the longest life first.
func (a *Advisor) Advise(ctx context.Context, p *Plan) ([]Advice, error) {
	if math.IsInf(p.FirstDeathS(), 1) {
		return nil, nil
	}
	s, err := a.newScreen()
	if err != nil {
		return nil, err
	}
	var all []Advice
	for _, shortlist := range [][]Change{s.gateways(), s.mains(p), s.relays()} {
		changes, err := s.rank(ctx, shortlist)
		if err != nil {
			return nil, err
		}
		advice, _ := a.planAll(ctx, changes) // a change that breaks a limit is no advice
		all = append(all, advice...)
	}
	all = slices.DeleteFunc(all, func(c Advice) bool {
		unused := c.Kind == Relay && c.Load[len(c.Load)-1] == 0
		return unused || c.FirstDeathS() < minGain*p.FirstDeathS()
	})
	slices.SortStableFunc(all, byLife)
	return all, ctx.Err()
}

// screen is the site with a node at every candidate site, for quick searches.
type screen struct {
	// site has the gateways that were chosen. The nodes from built on are candidate sites.
	site  *Site
	built topology.Node
	links *links
	// room is how many changes of one kind are searched.
	room int
}

func (a *Advisor) newScreen() (s *screen, err error) {
	s = &screen{site: a.Base, built: a.Base.nodes()}
	if a.Candidates > 0 {
		all := make([]int, a.Candidates)
		for i := range all {
			all[i] = i
		}
		if s.site, err = a.Extend(all); err != nil {
			return nil, err
		}
	}
	s.site = s.site.with(a.Added...)
	s.links = newLinks(s.site)
	s.room = s.links.passes(150_000, 16, 128)
	return s, nil
}

// search returns the search on the site with one change, and without the other candidate sites.
func (s *screen) search(c Change) *search {
	site, l := s.site.with(c), *s.links
	l.site = site
	if s.built < site.nodes() {
		exists := func(v topology.Node) bool { return v < s.built || v == c.At || site.Input.IsSink[v] }
		l.Graph, l.grades = graph.Graph{First: []int32{0}}, nil
		for u := range site.nodes() {
			for a := s.links.First[u]; a < s.links.First[u+1]; a++ {
				if v := s.links.Head[a]; exists(u) && exists(v) {
					l.Head, l.Cost, l.grades = append(l.Head, v), append(l.Cost, s.links.Cost[a]), append(l.grades, s.links.grades[a])
				}
			}
			l.First = append(l.First, int32(len(l.Head)))
		}
	}
	return &search{Site: site, links: &l, leafW: site.Input.Upkeep(0, true)}
}

// distance returns the sum over the readings of the square of their hops to a sink.
func (t *search) distance() (sum float64) {
	var bfs graph.BreadthFirst
	bfs.Run(t.Graph, t.Sinks()...)
	for v, hops := range bfs.Hops() {
		switch { // to be out of reach is worse than to be too far, and that than any distance
		case hops == none:
			hops = 2 * t.nodes()
		case t.Limits.Hops > 0 && int(hops) > t.Limits.Hops:
			hops = t.nodes()
		}
		sum += float64(t.Weight[v]) * float64(hops) * float64(hops)
	}
	return sum
}

// nearest returns those of the changes that bring the readings nearest to a sink.
func (s *screen) nearest(kind Kind, from topology.Node) (changes []Change) {
	distance := make([]float64, s.site.nodes())
	for v := from; v < s.site.nodes(); v++ {
		if c := (Change{kind, v}); !s.site.Input.IsSink[v] && (s.site.Weight[v] < s.site.readings()) {
			changes, distance[v] = append(changes, c), s.search(c).distance()
		}
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(distance[a.At], distance[b.At]) })
	return changes[:min(len(changes), s.room)]
}

// gateways returns the shortlist for a gateway: of the candidate sites if there are any, and otherwise of the nodes.
func (s *screen) gateways() []Change {
	if s.built < s.site.nodes() {
		return s.nearest(Gateway, s.built)
	}
	return s.nearest(Gateway, 0)
}

func (s *screen) relays() []Change { return s.nearest(Relay, s.built) }

// mains returns the shortlist for mains power: the nodes that die first in a plan.
func (s *screen) mains(p *Plan) (changes []Change) {
	for v := range s.built {
		if !math.IsInf(p.LifeS[v], 1) {
			changes = append(changes, Change{Mains, v})
		}
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(p.LifeS[a.At], p.LifeS[b.At]) })
	return changes[:min(len(changes), s.room/2)]
}

// rank sorts changes by a quick search. It goes by a high power of each battery's drain, and not by the
// fastest alone, so that a change counts that mends one of two bottlenecks. Those without a tree come last.
func (s *screen) rank(ctx context.Context, changes []Change) ([]Change, error) {
	const passes, power = 6, 32
	drain := make([]float64, s.site.nodes())
	for _, c := range changes {
		drain[c.At] = math.Inf(1)
		t := s.search(c)
		if t.checkReach() != nil {
			continue
		}
		start, err := t.startTree(ctx)
		if err != nil {
			continue
		}
		tree, err := t.tree(ctx, start, t.Limits.Hops, slots(t.Input.Latency), passes)
		if err != nil {
			return nil, err
		}
		used, sum := tree.Used[:s.built], 0.0
		fastest := max(slices.Max(used), math.SmallestNonzeroFloat64)
		for _, share := range used {
			sum += math.Pow(share/fastest, power)
		}
		drain[c.At] = fastest * math.Pow(sum, 1.0/power)
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(drain[a.At], drain[b.At]) })
	return changes, ctx.Err()
}
