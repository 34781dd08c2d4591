package program

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// closeList puts the end of a list or object in place of the comma after its last item.
func closeList(b []byte, end string) []byte {
	return append(bytes.TrimSuffix(b, []byte(",")), end...)
}

// appendJoules writes mains power and an unlimited battery as null.
func appendJoules(b []byte, joules float64) []byte {
	if math.IsInf(joules, 1) {
		return append(b, "null"...)
	}
	return strconv.AppendFloat(b, joules, 'g', -1, 64)
}

// appendNetwork writes the first line that a program reads.
func (p *Planner) appendNetwork(b []byte) []byte {
	problem := p.job.Problem
	network := problem.Network()
	// The seed is small enough for any language's generator and JSON reader.
	b = fmt.Appendf(b, `{"version":%d,"seed":%d,"sinks":[`, subprocess.Version, uint32(seed.Derive(p.job.Seed, "exec")))
	for _, t := range problem.Sinks() {
		b = fmt.Appendf(b, "%s,", p.ids[t])
	}
	b = closeList(b, `],"sources":[`)
	for _, s := range problem.Sources() {
		b = fmt.Appendf(b, `{"node":%s,"weight":%d},`, p.ids[s.Node], s.Weight)
	}
	b = closeList(b, `],"nodes":[`)
	for v, id := range p.ids {
		b = appendJoules(fmt.Appendf(b, `{"id":%s,"battery_j":`, id), p.job.BatteryJ[v])
		if network.HasPositions() {
			at := network.Position(topology.Node(v))
			b = fmt.Appendf(b, `,"x":%v,"y":%v,"z":%v`, at.X, at.Y, at.Z)
		}
		b = append(b, "},"...)
	}
	b = closeList(b, `],"links":[`)
	for u, id := range p.ids {
		neighbours, costs := network.Neighbours(topology.Node(u))
		for i, v := range neighbours {
			if u < int(v) {
				b = fmt.Appendf(b, `{"u":%s,"v":%s,"cost":%v},`, id, p.ids[v], costs[i])
			}
		}
	}
	return closeList(b, "]}\n")
}

// appendState writes the question of one round.
func (p *Planner) appendState(b []byte, s planner.State) []byte {
	b = fmt.Appendf(b, `{"round":%d,"alive":[`, s.Round)
	for v, id := range p.ids {
		if s.Alive[v] && !p.job.IsSink[v] {
			b = append(append(b, id...), ',')
		}
	}
	b = closeList(b, `],"left_j":{`)
	for v, id := range p.ids {
		if s.Alive[v] && !p.job.IsSink[v] {
			b = append(appendJoules(append(append(b, id...), ':'), s.LeftJ[v]), ',')
		}
	}
	return closeList(b, "}}\n")
}

// jsonAnswer is a program's plan for a round. Numbers are floats, since many languages write 1 as 1.0.
type jsonAnswer struct {
	Round   float64                       `json:"round"`
	Parents map[string]*subprocess.NodeID `json:"parents"`
	Heads   []subprocess.NodeID           `json:"heads"`
	Rounds  float64                       `json:"rounds"`
	Merge   bool                          `json:"merge"`
}

func (p *Planner) readAnswer(line []byte, s planner.State) (d planner.Decision, err error) {
	const want = `it must print one JSON object with "parents" on one line, and send all other text to standard error`
	answer, decoder := jsonAnswer{Round: float64(s.Round), Rounds: 1, Merge: true}, json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&answer)
	switch wrong, wrongType := errors.AsType[*json.UnmarshalTypeError](err); {
	case wrongType && wrong.Field != "":
		return d, fmt.Errorf("%q in its answer cannot be a JSON %.40s", wrong.Field, wrong.Value)
	case err != nil && !wrongType:
		return d, fmt.Errorf("its answer, which starts %.60q, cannot be read (%w); %s", line, err, want)
	case answer.Parents == nil || decoder.More():
		return d, fmt.Errorf("its answer starts %.60q, but %s", line, want)
	case answer.Round != float64(s.Round):
		return d, fmt.Errorf(`its answer is for "round" %v; it must print one line for each round`, answer.Round)
	case answer.Rounds < 0 || answer.Rounds != math.Floor(answer.Rounds):
		return d, fmt.Errorf(`"rounds" in its answer is %v, and must be a whole number from 0 up`, answer.Rounds)
	}
	parent, err := p.readParents(answer.Parents, s)
	p.heads = make([]topology.Node, len(answer.Heads))
	for i := 0; i < len(p.heads) && err == nil; i++ {
		p.heads[i], err = answer.Heads[i].In(p.job.Network)
	}
	if err != nil {
		return d, fmt.Errorf("its answer is no valid plan: %w", err)
	}
	d = planner.Decision{Plan: p.job.TreePlan(parent, s.Alive), Rounds: int(min(answer.Rounds, planner.MaxRounds))}
	if !answer.Merge {
		d.Plan, err = planner.SeparatePaths(d.Plan)
	}
	return d, err
}

// readParents returns each node's parent, with planner.NoParent for those whose readings reach no sink.
func (p *Planner) readParents(given map[string]*subprocess.NodeID, s planner.State) ([]topology.Node, error) {
	const missing = planner.NoParent - 1
	network, isSink := p.job.Problem.Network(), p.job.IsSink
	parent := slices.Repeat([]topology.Node{missing}, network.Len())
	for _, id := range slices.Sorted(maps.Keys(given)) {
		child, err := subprocess.NodeID(id).In(network)
		if err != nil {
			return nil, err
		}
		parent[child] = planner.NoParent
		if given[id] != nil {
			parent[child], err = given[id].In(network)
			if err != nil {
				return nil, err
			}
		}
	}
	// visitor is 1 + the source whose path first met each node.
	routed, visitor := slices.Repeat([]topology.Node{planner.NoParent}, len(parent)), make([]topology.Node, len(parent))
	for _, source := range p.job.Problem.Sources() {
		v := source.Node
		for ; s.Alive[source.Node] && !isSink[v] && visitor[v] == 0 && parent[v] != planner.NoParent; v = parent[v] {
			visitor[v] = source.Node + 1
			if parent[v] == missing {
				return nil, fmt.Errorf("node %q has readings to send, and no parent; give it null if it is to send nothing", network.ID(v))
			}
			if !s.Alive[parent[v]] {
				return nil, fmt.Errorf("node %q sends to %q, which is dead", network.ID(v), network.ID(parent[v]))
			}
			if _, linked := network.Cost(v, parent[v]); !linked && parent[v] != v {
				return nil, fmt.Errorf("node %q sends to %q, and no link joins them", network.ID(v), network.ID(parent[v]))
			}
		}
		if visitor[v] == source.Node+1 {
			return nil, fmt.Errorf("the parents form a cycle through node %q", network.ID(v))
		}
		for u := source.Node; u != v && (isSink[v] || routed[v] != planner.NoParent); u = parent[u] {
			routed[u] = parent[u]
		}
	}
	return routed, nil
}
