package collection

import "github.com/aggsim/aggsim/topology"

// Header is what a routing protocol adds to a message. Each protocol uses its own fields.
type Header struct {
	// Rank is that of the sender under RPL, and RankError the R flag of its option.
	Rank      int32
	RankError bool
	// Resends counts how often the present hop has handed the message to the MAC again.
	Resends uint8

	// Hops is CTP's "time has lived", and Cost its sender's ETX to the root. ID stands for origin and sequence number.
	Hops uint8
	Cost int32
	ID   int64

	// Level is that of the sender under TAG, and LevelErrors counts the hops that did not lead to a lower one.
	Level       int32
	LevelErrors uint8

	// CacheEntry is what directed diffusion's data caches know the message by, and Supplier the node that it last came from.
	CacheEntry int32
	Supplier   topology.Node
}
