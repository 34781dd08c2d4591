package invariants

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/invopop/jsonschema"

	"github.com/aggsim/aggsim/scenarios"
)

// stress is a way to drive a network to its limits.
type stress int

const (
	overload stress = iota
	warmupDeaths
	partition
	shortRounds
	stresses
)

// In a partition the gate fails in one of the first rounds, of a minute each, and the nodes behind it have until quietFrom to notice.
// Diffusion takes longest, since its gradients last 30 rounds.
const (
	gate                  = "1"
	quietFrom, quietUntil = 40, 50
)

// TestPhysicalLaws runs a protocol on the air and a planned strategy in each case. Any 20 cases in a row
// pair each of five MACs with each stress and each protocol, and any 80 have all triples.
func TestPhysicalLaws(t *testing.T) {
	g, probabilities := newGenerator(t), writeProbabilities(t)
	for number := *first; number < *first+*cases; number++ {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(number), 1))
			var refusal error
			for range maxDraws {
				all, network, kind := g.drawStress(t, rng, number, probabilities)
				var runs []*observed
				if runs, refusal = observe(t, all); refusal != nil {
					continue
				}
				t.Logf("%v\nwith the network\n%s", all, network)
				for _, o := range runs {
					o.checkLaws(t, runs[0])
					if kind == partition {
						o.checkCutOffNodesFallQuiet(t)
					}
				}
				return
			}
			t.Errorf("all %d combinations were refused; the last: %v", maxDraws, refusal)
		})
	}
}

func (g *generator) drawStress(t *testing.T, rng *rand.Rand, number int, probabilities string) (all settings, network string, kind stress) {
	macs := g.keys[slices.IndexFunc(g.keys, func(k scenarios.Key) bool { return k.Name == "simulation.mac.kind" })].Values
	mac, row := number%len(macs), number/len(macs)
	kind, network = stress(row)%stresses, drawNetwork(rng, stress(row)%stresses)
	path := filepath.Join(t.TempDir(), "network.csv")
	must(t, os.WriteFile(path, []byte(network), 0o600))

	all = settings{"repetitions=1", fmt.Sprint("seed=", rng.IntN(1000)), "functions=[" + pick(rng, "constant", "sqrt", "linear") + "]"}
	kinds := map[string]string{"simulation.mac": macs[mac], "simulation.radio": pick(rng, "telosb", "cc2420", "cc2650", "")}
	all = all.with(g.drawSimulation(rng, kinds, probabilities)...)
	all = all.without("simulation.period", "simulation.jitter", "simulation.warmup")
	period, rounds, rangeM := pick(rng, 40*time.Millisecond, 2*time.Second), 12, pick(rng, "20", "20", "unlimited")
	switch kind {
	case overload:
		period, rounds = pick(rng, 200*time.Microsecond, 2*time.Millisecond, 10*time.Millisecond), 150
		all = all.with("simulation.mac.queue_messages=" + pick(rng, "1", "4", "16"))
	case partition:
		period, rounds, rangeM = time.Minute, quietUntil, "20"
		all = all.without("simulation.mac.beacon_period", "simulation.mac.keep_alive", "simulation.failures.probability")
		all = all.with(fmt.Sprintf("simulation.failures.at={node: %q, round: %d}", gate, 1+rng.IntN(3)))
	case shortRounds:
		period, rounds = period/4, 1+rng.IntN(3)
	}
	length := fmt.Sprint("simulation.rounds=", rounds)
	if rng.IntN(2) == 0 {
		length = fmt.Sprint("simulation.duration=", period*time.Duration(rounds)-pick(rng, 0, period/3, period*9/10))
	}
	all = all.with(length, fmt.Sprint("simulation.period=", period), fmt.Sprint("simulation.jitter=", pick(rng, 0, period/2, period)),
		"simulation.warmup="+pick(rng, "60s", "200s"), fmt.Sprintf("topology={path: %s, sink: sink, range: %s}", path, rangeM))

	onAir := func(form *jsonschema.Schema) bool { return form.Properties.Value("header_bytes") != nil }
	protocols := slices.DeleteFunc(slices.Clone(g.strategies), func(form *jsonschema.Schema) bool { return !onAir(form) })
	protocol := g.drawStrategy(rng, protocols[(mac+row+row/int(stresses))%len(protocols)], "first")
	planned := g.drawStrategy(rng, pick(rng, slices.DeleteFunc(slices.Clone(g.strategies), onAir)...), "second")
	return all.with("strategies=[" + protocol + ", " + planned + "]"), network, kind
}

// drawNetwork returns a file of nodes of which, at a range of 20 m, only the gate reaches the sink. Some have mains power.
func drawNetwork(rng *rand.Rand, kind stress) string {
	batteries := []string{"mains", "10000"}
	switch kind {
	case warmupDeaths: // from a few frames' worth to a minute of listening
		batteries = append(batteries, "0.0001", "0.003", "0.1", "4")
	case overload, shortRounds:
		batteries = append(batteries, "10000", pick(rng, "10000", "0.05", "4"))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "id,x,y,battery_j\nsink,0,10,\n%s,15,10,%s\n", gate, pick(rng, batteries...))
	for i := range 3 + rng.IntN(5) {
		fmt.Fprintf(&text, "%d,%d,%d,%s\n", i+2, 21+4*i+rng.IntN(8), rng.IntN(20), pick(rng, batteries...))
	}
	return text.String()
}
