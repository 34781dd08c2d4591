package invariants

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim"
)

// TestOptimizedSchedule holds TSCH's optimized schedule to the laws, which the other tests seldom
// draw with a period that it fits in. Its frames must also never collide while its plan stands.
func TestOptimizedSchedule(t *testing.T) {
	g, probabilities := newGenerator(t), writeProbabilities(t)
	for number := *first; number < *first+*cases/3; number++ {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(number), 2))
			var refusal error
			for range maxDraws {
				all, network, _ := g.drawStress(t, rng, rng.IntN(1000), probabilities)
				period := pick(rng, time.Second, 2005*time.Millisecond, 20*time.Second)
				all = slices.DeleteFunc(all, func(pair string) bool { return strings.HasPrefix(pair, "simulation.mac") })
				all = all.without("simulation.hop_deadline", "simulation.rounds", "simulation.duration").with(
					fmt.Sprintf("simulation.mac={kind: tsch, schedule: optimized, channels: %d, delivery: %v, drift_ppm: %d}",
						pick(rng, 1, 2, 4, 16), pick(rng, 0.7, 0.999), pick(rng, 0, 0, 30)),
					fmt.Sprint("simulation.period=", period), fmt.Sprint("simulation.jitter=", pick(rng, 0, period/2, period)),
					pick(rng, "simulation.rounds=12", fmt.Sprint("simulation.duration=", 23*period/2)))
				var runs []*observed
				if runs, refusal = observe(t, all); refusal != nil {
					continue
				}
				t.Logf("%v\nwith the network\n%s", all, network)
				r := runs[1]
				r.checkLaws(t, runs[0])
				if r.Lost[sim.LostCollision] > 0 && r.FirstDeath == 0 || r.ScheduleSlots < r.ScheduleSlotsAtLeast {
					t.Errorf("lost %v in %d slots of at least %d", r.Lost, r.ScheduleSlots, r.ScheduleSlotsAtLeast)
				}
				return
			}
			t.Errorf("all %d combinations were refused; the last: %v", maxDraws, refusal)
		})
	}
}
