package routing

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/topology"
)

// writeQuestion streams the problem, since a large one would take gigabytes as
// a tree of values.
func writeQuestion(w io.Writer, p *Problem, seed uint32) error {
	ids := subprocess.QuotedIDs(p.network)
	out := bufio.NewWriter(w) // keeps the first error for Flush
	var separator string
	list := func(opening string) {
		fmt.Fprint(out, opening)
		separator = "\n"
	}
	item := func() io.Writer {
		fmt.Fprint(out, separator)
		separator = ",\n"
		return out
	}
	list(fmt.Sprintf(`{"version":%d,"seed":%d,"sink":%s,"sources":[`, subprocess.Version, seed, ids[p.Sink()]))
	for _, s := range p.sources {
		fmt.Fprintf(item(), `{"node":%s,"weight":%d}`, ids[s.Node], s.Weight)
	}
	list(`],"nodes":[`)
	for v, id := range ids {
		fmt.Fprintf(item(), `{"id":%s`, id)
		if p.network.HasPositions() {
			at := p.network.Position(topology.Node(v))
			fmt.Fprintf(out, `,"x":%v,"y":%v,"z":%v`, at.X, at.Y, at.Z)
		}
		fmt.Fprint(out, "}")
	}
	list(`],"links":[`)
	for u, id := range ids {
		heads, costs := p.network.Neighbours(topology.Node(u))
		for i, v := range heads {
			if u < int(v) {
				fmt.Fprintf(item(), `{"u":%s,"v":%s,"cost":%v}`, id, ids[v], costs[i])
			}
		}
	}
	fmt.Fprintln(out, "]}")
	return out.Flush()
}

// execAnswer holds one of the two forms of answer.
type execAnswer struct {
	Parents map[string]*subprocess.NodeID `json:"parents"`
	Plan    []answerStop                  `json:"plan"`
}

// answerStop is a stop as `aggsim tree --json` prints it.
type answerStop struct {
	Node   subprocess.NodeID `json:"node"`
	Parent *int32            `json:"parent"`
	Demand float64           `json:"demand"` // many languages write 1 as 1.0
}

// readAnswer returns the valid plan that a program's output describes.
func readAnswer(data []byte, p *Problem) (*Plan, error) {
	const want = `it must print one JSON object with either "parents" or "plan", and send all other text to standard error`
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if len(data) == 0 {
		return nil, errors.New("it printed nothing; " + want)
	}
	var answer execAnswer
	err := json.Unmarshal(data, &answer)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return nil, fmt.Errorf("%q in its answer cannot be the JSON %.40s at byte %d", wrong.Field, wrong.Value, wrong.Offset)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("its answer, which starts %.60q, is no JSON at byte %d (%w); %s", data, syntax.Offset, err, want)
	}
	if err != nil || (answer.Parents == nil) == (answer.Plan == nil) {
		return nil, fmt.Errorf("its answer starts %.60q, but %s", data, want)
	}
	read := answer.stops
	if answer.Parents != nil {
		read = answer.tree
	}
	plan, err := read(p)
	if err != nil {
		return nil, fmt.Errorf("its answer is no valid plan: %w", err)
	}
	return plan, nil
}

func (a execAnswer) tree(p *Problem) (*Plan, error) {
	parent := slices.Repeat([]topology.Node{-1}, p.network.Len())
	for _, id := range slices.Sorted(maps.Keys(a.Parents)) {
		child, err := subprocess.NodeID(id).In(p.network)
		if err == nil && a.Parents[id] != nil {
			parent[child], err = a.Parents[id].In(p.network)
		}
		if err != nil {
			return nil, err
		}
	}
	return p.usersTree(parent)
}

func (a execAnswer) stops(p *Problem) (*Plan, error) {
	plan := &Plan{Stops: make([]Stop, len(a.Plan))}
	for i, s := range a.Plan {
		v, err := s.Node.In(p.network)
		switch {
		case err != nil:
			return nil, fmt.Errorf("stop %d: %w", i, err)
		case s.Demand != math.Floor(s.Demand) || math.Abs(s.Demand) > MaxWeight:
			return nil, fmt.Errorf("stop %d: a demand of %v is no whole number of readings", i, s.Demand)
		}
		plan.Stops[i] = Stop{Node: v, Parent: -1, Demand: int(s.Demand)}
		if s.Parent != nil {
			plan.Stops[i].Parent = *s.Parent
		}
	}
	return plan, p.Validate(plan)
}
