package kernel

import (
	"math/rand/v2"
	"time"

	"github.com/aggsim/aggsim/internal/seed"
)

// Random is a stream of random numbers. The kernel sees every draw, so no
// layer has to remember that a draw makes a round unrepeatable.
type Random struct {
	kernel *Kernel
	source *rand.Rand
}

// Random returns the stream for a purpose.
func (k *Kernel) Random(runSeed uint64, purpose string) *Random {
	return &Random{k, seed.Stream(runSeed, purpose)}
}

// Uint64 returns 64 random bits. It makes r a [rand.Source].
func (r *Random) Uint64() uint64 {
	r.kernel.irregular = true
	return r.source.Uint64()
}

// IntN returns a uniform number from 0 to n−1.
func (r *Random) IntN(n int) int {
	r.kernel.irregular = true
	return r.source.IntN(n)
}

// Between returns a uniform duration in [low, high), or low if that is empty.
func (r *Random) Between(low, high time.Duration) time.Duration {
	if high <= low {
		return low
	}
	r.kernel.irregular = true
	return low + time.Duration(r.source.Int64N(int64(high-low)))
}

// Bernoulli returns true with probability p. A certain outcome draws nothing, so its round can repeat.
func (r *Random) Bernoulli(p float64) bool {
	if p >= 1 || p <= 0 {
		return p > 0
	}
	r.kernel.irregular = true
	return r.source.Float64() < p
}

// Lookup returns a number of a table. Like a draw, it makes the round unrepeatable.
func (k *Kernel) Lookup(t RandomTable, i, j int) float64 {
	k.irregular = true
	return t.Uniform(i, j)
}
