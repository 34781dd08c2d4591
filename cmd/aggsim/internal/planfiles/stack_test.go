package planfiles

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFirmwareInstallsItsCellsAndSendsTheMergedMessage(t *testing.T) {
	compiler, err := exec.LookPath("cc")
	if err != nil {
		t.Skip("no C compiler")
	}
	dir, _ := writeChain(t)
	dir = filepath.Join(dir, "contiki-ng")
	const headers = "contiki.h net/mac/tsch/tsch.h net/netstack.h net/nullnet/nullnet.h net/packetbuf.h sys/critical.h"
	for header := range strings.FieldsSeq(headers) {
		path := filepath.Join(dir, header)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(`#include "stubs.h"`), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	// -std=c99 turns trigraphs on.
	program := filepath.Join(dir, "node")
	args := slices.Concat(strings.Fields("-std=c99 -pedantic -Wall -Wextra -Werror -DPLAN_ADDRESS=3 -I testdata testdata/host.c"),
		[]string{"-I", dir, "-o", program}, must(filepath.Glob(filepath.Join(dir, "*.c"))))
	if out, err := exec.CommandContext(t.Context(), compiler, args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	want := strings.Join(ids(), "|") + `|
address 3
listen 4 in slot 10 of 1000, offset 1
listen 4 in slot 11 of 1000, offset 1
send 2 in slot 12 of 1000, offset 1
send 2 in slot 13 of 1000, offset 1
beacon 65535 in slot 302 of 500, offset 0
beacon of 4: joined 0, time source 2
beacon of 1: joined 1, time source 2
senses at 29.9 s
to 2: round 3, last 0, frame 0, 104 bytes, the first 6
to 2: round 3, last 0, frame 1, 104 bytes, the first 0
to 2: round 3, last 0, frame 2, 104 bytes, the first 0
to 2: round 3, last 1, frame 3, 8 bytes, the first 0
`
	if got := string(must(exec.CommandContext(t.Context(), program).Output())); got != want {
		t.Errorf("the firmware gives\n%s\nwant\n%s", got, want)
	}
}

func TestInputOfTSCHSim(t *testing.T) {
	dir, _ := writeChain(t)
	var config tschSimConfig
	if err := json.Unmarshal([]byte(read(dir, "tsch-sim/config.json")), &config); err != nil {
		t.Fatal(err)
	}
	for _, link := range []tschSimLink{{3, 2, "Fixed", 0.9}, {2, 3, "Fixed", 0.8}} {
		if !slices.Contains(config.Connections, link) {
			t.Errorf("the links %v lack %v", config.Connections, link)
		}
	}

	node, err := exec.LookPath("node")
	if err != nil {
		t.Skip("no Node.js")
	}
	// TSCH-Sim too makes the script the body of a function.
	const host = `new Function("state", require("fs").readFileSync(0, "utf8").replace("\nreturn ", "\nstate.plan = plan; return "))(
		globalThis.state = {network: {get_node() {}, set_protocol_handler() {}}});
		console.log(state.plan.nodes.map(n => n.id).join("|"), JSON.stringify(state.plan.nodes[7].runs[0]))`
	run := exec.CommandContext(t.Context(), node, "-e", host)
	run.Stdin = strings.NewReader(read(dir, "tsch-sim/plan.js"))
	want := strings.Join(ids(), "|") + ` {"slotframe":0,"slot":2,"slots":2,"channel_offset":1,"neighbour":7,"action":"send"}` + "\n"
	if got, err := run.CombinedOutput(); string(got) != want {
		t.Errorf("the script gives %v\n%s\nwant\n%s", err, got, want)
	}
}

func TestJitterLeavesTheStacksCellsAtTheStartOfTheRound(t *testing.T) {
	network, d := chain(t, "x_m", "y_m")
	want := newPlan(network, d).forStack().Nodes[7].Runs
	d.Config.Jitter = 9970 * time.Millisecond
	cells := d.Cells
	d.Cells = nil
	for _, c := range cells {
		for i := range max(c.Slots, 1) {
			one := c
			one.Slot, one.Slots = (c.Slot+i+997)%d.Slotframes[c.Slotframe], 1
			d.Cells = append(d.Cells, one)
		}
	}
	if got := newPlan(network, d).forStack().Nodes[7].Runs; !slices.Equal(got, want) {
		t.Errorf("the runs are %v, want %v", got, want)
	}
}
