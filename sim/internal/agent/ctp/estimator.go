package ctp

// The four-bit link estimator (Fonseca and others, 2007). ETX is kept in tenths, and its
// filters round down as TinyOS's do, so an estimate rises only for a sample that is a whole transmission higher.
const (
	etxUnit = 10
	// A sample is taken after so many beacons, heard or missed, or so many data transmissions.
	beaconWindow = 3
	dataWindow   = 5
	// maxGap is the longest run of missed beacons that does not restart an estimate.
	maxGap = 10
	// fullQuality stands for a link on which every beacon arrives.
	fullQuality = 250
)

// estimate is what a node knows of its link to a neighbour.
type estimate struct {
	// etx is valid once the estimate is mature, which it is after its first window of beacons.
	etx    int32
	mature bool

	// quality is the filtered share of beacons that arrive.
	quality       int32
	lastSequence  uint8
	heard, missed int32
	sent, acked   int32
}

// filter is an exponentially weighted mean that keeps 0.9.
func filter(old, sample int32) int32 { return (9*old + sample) / 10 }

// beacon enters a beacon's sequence number.
func (e *estimate) beacon(sequence uint8) {
	gap := int32(sequence - e.lastSequence)
	if first := !e.mature && e.heard == 0; first || gap > maxGap || gap == 0 {
		*e, gap = estimate{}, 1
	}
	e.lastSequence, e.heard, e.missed = sequence, e.heard+1, e.missed+gap-1
	if e.heard+e.missed < beaconWindow {
		return
	}
	sample := fullQuality * e.heard / (e.heard + e.missed)
	if !e.mature {
		e.mature, e.quality, e.etx = true, sample, etxUnit*fullQuality/sample
	}
	e.quality = filter(e.quality, sample)
	e.etx = filter(e.etx, etxUnit*fullQuality/e.quality)
	e.heard, e.missed = 0, 0
}

// transmission enters one unicast frame. While none is acknowledged, each
// further one gives a sample, so the estimate of a broken link rises ever faster.
func (e *estimate) transmission(acked bool) {
	e.sent++
	if acked {
		e.acked++
	}
	switch {
	case e.sent < dataWindow:
	case e.acked == 0:
		e.etx = filter(e.etx, min(etxUnit*e.sent, 2*maxCost))
	default:
		e.etx = filter(e.etx, min(etxUnit*e.sent/e.acked, 2*maxCost))
		e.sent, e.acked = 0, 0
	}
}
