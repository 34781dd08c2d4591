package phy

import (
	"sync"

	"github.com/aggsim/aggsim/topology"
)

// Disk is the channel on which linked nodes hear each other, and lose a share of frames.
type Disk struct {
	network        *topology.Network
	delivery       float64
	sensitivityDBm float64
	// longest is the length of the longest link. Plans never ask for it.
	longest func() float64
}

// NewDisk returns the channel of a network. The radio's sensitivity only places the strengths that it reports.
func NewDisk(network *topology.Network, loss, sensitivityDBm float64) *Disk {
	return &Disk{network, 1 - loss, sensitivityDBm, sync.OnceValue(func() (longest float64) {
		for u := range topology.Node(network.Len()) {
			neighbours, _ := network.Neighbours(u)
			for _, v := range neighbours {
				longest = max(longest, Length(network, u, v))
			}
		}
		return longest
	})}
}

// Properties implements [Channel].
func (c *Disk) Properties() Properties { return Properties{FollowsLinks: true} }

// Delivery implements [Channel].
func (c *Disk) Delivery(_, _ topology.Node, _ int, _ Moment) float64 { return c.delivery }

// RSSIDBm implements [Channel]: all links count as reliable, and the longest only just.
func (c *Disk) RSSIDBm(u, v topology.Node, _ Moment) float64 {
	return c.sensitivityDBm + reliableMarginDB + nearnessDB(Length(c.network, u, v), c.longest())
}

// Receivers implements [Channel].
func (c *Disk) Receivers(u topology.Node, _ Moment, _ *Receivers) Receivers {
	nodes, _ := c.network.Neighbours(u)
	return Receivers{Nodes: nodes, CommonProbability: c.delivery}
}
