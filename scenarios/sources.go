package scenarios

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/topology"
)

// The kinds of sources, beside fromFile.
const (
	all    = "all"
	random = "random"
	event  = "event"
	listed = "list"
)

type sourceSpec struct {
	Kind        string    `json:"kind" enum:"all,random,event,list,file" doc:"all nodes; some at random; those near an event; a list of ids; a table of id,weight"`
	Count       int       `json:"count" min:"1" max:"10000000" kinds:"random,event" doc:"number of sources; for an event, the nearest this many, in place of radius"`
	Within      []float64 `json:"within" kinds:"random" doc:"[x0, y0, x1, y1]: draw them from this rectangle only"`
	Center      []float64 `json:"center" kinds:"event" doc:"[x, y] of the event; a random place by default"`
	Radius      float64   `json:"radius" above:"0" kinds:"event" doc:"metres from the event; a fifth of the field's width by default"`
	Nodes       []string  `json:"nodes" kinds:"list" doc:"ids of the sources"`
	Weights     []int     `json:"weights" min:"1" max:"1000000000" kinds:"list" doc:"readings a round, for each of nodes"`
	Path        string    `json:"path" path:"true" kinds:"file" doc:"a table of id,weight rows"`
	Weight      int       `json:"weight" min:"1" max:"1000000000" kinds:"all,random,event,list" doc:"readings that each source makes in a round; the file's weight, else 1"`
	Unreachable string    `json:"unreachable" enum:"error,skip" doc:"error, the default, draws a random field again and otherwise stops; skip leaves such sources out"`
}

// Reset sets the defaults of a kind.
func (s *sourceSpec) Reset(kind string) {
	*s = sourceSpec{Kind: kind}
	if kind == random {
		s.Count = 32
	}
}

// sourcesAsMap expands the short form `sources: [a, b]`.
func sourcesAsMap(v *document.Value) *document.Value {
	if v.Shape != document.List {
		return v
	}
	return (&document.Value{Origin: v.Origin, Shape: document.Map}).With("nodes", v)
}

func (r *reader) decodeSources(v *document.Value, into reflect.Value, key string) error {
	v = sourcesAsMap(v)
	for _, sign := range [][2]string{{"nodes", listed}, {"path", fromFile}, {"radius", event}, {"center", event}, {"count", random}, {"within", random}} {
		if v.Get(sign[0]) != nil && v.Get("kind") == nil {
			v = v.With("kind", &document.Value{Origin: v.Origin, Shape: document.Scalar, Text: sign[1]})
		}
	}
	return r.DecodeStruct(v, into, key)
}

// Validate checks the rules that involve several keys.
func (s *sourceSpec) Validate() error {
	switch {
	case s.Within != nil && (len(s.Within) != 4 || s.Within[0] > s.Within[2] || s.Within[1] > s.Within[3]):
		return option.Errorf("within", "expected [x0, y0, x1, y1], with the lower corner first")
	case s.Center != nil && len(s.Center) != 2 && len(s.Center) != 3:
		return option.Errorf("center", "expected [x, y]")
	case s.Count > 0 && s.Radius > 0:
		return option.Errorf("radius", "give count or radius, not both")
	case s.Kind == listed && len(s.Nodes) == 0:
		return option.Errorf("nodes", "there is no source: name at least one node")
	case s.Weights != nil && len(s.Weights) != len(s.Nodes):
		return option.Errorf("weights", "%d weights for %d nodes", len(s.Weights), len(s.Nodes))
	case s.Kind == fromFile && s.Path == "":
		return option.Errorf("path", "name the table of id,weight rows")
	}
	return nil
}

// choose returns the sources of a deployment. Random ones are drawn among the
// nodes that reach a sink, while there are any.
func (s *sourceSpec) choose(d *deployment, reached []bool, rng *rand.Rand) ([]topology.Source, error) {
	if !d.network.HasPositions() && (s.Kind == event || s.Within != nil) {
		return nil, option.Errorf("sources", "%v", errNoPositions)
	}
	var nodes []topology.Node
	var err error
	switch s.Kind {
	case fromFile:
		return topology.ReadDemands(s.Path, d.network)
	case listed:
		return s.list(d)
	case random:
		nodes, err = s.draw(d, reached, rng)
	case event:
		nodes, err = s.nearEvent(d, rng)
	default:
		if s.Kind == "" && d.ownSources != nil || d.weighted && s.Weight == 0 {
			return d.ownSources, nil
		}
		nodes = d.sensors()
	}
	sources, weight := make([]topology.Source, len(nodes)), s.weigher(d)
	for i, v := range nodes {
		sources[i] = topology.Source{Node: v, Weight: weight(v)}
	}
	return sources, err
}

// weigher returns the weight of a chosen node: the scenario's, the file's, or 1.
func (s *sourceSpec) weigher(d *deployment) func(topology.Node) int {
	own := make(map[topology.Node]int, len(d.ownSources))
	for _, source := range d.ownSources {
		own[source.Node] = source.Weight
	}
	return func(v topology.Node) int { return cmp.Or(s.Weight, own[v], 1) }
}

func (s *sourceSpec) list(d *deployment) ([]topology.Source, error) {
	sources, weight, seen := make([]topology.Source, len(s.Nodes)), s.weigher(d), map[string]bool{}
	for i, id := range s.Nodes {
		v, ok := d.network.Node(id)
		if !ok {
			return nil, option.Errorf("sources.nodes", "%v", unknownNode(d.network, id))
		}
		if seen[id] {
			return nil, option.Errorf("sources.nodes", "node %q is listed twice; use weights for several readings", id)
		}
		seen[id] = true
		sources[i] = topology.Source{Node: v, Weight: weight(v)}
		if s.Weights != nil {
			sources[i].Weight = s.Weights[i]
		}
	}
	return sources, nil
}

// draw takes a prefix of one random order, so that a larger count keeps the sources of a smaller.
func (s *sourceSpec) draw(d *deployment, reached []bool, rng *rand.Rand) ([]topology.Node, error) {
	pool := d.sensors()
	if box := s.Within; box != nil {
		pool = slices.DeleteFunc(pool, func(v topology.Node) bool { return !inRectangle(d.network, v, box) })
		if _, inDegrees := d.network.FilePosition(0); inDegrees && len(pool) < s.Count {
			d.warnings = append(d.warnings, "sources.within is [west, south, east, north] in this network, in degrees.")
		}
	}
	if len(pool) < s.Count {
		return nil, unreachableError{option.Errorf("sources.count", "%d sources, but only %d nodes to draw them from", s.Count, len(pool))}
	}
	var chosen, cutOff []topology.Node
	for i := 0; i < len(pool) && len(chosen) < s.Count; i++ {
		j := i + rng.IntN(len(pool)-i)
		if pool[i], pool[j] = pool[j], pool[i]; reached[pool[i]] {
			chosen = append(chosen, pool[i])
		} else {
			cutOff = append(cutOff, pool[i])
		}
	}
	return append(chosen, cutOff[:s.Count-len(chosen)]...), nil
}

func (s *sourceSpec) nearEvent(d *deployment, rng *rand.Rand) ([]topology.Node, error) {
	distance, err := s.distanceToEvent(d, rng)
	if err != nil {
		return nil, option.Errorf("sources.center", "%v", err)
	}
	nodes := d.sensors()
	if s.Count > len(nodes) {
		return nil, option.Errorf("sources.count", "%d sources, but only %d nodes beside the sink", s.Count, len(nodes))
	}
	if s.Count > 0 {
		slices.SortStableFunc(nodes, func(u, v topology.Node) int { return cmp.Compare(distance(u), distance(v)) })
		return nodes[:s.Count], nil
	}
	radius := cmp.Or(s.Radius, (d.area.high.X-d.area.low.X)/5, (d.area.high.Y-d.area.low.Y)/5)
	if nodes = slices.DeleteFunc(nodes, func(v topology.Node) bool { return distance(v) > radius }); len(nodes) == 0 {
		return nil, unreachableError{option.Errorf("sources.radius", "there is no source: no node is within %.4g m of the event", radius)}
	}
	return nodes, nil
}

func (s *sourceSpec) distanceToEvent(d *deployment, rng *rand.Rand) (func(topology.Node) float64, error) {
	if s.Center == nil {
		at := d.area.within(rng.Float64(), rng.Float64())
		return func(v topology.Node) float64 { return horizontalDistance(d.network.Position(v), at) }, nil
	}
	// As a node, the event is measured in the file's own coordinates, degrees included.
	with, at, err := d.withNodeAt("\x00event", s.Center)
	if err != nil {
		return nil, err
	}
	d.warnIfFar("sources.center", s.Center, with, at)
	return func(v topology.Node) float64 {
		// An event without a height is a place on the map, as a random one is.
		if p, q := with.Position(v), with.Position(at); len(s.Center) == 2 && p.Z != q.Z {
			return horizontalDistance(p, q)
		}
		return with.Distance(v, at)
	}, nil
}
