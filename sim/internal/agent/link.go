package agent

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
)

// HopTime returns how long a packet may take to reach a neighbour under this MAC, with its
// retries and the wait for the channel. Protocols scale delays by it that were made for a radio that is always on.
func (h *Host) HopTime(bytes int) time.Duration { return h.MAC.HopTime(bytes) + h.Link.AccessDelay }

// CleanSignal reports whether a frame that v has just received came with a good link quality
// indication. That is taken to be so where 95% of such frames arrive when nothing disturbs them.
func (h *Host) CleanSignal(v, from Node, bytes int) bool {
	return h.Air.Delivery(from, v, h.Link.Framing.FrameBytes(bytes, 0), phy.DefaultChannel) >= 0.95
}
