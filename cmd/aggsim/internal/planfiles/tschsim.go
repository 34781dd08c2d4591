package planfiles

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// tschSimRounds is how many rounds the configuration lasts.
const tschSimRounds = 100

// tschSimConfig is config.json, in the keys of TSCH-Sim. It does not model drift, so its nodes start joined and stay so.
type tschSimConfig struct {
	Script      string  `json:"SIMULATION_SCRIPT_FILE"`
	DurationS   float64 `json:"SIMULATION_DURATION_SEC"`
	Results     string  `json:"RESULTS_DIR"`
	Seed        int     `json:"SIMULATION_SEED"`
	Web         bool    `json:"WEB_ENABLED"`
	Routing     string  `json:"ROUTING_ALGORITHM"`
	Scheduling  string  `json:"SCHEDULING_ALGORITHM"`
	StartJoined bool    `json:"MAC_START_JOINED"`
	KeepAliveS  int     `json:"MAC_KEEPALIVE_TIMEOUT_SEC"`
	LeaveAfterS int     `json:"MAC_DESYNC_THRESHOLD_SEC"`
	BeaconS     float64 `json:"MAC_EB_PERIOD_SEC"`
	MaxBeaconS  float64 `json:"MAC_MAX_EB_PERIOD_SEC"`
	Hopping     []int   `json:"MAC_HOPPING_SEQUENCE"`
	Retries     int     `json:"MAC_MAX_RETRIES"`
	Queue       int     `json:"MAC_QUEUE_SIZE"`
	HeaderBytes int     `json:"MAC_HEADER_SIZE"`
	FrameBytes  int     `json:"MAC_MAX_PACKET_SIZE"`

	LogLevels   map[string]int `json:"LOG_LEVELS"`
	NodeTypes   []tschSimNodes `json:"NODE_TYPES"`
	Connections []tschSimLink  `json:"CONNECTIONS"`
}

type tschSimNodes struct {
	Name  string `json:"NAME"`
	First int    `json:"START_ID"`
	Count int    `json:"COUNT"`
}

type tschSimLink struct {
	From    int     `json:"FROM_ID"`
	To      int     `json:"TO_ID"`
	Model   string  `json:"LINK_MODEL"`
	Quality float64 `json:"LINK_QUALITY"`
}

func (p *plan) tschSimFiles(s stackPlan) []file {
	return []file{
		{"tsch-sim/config.json", whole(func(w io.Writer) error { return writeIndented(w, p.tschSimConfig(s)) })},
		{"tsch-sim/plan.js", whole(func(w io.Writer) error { return writeScript(w, s) })},
	}
}

func (p *plan) tschSimConfig(s stackPlan) tschSimConfig {
	const warnings = 2 // the level above has a line for each frame
	beaconS := float64(s.BeaconPeriodMS) / 1000
	return tschSimConfig{
		Script: "plan.js", Results: "results", DurationS: math.Ceil((tschSimRounds + 1.5) * p.Config.Period.Seconds()), Seed: 1,
		Routing: "NullRouting", Scheduling: "6tischMin", StartJoined: true, BeaconS: beaconS, MaxBeaconS: beaconS, Hopping: s.Hopping,
		Retries: s.MaxCells, Queue: s.MaxCells, HeaderBytes: headerBytes, FrameBytes: frameBytes,
		LogLevels: map[string]int{"Node": warnings, "TSCH": warnings},
		NodeTypes: []tschSimNodes{{"node", 1, len(s.Nodes)}}, Connections: p.tschSimLinks(),
	}
}

// tschSimLinks gives the tree's links their quality. Other neighbours that are
// ever awake together get a link that carries nothing, but over which frames collide.
func (p *plan) tschSimLinks() (links []tschSimLink) {
	for v, node := range p.nodes() {
		awake := map[[2]int]bool{}
		for _, c := range p.cells[v] {
			awake[[2]int{c.Slotframe, c.Slot}] = true
		}
		sharesSlot := func(c sim.DeployedCell) bool { return awake[[2]int{c.Slotframe, c.Slot}] }
		add := func(u topology.Node, quality float64) {
			links = append(links, tschSimLink{address(v), address(u), "Fixed", quality})
		}
		neighbours, _ := p.network.Neighbours(v)
		for _, u := range neighbours {
			switch {
			case u == node.Parent:
				add(u, node.LinkDelivery)
			case v == p.Nodes[u].Parent:
				add(u, p.Nodes[u].AckDelivery)
			case slices.ContainsFunc(p.cells[u], sharesSlot):
				add(u, 0)
			}
		}
	}
	return links
}

// writeScript gives the plan as JSON, which is JavaScript too, and in which ids stay text.
func writeScript(w io.Writer, s stackPlan) error {
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(w, "/* A plan for TSCH-Sim, from `aggsim plan`. */\nconst plan = %s;\n\n", data); err != nil {
		return err
	}
	return copySource(w, "tsch-sim/plan.js")
}
