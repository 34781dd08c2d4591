// Package planfiles writes what `aggsim plan` has found: a page for a person, tables and maps for
// programs, and the parents and cells for Contiki-NG and TSCH-Sim. docs/installing.md describes the files.
package planfiles

import (
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// plan is a deployment with its network, and what several files need of its tree.
type plan struct {
	*sim.Deployment
	network *topology.Network
	isSink  []bool
	// hops counts those to a sink, and load the readings that leave a node in a round.
	hops, load []int
	// cells holds each node's, one slot to a cell.
	cells [][]sim.DeployedCell
}

// Write writes the plan's files into dir, and returns their paths within it. Each appears whole or not at all.
func Write(dir string, network *topology.Network, d *sim.Deployment) ([]string, error) {
	p := newPlan(network, d)
	var written []string
	for _, f := range p.files() {
		path := filepath.Join(dir, f.name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return written, err
		}
		if err := f.save(path); err != nil {
			return written, err
		}
		written = append(written, f.name)
	}
	// The map of an earlier plan in the same folder would pass for this one's.
	for _, name := range []string{"plan.geojson", "plan.kml"} {
		if slices.Contains(written, name) {
			continue
		}
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return written, err
		}
	}
	return written, nil
}

type file struct {
	name string
	save func(path string) error
}

func (p *plan) files() []file {
	files := []file{
		{"plan.html", whole(p.writePage)},
		{"plan.json", whole(p.writeJSON)},
		{"nodes.csv", whole(p.writeNodes)},
		{"cells.csv", whole(p.writeCells)},
	}
	if p.network.HasPositions() {
		files = append(files, file{"plan.geojson", p.saveMap})
	}
	if p.isOnEarth() {
		files = append(files, file{"plan.kml", p.saveMap})
	}
	if len(p.Nodes) > maxAddress {
		return files
	}
	s := p.forStack()
	return slices.Concat(files, contikiFiles(s), p.tschSimFiles(s))
}

func whole(write func(io.Writer) error) func(string) error {
	return func(path string) error { return atomicfile.Write(path, write) }
}

func (p *plan) saveMap(path string) error { return topology.Write(path, p.drawing()) }

func (p *plan) isOnEarth() bool {
	if !p.network.HasPositions() {
		return false
	}
	_, _, known := p.network.Coordinates(0)
	return known
}

func newPlan(network *topology.Network, d *sim.Deployment) *plan {
	n := network.Len()
	p := &plan{
		Deployment: d, network: network,
		isSink: make([]bool, n), hops: make([]int, n), load: make([]int, n), cells: make([][]sim.DeployedCell, n),
	}
	for _, v := range d.Sinks {
		p.isSink[v] = true
	}
	for v, node := range p.nodes() {
		for u := v; d.Nodes[u].Parent != sim.NoParent; u = d.Nodes[u].Parent {
			p.hops[v]++
			p.load[u] += node.Readings
		}
	}
	for _, c := range d.Cells {
		slots := max(c.Slots, 1)
		for c.Slots = 1; slots > 0; slots, c.Slot = slots-1, c.Slot+1 {
			p.cells[c.Node] = append(p.cells[c.Node], c)
		}
	}
	return p
}

// nodes yields the sinks and the nodes of the tree, and not those that the plan does without.
func (p *plan) nodes() iter.Seq2[topology.Node, sim.DeployedNode] {
	return func(yield func(topology.Node, sim.DeployedNode) bool) {
		for v, node := range p.Nodes {
			if (p.isSink[v] || node.Parent != sim.NoParent) && !yield(topology.Node(v), node) {
				return
			}
		}
	}
}

// id returns that of v, or "" for no node in particular.
func (p *plan) id(v topology.Node) string {
	if v < 0 {
		return ""
	}
	return p.network.ID(v)
}

// address returns the number by which the firmware, TSCH-Sim and the figure of the schedule know v, or 0 for none.
func address(v topology.Node) int { return max(int(v)+1, 0) }

func sends(c sim.DeployedCell) bool { return c.Beacons || c.Broadcasts || c.Unicasts }

func (p *plan) drawing() topology.Drawing {
	d := topology.Drawing{Network: p.network, Sinks: p.Sinks, Trees: []topology.Tree{{Name: "plan"}}}
	for v, node := range p.nodes() {
		if node.Readings > 0 {
			d.Sources = append(d.Sources, topology.Source{Node: v, Weight: node.Readings})
		}
		if node.Parent != sim.NoParent {
			cost, _ := p.network.Cost(v, node.Parent)
			d.Trees[0].Hops = append(d.Trees[0].Hops, topology.Hop{Child: v, Parent: node.Parent, Load: p.load[v], Cost: cost})
		}
	}
	return d
}
