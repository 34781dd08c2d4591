package lifetimecheck

import "slices"

// ReceiveCosts returns what each node is charged for a byte that it receives:
// ReceiveJ, and at a source the part of FusionJ that no plan can avoid.
//
// A source either merges a message of t readings, and pays for fusion, or
// passes it on beside the message with its own reading. That sends at least
// G(t) + G(1) − G(t+1) bytes more than one message with all its readings would,
// each at no less than the cost of its cheapest arc. The smaller of the two
// costs is charged for receiving. In return the source pays that cheapest cost
// on G(all that it sends) only, which is concave too, and the same in a tree.
func ReceiveCosts(in *Instance) []float64 {
	total := 0
	for _, w := range in.Weight {
		total += w
	}
	// extra is the least of those further bytes for each byte of payload. Both
	// grow with t, so the two ends of a range of t bound all of it.
	one, extra := in.PayloadBytes(1), 1.0
	for t := 1; t < total; {
		end := min(t+t/256, total-1)
		more := in.HeaderBytes + one + in.PayloadBytes(t)*(1-margin) - in.PayloadBytes(t+1)
		extra, t = min(extra, max(more, 0)/in.PayloadBytes(end)), end+1
	}
	payloadShare := one / (in.HeaderBytes + one)
	costs := slices.Repeat([]float64{in.ReceiveJ}, len(in.Weight))
	for v, w := range in.Weight {
		if arcs := in.SendJ[in.First[v]:in.First[v+1]]; w > 0 && len(arcs) > 0 {
			costs[v] += min(in.FusionJ, extra*slices.Min(arcs)) * payloadShare
		}
	}
	return costs
}
