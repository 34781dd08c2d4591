package routing

import (
	"context"
	"fmt"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/topology"
)

// FromFile follows a tree that was made elsewhere. Rows for nodes that carry no
// reading are ignored, so one spanning tree serves any choice of sources.
type FromFile struct {
	Path string `json:"path" path:"true" doc:"a table of child,parent rows, by node id"`
}

// Validate checks that a file is named.
func (f FromFile) Validate() error {
	if f.Path == "" {
		return option.Errorf("path", "name the file of child,parent rows, as in {kind: file, path: tree.csv}")
	}
	return nil
}

// Plan implements [Strategy].
func (f FromFile) Plan(_ context.Context, p *Problem, _ Env) (*Plan, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	parent, err := topology.ReadTree(f.Path, p.network)
	if err != nil {
		return nil, err
	}
	plan, err := p.usersTree(parent)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return plan, nil
}

// choosesSinks keeps [Build] from merging the sinks: the file says which one
// each reading goes to, and that need not be the cheapest.
func (FromFile) choosesSinks() bool { return true }

// usersTree is [Problem.Tree] for parents that need not be neighbours. Its
// errors name nodes, since the user has never seen the stops.
func (p *Problem) usersTree(parent []topology.Node) (*Plan, error) {
	plan, err := p.Tree(parent)
	if err != nil {
		return nil, err
	}
	for _, s := range plan.Stops {
		if s.Parent < 0 {
			continue
		}
		if _, linked := p.network.Cost(s.Node, parent[s.Node]); !linked {
			return nil, fmt.Errorf("no link joins node %q to its parent %q", p.network.ID(s.Node), p.network.ID(parent[s.Node]))
		}
	}
	return plan, nil
}
