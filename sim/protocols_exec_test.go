package sim

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/subprocess"
)

// shell returns a job on a line of two sources, whose protocol is a script.
func shell(t *testing.T, script string) Job {
	t.Helper()
	fixture.Tool(t, "sh")
	c := DefaultConfig()
	c.Rounds, c.BatteryJ, c.SetupBytes, c.Failures.At = 6, 1, 8, []Failure{{Node: "2", Round: 4}}
	job := line(c, 2, 10)
	job.Protocol = Exec{Command: []string{"sh", "-c", script}, Dir: t.TempDir(), Timeout: time.Minute}
	return job
}

func always(answer string) string {
	return `read network; while read state; do echo '` + answer + `'; done`
}

func TestAProgramIsToldTheStateAndPlansTheRounds(t *testing.T) {
	job := shell(t, `read -r line; echo "$line" > told
		while read -r line; do echo "$line" >> told
			case $line in
			*'"alive":["3"]'*) echo '{"parents": {"3": null}, "rounds": 0}';;
			*) printf '\r\n{"parents": {"2": 1, "3": "2"}, "heads": ["2"], "rounds": 2.0}\r\n';;
			esac
		done; echo closed >> told`)
	r := run(t, job)
	if r.Delivered != 6 || r.Lost[LostNoRoute] != 2 || r.Plans != 2 || !slices.Equal(r.Heads, []int32{1}) {
		t.Errorf("%+v", r)
	}
	lines := strings.Split(string(must(os.ReadFile(filepath.Join(job.Protocol.(Exec).Dir, "told")))), "\n")
	if len(lines) != 6 || lines[1] != `{"round":1,"alive":["2","3"],"left_j":{"2":1,"3":1}}` ||
		lines[4] != "closed" || !json.Valid([]byte(lines[0])) ||
		!strings.Contains(lines[0],
			`"sinks":["1"],"sources":[{"node":"2","weight":1},{"node":"3","weight":1}],"nodes":[{"id":"1","battery_j":null,"x":0,`) {
		t.Fatalf("the program was told:\n%s", strings.Join(lines, "\n"))
	}
	var last struct {
		Round int
		LeftJ map[string]float64 `json:"left_j"`
	}
	if err := json.Unmarshal([]byte(lines[3]), &last); err != nil || last.Round != 5 || last.LeftJ["3"] != r.Nodes[2].LeftJ {
		t.Errorf("the last state is %s, with %v J left: %v", lines[3], r.Nodes[2].LeftJ, err)
	}
	if plan := must(FirstPlan(t.Context(), shell(t, always(`{"parents": {"2": "1", "3": "2"}, "merge": false}`)))); len(plan.Stops) != 4 {
		t.Errorf("without merging the plan is %+v", plan)
	}
}

func TestAProgramsFaultsAreNamed(t *testing.T) {
	for script, want := range map[string]string{
		`echo "no module" >&2; exit 3`: "ended without an answer: " +
			"exit status 3\nits standard error ends:\n  no module",
		`read a; read b; echo '{"parents": {"2": "1", "3": "2"}}'`: "round 2: program",
		always(`hello`):                                             `its answer, which starts "hello", cannot be read`,
		always(`[1]`):                                               `one JSON object with "parents"`,
		always(`{"parent": {}}`):                                    `unknown field "parent"`,
		always(`{"parents": {}} {}`):                                `one JSON object with "parents"`,
		always(`{"parents": []}`):                                   `"parents" in its answer cannot be a JSON array`,
		always(`{"parents": {}, "rounds": 0.5}`):                    "whole number",
		always(`{"round": 1, "parents": {"2": "1", "3": "2"}}`):     `its answer is for "round" 1`,
		always(`{"parents": {"2": "1"}}`):                           `node "3" has readings to send, and no parent`,
		always(`{"parents": {"2": "9"}}`):                           `no node "9"`,
		always(`{"parents": {"2": "1", "3": "2"}, "heads": ["x"]}`): `no node "x"`,
		always(`{"parents": {"2": "3", "3": "2"}}`):                 "cycle",
		always(`{"parents": {"2": "2", "3": "2"}}`):                 "cycle",
		always(`{"parents": {"2": "1", "3": "1"}}`):                 `node "3" sends to "1", and no link joins them`,
		always(`{"parents": {"2": "1", "3": "2"}}`):                 `node "3" sends to "2", which is dead`,
		`head -c 17000000 /dev/zero`:                                "too long",
	} {
		_, err := Run(t.Context(), shell(t, script))
		wantError(t, err, want)
	}
	job := shell(t, "")
	job.Protocol = Exec{Command: []string{"python3 mine.py"}}
	_, err := Run(t.Context(), job)
	wantError(t, err, "as a list")
}

func TestExtraAnswersFailARunInTheSameWordsWheneverTheyCome(t *testing.T) {
	const answer = `a='{"parents": {"2": "1", "3": "2"}}'; read network; `
	for script, rounds := range map[string]int{
		`while read s; do echo "$a"; echo "$a"; done`:                         5000, // more than the pipes hold
		`while read s; do echo "$a"; sleep 0.02; echo "$a"; done`:             1,
		`echo "$a"; while read s; do echo "$a"; done`:                         3,
		`while read s; do echo "$a"; case $s in *:2,*) echo "$a"; esac; done`: 3,
		`while read s; do echo "$a"; done; echo "$a"`:                         3,
	} {
		job := shell(t, answer+script)
		job.Field.failures, job.Field.config.Rounds = nil, rounds
		want := fmt.Sprintf("program %q: %v", "sh -c "+answer+script, subprocess.ErrExtraAnswers)
		if r, err := Run(t.Context(), job); r != nil || err == nil || err.Error() != want {
			t.Errorf("%s: got the error %v", script, err)
		}
	}
	_, err := FirstPlan(t.Context(), shell(t, answer+`while read s; do echo "$a"; echo "$a"; done`))
	wantError(t, err, "more answers than it was asked for")
	// Text after the last answer cannot have been taken for one.
	if _, err := FirstPlan(t.Context(), shell(t, answer+`while read s; do echo "$a"; done; seq 100`)); err != nil {
		t.Error(err)
	}
}

func TestAProgramThatHangsIsEnded(t *testing.T) {
	fixture.Tool(t, "sh")
	// The network is too large for a pipe, so the question blocks too.
	job := distantSink(DefaultConfig(), 1, Exec{Command: []string{"sh", "-c", "sleep 600 & wait"}, Timeout: 50 * time.Millisecond})
	_, err := Run(t.Context(), job)
	wantError(t, err, "no answer within 50ms")
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := Run(ctx, shell(t, "sleep 600")); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("after the context ended: %v", err)
	}
}
