package kernel

import (
	"math"
	"time"
)

// RandomTable is a table of random numbers that is never stored: each is a hash
// of its place. So every strategy finds the same number for a pair of nodes, or
// for a node in a round, in whatever order it asks.
type RandomTable uint64

// Uniform returns the number at (i, j), in the open interval from 0 to 1.
func (t RandomTable) Uniform(i, j int) float64 {
	return (float64(splitMix(splitMix(uint64(t), i), j)>>12) + 0.5) / (1 << 52)
}

// Normal turns a uniform number into one with mean 0 and variance 1.
func Normal(uniform float64) float64 { return math.Sqrt2 * math.Erfinv(2*uniform-1) }

// FractionOf returns a share of d that is shorter than d, however it rounds.
func FractionOf(d time.Duration, share float64) time.Duration {
	return min(time.Duration(share*float64(d)), d-1)
}

// splitMix returns output i of SplitMix64 (Steele, Lea and Flood, 2014).
func splitMix(state uint64, i int) uint64 {
	x := state + uint64(i+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
