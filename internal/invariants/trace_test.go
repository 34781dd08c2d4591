package invariants

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

type traceLine struct {
	TimeS                   float64 `json:"time_s"`
	AirS                    float64 `json:"air_s"`
	Event, Cause, Node, To  string
	Outcome                 string
	Round, Readings, Rounds int
	Cycle, Heard            int
	Agreed                  bool
}

func readTrace(t *testing.T, dir string, r row) []traceLine {
	function := regexp.MustCompile(`\W`).ReplaceAllString(r["function"], "-")
	paths, err := filepath.Glob(filepath.Join(dir, "traces", "r1_"+r["strategy"]+"_"+function+"_*.jsonl"))
	if err != nil || len(paths) != 1 {
		t.Fatalf("%s has the traces %q (%v)", r.name(), paths, err)
	}
	data, err := os.ReadFile(paths[0])
	must(t, err)
	return parseTrace(t, data)
}

func parseTrace(t *testing.T, data []byte) (lines []traceLine) {
	for text := range bytes.Lines(data) {
		var line traceLine
		must(t, json.Unmarshal(text, &line))
		lines = append(lines, line)
	}
	return lines
}

// roundTally is what the trace says of one round.
type roundTally struct {
	// counts is by column of runs.csv.
	counts map[string]float64
	// sensed and delivered have a time for each reading.
	sensed, delivered []float64
	// copies is how many later rounds a repeat line gives as equal to this one.
	copies float64
}

// tally returns the rounds of a trace, and the round of each death.
func tally(lines []traceLine) (rounds map[int]*roundTally, deaths []int) {
	rounds = map[int]*roundTally{}
	round := func(n int) *roundTally {
		if rounds[n] == nil {
			rounds[n] = &roundTally{counts: map[string]float64{}}
		}
		return rounds[n]
	}
	for _, line := range lines {
		r, times := round(line.Round), slices.Repeat([]float64{line.TimeS}, line.Readings)
		switch line.Event {
		case "plan":
			if !line.Agreed {
				r.counts["plans"]++
			}
		case "frame":
			r.counts["frames"]++
		case "sense":
			r.counts["readings"] += float64(line.Readings)
			r.sensed = append(r.sensed, times...)
		case "deliver":
			r.counts["delivered"] += float64(line.Readings)
			r.delivered = append(r.delivered, times...)
		case "lose":
			r.counts["lost_"+line.Cause] += float64(line.Readings)
		case "death":
			deaths = append(deaths, max(line.Round, 1)) // the warm-up is round 0
		case "repeat":
			for n := line.Round - line.Cycle; n < line.Round; n++ {
				round(n).copies += float64(line.Rounds / line.Cycle)
			}
		}
	}
	slices.Sort(deaths)
	return rounds, deaths
}

// delay bounds the summed latency of a round. The trace does not say which
// readings arrived, so the bounds differ where some are lost and sensing has jitter.
func (r *roundTally) delay() (least, most float64) {
	slices.Sort(r.sensed)
	for i, arrived := range r.delivered {
		least += arrived - r.sensed[len(r.sensed)-1-i]
		most += arrived - r.sensed[i]
	}
	return least, most
}

// checkTrace recomputes a row's counts, deaths and latency from its trace.
func checkTrace(t *testing.T, r row, lines []traceLine, sensors int) {
	rounds, deaths := tally(lines)
	want, least, most := map[string]float64{"plans": 0, "frames": 0, "readings": 0, "delivered": 0}, 0.0, 0.0
	for column := range r {
		if strings.HasPrefix(column, "lost_") {
			want[column] = 0
		}
	}
	for n, round := range rounds {
		ended := round.counts["delivered"]
		for column, count := range round.counts {
			if want[column] += count; column != "plans" { // repeated rounds keep the plan
				want[column] += count * round.copies
			}
			if strings.HasPrefix(column, "lost_") {
				ended += count
			}
		}
		if ended != round.counts["readings"] {
			t.Fatalf("%s: round %d makes %v readings, and delivers or loses %v", r.name(), n, round.counts["readings"], ended)
		}
		low, high := round.delay()
		least, most = least+low*(1+round.copies), most+high*(1+round.copies)
	}
	want["delivery_ratio"] = want["delivered"] / want["readings"]
	for column, nth := range map[string]int{"first_death": 1, "half_death": (sensors + 1) / 2, "last_death": sensors} {
		if want[column] = math.NaN(); len(deaths) >= nth {
			want[column] = float64(deaths[nth-1])
		}
	}
	for column, x := range want {
		if got := r.number(column); !near(got, x) && (!math.IsNaN(got) || !math.IsNaN(x)) {
			t.Errorf("%s: %s is %q, and the trace adds up to %v", r.name(), column, r[column], x)
		}
	}
	const resolutionS = 1e-9
	least, most = least/want["delivered"], most/want["delivered"]
	if got := r.number("latency_s"); got < least-resolutionS || got > most+resolutionS || math.IsNaN(got) != math.IsNaN(least) {
		t.Errorf("%s: latency_s is %q, and the trace gives %v to %v", r.name(), r["latency_s"], least, most)
	}
}

// checkLifetimeBound checks that a run has lost a reading or a node by the round that first_death_at_most names.
func checkLifetimeBound(t *testing.T, r row, lines []traceLine) {
	bound := r.number("first_death_at_most")
	if r.number("rounds") >= bound && !slices.ContainsFunc(lines, func(line traceLine) bool {
		return (line.Event == "lose" || line.Event == "death") && float64(line.Round) <= bound
	}) {
		t.Errorf("%s: every reading arrives and every node lives beyond first_death_at_most, %v", r.name(), bound)
	}
}

// checkControlPlane recomputes from the trace the columns on control frames and parents, where the row has them.
func checkControlPlane(t *testing.T, r row, lines []traceLine) {
	want, lastParent := map[string]float64{}, map[string]string{}
	for _, line := range lines {
		phase := ""
		if line.Round == 0 {
			phase = "warmup_"
		}
		if line.Event == "control" {
			want[phase+"control_frames"]++
		}
		if line.Event != "parent" || line.To == "" {
			continue
		}
		if last, joined := lastParent[line.Node]; !joined {
			want["join_time_s"] += line.TimeS
		} else if last != line.To {
			want[phase+"parent_changes"]++
		}
		lastParent[line.Node] = line.To
	}
	columns := []string{"control_frames", "warmup_control_frames", "parent_changes", "warmup_parent_changes"}
	if len(lastParent) > 0 { // a planned tree has no parent lines
		want["join_time_s"] /= float64(len(lastParent))
		columns = append(columns, "join_time_s")
	}
	for _, column := range columns {
		if (r[column] != "" || want[column] > 0) && !near(r.number(column), want[column]) {
			t.Errorf("%s: %s is %q, and the trace adds up to %v", r.name(), column, r[column], want[column])
		}
	}
}
