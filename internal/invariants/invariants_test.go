package invariants

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
)

var (
	first = flag.Int("first", 1, "the number of the first random case")
	cases = flag.Int("cases", 34, "how many random cases to run")
)

// maxDraws is how many combinations a case may draw until the program accepts one.
const maxDraws = 50

func TestRandomCombinations(t *testing.T) {
	g, probabilities := newGenerator(t), writeProbabilities(t)
	for number := *first; number < *first+*cases; number++ {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(number), 0))
			var refusal error
			for range maxDraws {
				all, strategies, functions := g.draw(rng, number, probabilities)
				var plain *results
				if plain, refusal = run(t, all, 1); refusal != nil {
					continue
				}
				t.Log(all)
				checkBounds(t, plain)
				checkPlansIgnoreTheFunction(t, all, rng)
				checkDetailsChangeNothing(t, all, plain)
				i, j := rng.IntN(2), rng.IntN(2)
				checkRowAlone(t, all.with("strategies=["+strategies[i]+"]", "functions=["+functions[j]+"]"), plain)
				return
			}
			t.Errorf("all %d combinations were refused; the last: %v", maxDraws, refusal)
		})
	}
}

// row is a row of a CSV file, by column.
type row map[string]string

func (r row) name() string { return r["strategy"] + " under " + r["function"] }

// number is NaN for an empty cell, so that every comparison with it is false.
func (r row) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

type results struct {
	dir  string
	runs []row
}

// run returns an error if the program refuses the combination.
func run(t *testing.T, all settings, workers int) (*results, error) {
	s, err := all.parse()
	if err != nil {
		return nil, err
	}
	dir := t.TempDir()
	summary, err := experiment.Run(t.Context(), s, experiment.Options{Dir: dir, Workers: workers})
	if err != nil {
		return nil, err
	}
	for _, failure := range summary.Failures {
		if strings.Contains(failure.Error, "panic") {
			t.Fatalf("%v\n%s", all, failure.Error)
		}
		err = fmt.Errorf("trial %d: %s", failure.Number, failure.Error)
	}
	if err != nil {
		return nil, err
	}
	return &results{dir, readRows(t, filepath.Join(dir, "runs.csv"))}, nil
}

func readRows(t *testing.T, path string) (rows []row) {
	data, err := os.ReadFile(path)
	must(t, err)
	records, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	must(t, err)
	for _, record := range records[1:] {
		r := row{}
		for i, column := range records[0] {
			r[column] = record[i]
		}
		rows = append(rows, r)
	}
	return rows
}

// checkSameRows checks that each of the rows is in want.
func checkSameRows(t *testing.T, change string, rows, want []row) {
	for _, got := range rows {
		i := slices.IndexFunc(want, func(r row) bool { return r.name() == got.name() })
		if i < 0 {
			t.Fatalf("%s, there is a new row: %s", change, got.name())
		}
		for _, column := range slices.Sorted(maps.Keys(got)) {
			if got[column] != want[i][column] {
				t.Errorf("%s, %s of %s changes from %q to %q", change, column, got.name(), want[i][column], got[column])
			}
		}
	}
}

// checkDetailsChangeNothing also tests the skipping of rounds, since a trace makes the simulator play them.
func checkDetailsChangeNothing(t *testing.T, all settings, plain *results) {
	detailed, err := run(t, all.with("output={trace: true, nodes: true}"), 3)
	must(t, err)
	if len(detailed.runs) != len(plain.runs) {
		t.Fatalf("%d rows become %d", len(plain.runs), len(detailed.runs))
	}
	checkSameRows(t, "with a trace, per-node output and three workers", detailed.runs, plain.runs)
	nodes := readRows(t, filepath.Join(detailed.dir, "nodes.csv"))
	for _, r := range detailed.runs {
		own := slices.DeleteFunc(slices.Clone(nodes), func(node row) bool { return node.name() != r.name() })
		lines := readTrace(t, detailed.dir, r)
		checkTrace(t, r, lines, checkNodes(t, r, own))
		checkControlPlane(t, r, lines)
		checkLifetimeBound(t, r, lines)
	}
}

// checkNodes adds up the rows of nodes.csv, and returns the number of nodes that are no sink.
func checkNodes(t *testing.T, r row, nodes []row) (sensors int) {
	sum, most := 0.0, 0.0
	for _, node := range nodes {
		if node["role"] != "sink" {
			sensors++
			sum, most = sum+node.number("energy_j"), max(most, node.number("energy_j"))
		}
	}
	if !near(sum, r.number("energy_j")) || !near(most, r.number("max_node_energy_j")) {
		t.Errorf("%s: nodes.csv has %v J in all and %v J at most; runs.csv has %s and %s", r.name(), sum, most, r["energy_j"], r["max_node_energy_j"])
	}
	return sensors
}

// checkRowAlone runs one strategy under one function, for the number of rounds
// that it ran before. So until-dead must equal a run of that many rounds.
func checkRowAlone(t *testing.T, alone settings, plain *results) {
	s, err := alone.parse()
	must(t, err)
	for _, r := range plain.runs {
		if r["strategy"] == s.Strategies[0] && r["function"] == s.Functions[0] {
			again, err := run(t, alone.with("simulation.rounds="+r["rounds"], "simulation.max_rounds=0"), 1)
			must(t, err)
			checkSameRows(t, "run alone for "+r["rounds"]+" rounds", again.runs, plain.runs)
		}
	}
}

// checkBounds holds each bound against every certified plan for the same function.
func checkBounds(t *testing.T, plain *results) {
	for _, r := range plain.runs {
		atMost := func(what string, low, high float64) {
			if low > high && !near(low, high) {
				t.Errorf("%s: %s: %v > %v", r.name(), what, low, high)
			}
		}
		atMost("1 and ratio_at_most", 1, r.number("ratio_at_most"))
		atMost("ratio_at_most and worst_ratio_at_most", r.number("ratio_at_most"), r.number("worst_ratio_at_most"))
		atMost("worst_ratio_at_least and worst_ratio_at_most", r.number("worst_ratio_at_least"), r.number("worst_ratio_at_most"))
		if r.number("delivery_ratio") == 1 && r["first_death"] == "" {
			atMost("round_energy_at_least_j and the energy of a round", r.number("round_energy_at_least_j"), r.number("energy_j")/r.number("rounds"))
		}
		for _, other := range plain.runs {
			if other["function"] == r["function"] && other["lower_bound"] != "" {
				atMost("lower_bound and the cost of "+other["strategy"], r.number("lower_bound"), other.number("cost"))
				atMost("the ratio to "+other["strategy"]+" and ratio_at_most", r.number("cost")/other.number("cost"), r.number("ratio_at_most"))
			}
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
