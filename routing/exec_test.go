package routing

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

// kite is hub -1- a -2- "b -4- 7, with shortcuts hub -5- "b and hub -6- 7. The
// sources are "b (weight 2) and 7; the ids try JSON's quoting and numbers.
func kite(t testing.TB, sinks ...topology.Node) *Problem {
	t.Helper()
	network, err := topology.New(topology.Parts{
		IDs:       []string{"hub", "a", `"b`, "7"},
		Positions: []topology.Point{{}, {X: 1e-7}, {X: 3}, {X: 7, Y: 1e9}},
		Links: []topology.Link{
			{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 2}, {U: 2, V: 3, Cost: 4}, {U: 0, V: 2, Cost: 5}, {U: 0, V: 3, Cost: 6},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(network, append([]topology.Node{0}, sinks...), []topology.Source{{Node: 2, Weight: 2}, {Node: 3, Weight: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// actor returns a strategy whose program is this test binary in the given role.
func actor(role ...string) Exec {
	return Exec{Command: append([]string{os.Args[0], "-test.run=^TestExecActor$", "--", "act"}, role...)}
}

func TestExecActor(t *testing.T) {
	if len(os.Args) < 5 || os.Args[3] != "act" {
		t.Skip("runs only as the program of other tests")
	}
	switch role := os.Args[4:]; role[0] {
	case "say":
		fmt.Print(role[1])
	case "crash":
		fmt.Fprint(os.Stderr, strings.Repeat("noise\n", 1e5), "\x1b[2JKeyError: 'x'")
		os.Exit(3)
	case "flood":
		for line := strings.Repeat("x", 1<<16); ; {
			fmt.Print(line)
		}
	case "spawn":
		command := actor("beat", role[1]).Command
		_ = exec.Command(command[0], command[1:]...).Run()
	case "beat":
		for i := range 3000 {
			_ = os.WriteFile(role[1], fmt.Append(nil, i), 0o600)
			time.Sleep(10 * time.Millisecond)
		}
	}
	os.Exit(0)
}

func TestExecTakesBothFormsOfAnswer(t *testing.T) {
	p := kite(t)
	for answer, want := range map[string]float64{
		`{"parents": {"hub": null, "a": "hub", "\"b": 7, "7": "hub"}, "note": 1}`: 2*4 + 3*6,
		`{"plan": [{"node": "hub", "parent": -1}, {"node": "\"b", "parent": 0, "demand": 1.0},
		  {"node": 7, "parent": 0, "demand": 1}, {"node": "\"b", "parent": 2, "demand": 1}]}`: 5 + 2*6 + 4,
	} {
		plan, err := Build(t.Context(), actor("say", answer), p, Env{})
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Profile(plan).Cost(aggregation.Linear()); got != want {
			t.Errorf("%s costs %v, want %v", answer, got, want)
		}
	}
}

func TestExecQuestionDescribesTheProblem(t *testing.T) {
	var text strings.Builder
	if err := writeQuestion(&text, kite(t), 9); err != nil {
		t.Fatal(err)
	}
	var got struct {
		Version, Seed int
		Sink          string
		Sources       []struct {
			Node   string
			Weight int
		}
		Nodes []struct {
			ID   string
			X, Y float64
		}
		Links []struct {
			U, V string
			Cost float64
		}
	}
	if err := json.Unmarshal([]byte(text.String()), &got); err != nil {
		t.Fatal(err)
	}
	const want = `{1 9 hub [{"b 2} {7 1}] [{hub 0 0} {a 1e-07 0} {"b 3 0} {7 7 1e+09}] [{hub a 1} {hub "b 5} {hub 7 6} {a "b 2} {"b 7 4}]}`
	if fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
}

func TestExecRefusesBadAnswers(t *testing.T) {
	for answer, want := range map[string]string{
		``:                                       "printed nothing",
		`starting... {}`:                         "no JSON at byte 1",
		`{"parents": {}} {}`:                     "no JSON",
		"{\"parents\": {}}\n{\"parents\": {}}\n": "no JSON at byte 17",
		`[1]`:                                    `either "parents" or "plan"`,
		`{"tree": {}}`:                           `either "parents" or "plan"`,
		`{"parents": {}, "plan": []}`:            `either "parents" or "plan"`,
		`{"parents": [0, 1]}`:                    `"parents" in its answer cannot be the JSON array`,
		`{"parents": {"z": "hub"}}`:              `no node "z"`,
		`{"parents": {"\"b": "hub"}}`:            `node "7", which has no parent`,
		`{"parents": {"\"b": 7, "7": "\"b"}}`:    "cycle",
		`{"parents": {"\"b": "a", "7": "a", "a": "hub"}}`: `no link joins node "7" to its parent "a"`,
		`{"plan": []}`: "no stops",
		`{"plan": [{"node": "hub"}, {"node": 7, "parent": 0, "demand": 1}]}`:   "has weight 2, but the plan carries 0",
		`{"plan": [{"node": "hub"}, {"node": 7, "parent": 5, "demand": 1}]}`:   "not an earlier stop",
		`{"plan": [{"node": "hub"}, {"node": 7, "parent": 0, "demand": 0.5}]}`: "no whole number",
	} {
		if _, err := readAnswer([]byte(answer), kite(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", answer, err, want)
		}
	}
}

func TestExecReportsFailingPrograms(t *testing.T) {
	slow := actor("beat", filepath.Join(t.TempDir(), "beat"))
	slow.Timeout = 50 * time.Millisecond
	for want, program := range map[string]Exec{
		"KeyError: 'x'":            actor("crash"),
		"past the limit of 16 MiB": actor("flood"),
		"no answer within 50ms":    slow,
		"as a list":                {Command: []string{"python3 tree.py"}},
		"name the program":         {},
	} {
		_, err := Build(t.Context(), program, kite(t), Env{})
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 2*2000 || strings.Contains(err.Error(), "\x1b") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExecEndsTheProgramsChildren(t *testing.T) {
	beat := filepath.Join(t.TempDir(), "beat")
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for _, err := os.Stat(beat); err != nil && ctx.Err() == nil; _, err = os.Stat(beat) {
			time.Sleep(5 * time.Millisecond)
		}
	}()
	if _, err := Build(ctx, actor("spawn", beat), kite(t), Env{}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	time.Sleep(100 * time.Millisecond)
	if err := os.Remove(beat); err != nil {
		t.Fatal(err)
	}
	time.Sleep(200 * time.Millisecond)
	if _, err := os.Stat(beat); err == nil {
		t.Error("the program's child still runs")
	}
}

// The question here is far larger than a pipe, and the example must take all
// of it, while a program that reads none must not block.
func TestExecOnALargeProblem(t *testing.T) {
	const nodes = 3000
	rng := seed.Stream(1)
	parts := topology.Parts{Nodes: nodes}
	for v := topology.Node(1); v < nodes; v++ {
		for range 3 {
			parts.Links = append(parts.Links, topology.Link{U: v, V: rng.Int32N(v), Cost: float64(rng.IntN(100))})
		}
	}
	network, err := topology.New(parts)
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(network, []topology.Node{0}, []topology.Source{{Node: nodes - 1, Weight: 1}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Build(t.Context(), actor("say", "{}"), p, Env{}); err == nil || errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("the example needs python3")
	}
	plan, err := Build(t.Context(), Exec{Command: []string{"python3", "prim_dijkstra.py", "1"}, Dir: "../examples/exec"}, p, Env{})
	if err != nil {
		t.Fatal(err)
	}
	if dist, _ := network.ShortestPaths(0); p.Profile(plan).Cost(aggregation.Linear()) != dist[nodes-1] {
		t.Errorf("alpha 1 must give the shortest path, of cost %v", dist[nodes-1])
	}
}

func FuzzExecAnswer(f *testing.F) {
	f.Add(`{"parents": {"hub": null, "\"b": 7, "7": "hub"}}`)
	f.Add(`{"plan": [{"node": "hub"}, {"node": 7, "parent": 0, "demand": 1}, {"node": "\"b", "parent": 1, "demand": 2}]}`)
	p := kite(f)
	f.Fuzz(func(t *testing.T, answer string) {
		if plan, err := readAnswer([]byte(answer), p); err == nil && p.Validate(plan) != nil {
			t.Errorf("accepted, but %v", p.Validate(plan))
		}
	})
}
