// Package content holds what a network file says, as package topology hands it
// to the writers and gets it from the readers.
package content

import (
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// MaxCost keeps sums of costs finite.
const MaxCost = 1e100

// The largest network that is read.
const (
	MaxNodes = 10_000_000
	MaxLinks = 100_000_000
)

// Node is the index of a node.
type Node = int32

// Network is the content of a topology.Network.
type Network struct {
	graph.Graph
	Names *nodeid.Table
	geometry.Geometry
	// Batteries holds the joules of each node, with +Inf for mains power, and 0 or no entry for none.
	Batteries []float64
}

// ID returns the id of v.
func (n *Network) ID(v Node) string { return n.Names.ID(v) }

// Links returns the number of links.
func (n *Network) Links() int { return len(n.Head) / 2 }

// File mirrors topology.File.
type File struct {
	Network                              *Network
	HasLinks, HasCosts, HasProbabilities bool
	Range                                float64
	Sinks                                []Node
	Sources                              []Source
	UnreadLinks                          string
	Summary                              string
}

// Source mirrors topology.Source.
type Source struct {
	Node   Node
	Weight int
}

// Drawing mirrors topology.Drawing.
type Drawing struct {
	Network *Network
	Sinks   []Node
	Sources []Source
	Trees   []Tree
}

// Tree mirrors topology.Tree.
type Tree struct {
	Name string
	Hops []Hop
}

// Hop mirrors topology.Hop.
type Hop struct {
	Child, Parent Node
	Load          int
	Cost          float64
	Cable         string
}

// Mains stands in place of the joules of a node that has mains power.
const Mains = "mains"
