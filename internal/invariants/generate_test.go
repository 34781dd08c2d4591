package invariants

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/invopop/jsonschema"

	"github.com/aggsim/aggsim/scenarios"
)

// numericOptions gives values for the keys whose tags do not list any. A key
// is set only in some cases, and only under the kinds that take it.
func numericOptions() map[string][]string {
	return map[string][]string{
		"simulation.period":                   {"3ms", "40ms", "2s"},
		"simulation.jitter":                   {"2ms", "30ms"},
		"simulation.reading_bytes":            {"1", "9", "130"},
		"simulation.header_bytes":             {"6"},
		"simulation.hop_deadline":             {"1ms", "8ms"},
		"simulation.setup_bytes":              {"8", "150"},
		"simulation.warmup":                   {"0s", "20s", "60s"},
		"simulation.batteries.advanced_share": {"0.3"},
		"simulation.radio.power_dbm":          {"-10"},
		"simulation.radio.sensitivity_dbm":    {"-105"},
		"simulation.mac.retries":              {"0", "1", "4"},
		"simulation.mac.bit_rate_bps":         {"19200"},
		"simulation.mac.max_backoffs":         {"0", "1"},
		"simulation.mac.queue_messages":       {"1", "2"},
		"simulation.mac.slotframe":            {"3", "8", "31"},
		"simulation.mac.channels":             {"1", "2"},
		"simulation.mac.beacon_period":        {"100ms", "1s"},
		"simulation.mac.keep_alive":           {"1s", "5s"},
		"simulation.mac.guard_time":           {"100us", "4200us"},
		"simulation.mac.drift_ppm":            {"20", "1000"},
		"simulation.mac.learn_drift":          {"false"},
		"simulation.mac.delivery":             {"0.5", "0.99"},
		"simulation.mac.max_cells":            {"1000"},
		"simulation.mac.common_slotframe":     {"4", "101"},
		"simulation.channel.loss":             {"0.1", "0.5"},
		"simulation.channel.exponent":         {"3"},
		"simulation.channel.shadowing_db":     {"0", "8"},
		"simulation.reporting.radius_m":       {"8", "20"},
		"simulation.reporting.probability":    {"0.3"},
		"simulation.failures.probability":     {"0.01", "0.05"},
		"simulation.rebuild.rounds":           {"1", "7"},
		"simulation.rebuild.weigh_energy":     {"true"},
		"strategies.leach.head_probability":   {"0.3"},
		"strategies.pedap.rebuild_rounds":     {"3"},
		"strategies.pegasis.leader_link_m":    {"12"},
		"strategies.leach-c.clusters":         {"2"},
		"strategies.heed.cluster_radius_m":    {"15"},
		"strategies.sep.head_probability":     {"0.3"},
		"strategies.deec.head_probability":    {"0.3"},
		"strategies.max-lifetime.max_hops":    {"3"},
		"strategies.last.stretch":             {"1.2"},
		"strategies.max-lifetime.max_trees":   {"1"},
		"strategies.rpl.max_rank_increase":    {"1", "12"},
		"strategies.minimax.max_hops":         {"4"},
		"strategies.minimax.max_children":     {"3"},
	}
}

// generator draws scenarios.
type generator struct {
	keys []scenarios.Key
	// strategies holds the schemas of the strategies and protocols that need no file or program.
	strategies []*jsonschema.Schema
	numeric    map[string][]string
}

func newGenerator(t *testing.T) *generator {
	text, err := scenarios.Schema(nil)
	must(t, err)
	var schema jsonschema.Schema
	must(t, json.Unmarshal(text, &schema))
	g := &generator{keys: scenarios.Keys(), numeric: numericOptions()}
	for _, form := range schema.Properties.Value("strategies").AnyOf[0].Items.AnyOf[1:] {
		if _, err := scenarios.Parse("probe", []byte("strategies: "+kindOf(form)), scenarios.Options{}); err == nil {
			g.strategies = append(g.strategies, form)
		}
	}
	return g
}

func kindOf(form *jsonschema.Schema) string { return fmt.Sprint(form.Properties.Value("kind").Const) }

func pick[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

// settings are `--set` pairs, in order.
type settings []string

func (s settings) String() string {
	return "aggsim run empty.yaml --set '" + strings.Join(s, "' --set '") + "'"
}

func (s settings) with(pairs ...string) settings { return slices.Concat(s, pairs) }

func (s settings) without(keys ...string) settings {
	return slices.DeleteFunc(slices.Clone(s), func(pair string) bool {
		key, _, _ := strings.Cut(pair, "=")
		return slices.Contains(keys, key)
	})
}

func (s settings) parse() (*scenarios.Scenario, error) {
	var o scenarios.Options
	for _, pair := range s {
		key, value, _ := strings.Cut(pair, "=")
		o.Set = append(o.Set, scenarios.Override{Key: key, Value: value})
	}
	return scenarios.Parse("case", nil, o)
}

// draw returns one combination, which the reader may refuse. The first strategy
// goes by the case's number, so that a few cases meet them all.
func (g *generator) draw(rng *rand.Rand, number int, probabilities string) (all settings, strategies, functions []string) {
	nodes, rounds := 6+rng.IntN(9), pick(rng, 3, 12, 40)
	if number%16 == 0 { // long enough for the trace to abbreviate repeated rounds
		nodes, rounds = 4, 1300
	}
	all = settings{
		"repetitions=1", fmt.Sprint("seed=", rng.IntN(1000)), "certify=" + pick(rng, "true", "false"),
		fmt.Sprintf("topology={kind: %s, nodes: %d, field: [50, 30], range: %s}", pick(rng, "geometric", "grid", "clusters"), nodes, pick(rng, "28", "unlimited")),
		"topology.sink=" + pick(rng, "corner", "center", "[25, 45]", "[corner, [50, 35]]"),
		"topology.link_cost=" + pick(rng, "energy", "energy", "distance", "hops", "etx"),
		"sources=" + pick(rng, "all", "all", "{count: 3}", "{count: 3, weight: 3}", "{kind: event, count: 2}"),
		// Batteries from a few frames' worth to minutes of listening.
		"simulation." + pick(rng, "battery_j=unlimited", "battery_j=0.0004", "battery_j=0.003", "battery_j=0.05", "battery_j=1",
			"batteries.range_j=[0.001, 0.01]", "batteries.capacity_mah=5"),
	}
	if rng.IntN(3) == 0 {
		all = all.with("simulation.rounds="+pick(rng, "until-dead", "until-dead", "until-first-death", "until-partition"), fmt.Sprint("simulation.max_rounds=", rounds+20))
	} else {
		all = all.with(fmt.Sprint("simulation.rounds=", rounds))
	}
	if rng.IntN(4) == 0 {
		all = all.with(fmt.Sprintf(`simulation.failures.at={node: "2", round: %d, time: %s}`, 1+rng.IntN(rounds), pick(rng, "0s", "2ms")))
	}
	all = all.with(g.drawSimulation(rng, map[string]string{}, probabilities)...)
	strategies = []string{
		g.drawStrategy(rng, g.strategies[number%len(g.strategies)], "first"),
		g.drawStrategy(rng, pick(rng, g.strategies...), "second"),
	}
	functions = []string{
		pick(rng, "constant", "sqrt", "min(2)", "coverage(0.3)", `"cables(1+x, 3+0.1x)"`),
		pick(rng, "linear", "log", "spatial(10)", `"table(1, 3, 2, non-canonical)"`),
	}
	return all.with("strategies=["+strings.Join(strategies, ", ")+"]", "functions=["+strings.Join(functions, ", ")+"]"), strategies, functions
}

// drawSimulation leaves many keys at their defaults, since rounds are skipped only where nothing is random.
// It draws the kinds that are not given, by their parent key.
func (g *generator) drawSimulation(rng *rand.Rand, kinds map[string]string, probabilities string) (all settings) {
	share := pick(rng, 0.1, 0.3, 0.5)
	for _, k := range g.keys {
		parent, values := k.Name[:max(0, strings.LastIndex(k.Name, "."))], slices.Concat(k.Values, g.numeric[k.Name])
		switch {
		case !strings.HasPrefix(k.Name, "simulation.") || values == nil:
		case k.Name == parent+".kind":
			kinds[parent] = cmp.Or(kinds[parent], pick(rng, values...))
			if (parent == "simulation.channel" || parent == "simulation.reporting") && rng.Float64() > 2*share {
				kinds[parent] = values[0]
			}
			all = all.with(parent + "=" + kinds[parent])
		case (k.Kinds == nil || slices.Contains(k.Kinds, kinds[parent])) && rng.Float64() < share:
			all = all.with(k.Name + "=" + pick(rng, values...))
		}
	}
	if kinds["simulation.channel"] == "measured" {
		all = all.with("simulation.channel.path=" + probabilities)
	}
	return all
}

func (g *generator) drawStrategy(rng *rand.Rand, form *jsonschema.Schema, label string) string {
	text := "{kind: " + kindOf(form) + ", label: " + label
	for key, property := range form.Properties.FromOldest() {
		values := slices.Clone(g.numeric["strategies."+kindOf(form)+"."+key])
		for _, name := range property.Enum {
			values = append(values, fmt.Sprint(name))
		}
		if property.Type == "boolean" {
			values = []string{"true", "false"}
		}
		if key == "dao_ack" && !strings.Contains(text, "storing") {
			continue
		}
		if key == "effort" {
			text += ", effort: 5" // the default would take most of the test's time
		} else if values != nil && rng.IntN(3) > 0 {
			text += ", " + key + ": " + pick(rng, values...)
		}
	}
	return text + dependentOptions(rng, text) + "}"
}

// dependentOptions draws the options of RPL that need another to be set.
func dependentOptions(rng *rand.Rand, options string) (more string) {
	if strings.Contains(options, "objective: formula") {
		more += ", hysteresis: " + pick(rng, "0", "1.5") + ", cost: " + pick(rng,
			"etx + 4*(1 - battery)", "etx/battery + queue", "children + hops - rssi/50", "log(etx - 1.5)", "rank^3")
	}
	if strings.Contains(options, "storing") {
		more += ", commands: " + pick(rng, "{to: all, period: 1s}", "{to: all, period: 20ms, bytes: 200}")
	}
	return more
}

// writeProbabilities writes the file of a measured channel for any network that draw makes.
func writeProbabilities(t *testing.T) string {
	ids, rng := strings.Fields("sink 1 2 3 4 5 6 7 8 9 10 11 12 13 14"), rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("sender,receiver,probability\n")
	for _, from := range ids {
		for _, to := range ids {
			if from != to {
				fmt.Fprintf(&text, "%s,%s,%s\n", from, to, pick(rng, "1", "1", "0.9", "0.6", "0.2", "0"))
			}
		}
	}
	path := filepath.Join(t.TempDir(), "probabilities.csv")
	must(t, os.WriteFile(path, []byte(text.String()), 0o600))
	return path
}
