package collection

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/topology"
)

// Route is a tree of stops that is known in advance, parents before children.
type Route struct {
	Stops []Stop
	// Unrouted is the weight that the route leaves behind.
	Unrouted []topology.Source
	// Transfers, if the MAC reserves time, holds one for each stop, and Schedule is when the last ends.
	Transfers []mac.Transfer
	Schedule  time.Duration
}

// Stop is a place where readings merge, and the link to its parent.
type Stop struct {
	// To is the parent's node; at a root it is Node.
	Node, To topology.Node
	Parent   int32
	// Inputs counts the children that carry readings, and the stop's own source.
	Inputs int32
	// Hops counts the links from the stop to its root.
	Hops         int32
	Demand, Load int
	// Size is that of the message when all of Load arrives, in readings' worth.
	Size float64
	// Price is that of the stop's [mac.Packet].
	Price float64
	// Deadline counts from the start of the round. Where the MAC reserves time, it is the start of the stop's transfer.
	Deadline time.Duration
}

// OnAir reports whether the stop sends to another node.
func (s *Stop) OnAir() bool { return s.Node != s.To && s.Load > 0 }

// SetSizes sets the size of each stop's message for when all readings arrive.
func (s *Sizer) SetSizes(ctx context.Context, stops []Stop) error {
	if s.correlation > 0 {
		return s.setSpatialSizes(ctx, stops)
	}
	for i := range stops {
		stop := &stops[i]
		stop.Size = s.function.At(stop.Load)
		if !(stop.Size >= 0) || math.IsInf(stop.Size, 1) {
			return fmt.Errorf("%s gives a message of %s the size %v", s.function.Name(), prose.Count(stop.Load, "reading"), stop.Size)
		}
	}
	return nil
}

func (s *Sizer) setSpatialSizes(ctx context.Context, stops []Stop) error {
	below := make([][]topology.Node, len(stops))
	for i := range slices.Backward(stops) {
		stop, sources := &stops[i], below[i]
		if stop.Parent < 0 || stop.Load == 0 {
			continue
		}
		if stop.Demand > 0 {
			sources = append(sources, stop.Node)
		}
		// A stop with one child and no source has that child's size already.
		if stop.Inputs > 1 || stop.Demand > 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			stop.Size = s.spatial(sources)
		}
		if others := below[stop.Parent]; others != nil {
			sources = append(others, sources...)
		}
		below[i], below[stop.Parent], stops[stop.Parent].Size = nil, sources, stop.Size
	}
	return nil
}

// LargestPacket bounds the bytes of any one message that a stop may send.
func (c *Collector) LargestPacket(stop *Stop) int {
	return c.Sizes.payload(c.Sizes.largest(stop.Load, stop.Size)) + c.HeaderBytes
}
