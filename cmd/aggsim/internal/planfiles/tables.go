package planfiles

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

const daysPerYear = 365.25

// planJSON is plan.json.
type planJSON struct {
	FirstDeathDays       days              `json:"first_death_days"`
	FirstDeathDaysAtMost days              `json:"first_death_days_at_most"`
	Delivery             float64           `json:"delivery"`
	LatencyS             float64           `json:"latency_s"`
	WorstLatencyS        float64           `json:"worst_latency_s"`
	PeriodS              float64           `json:"period_s"`
	Function             string            `json:"function"`
	Slots                int               `json:"slots"`
	SlotsAtLeast         int               `json:"slots_at_least"`
	Gateways             []string          `json:"gateways"`
	Parents              map[string]string `json:"parents"`
	SecondParents        map[string]string `json:"second_parents"`
	CutsOff              map[string]int    `json:"cuts_off"`
	Advice               []adviceJSON      `json:"advice"`
	Assumptions          []assumptionJSON  `json:"assumptions"`
}

type adviceJSON struct {
	Kind           string `json:"kind"`
	Site           string `json:"site"`
	FirstDeathDays days   `json:"first_death_days"`
}

type assumptionJSON struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Unit  string  `json:"unit"`
}

// days is null in JSON if no battery ever runs out.
type days float64

func (d days) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(d), 1) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(d))
}

func (p *plan) writeJSON(w io.Writer) error {
	out := planJSON{
		FirstDeathDays: days(p.FirstDeathDays), FirstDeathDaysAtMost: days(p.FirstDeathDaysAtMost),
		Delivery: p.Delivery, LatencyS: p.LatencyS, WorstLatencyS: p.WorstLatencyS,
		PeriodS: p.Config.Period.Seconds(), Function: p.Function, Slots: p.Slots, SlotsAtLeast: p.SlotsAtLeast,
		Parents: map[string]string{}, SecondParents: map[string]string{}, CutsOff: map[string]int{},
		Advice: []adviceJSON{}, Assumptions: []assumptionJSON{},
	}
	for _, v := range p.Sinks {
		out.Gateways = append(out.Gateways, p.id(v))
	}
	for v, node := range p.nodes() {
		if node.Parent != sim.NoParent {
			out.Parents[p.id(v)] = p.id(node.Parent)
		}
		if node.SecondParent != sim.NoParent {
			out.SecondParents[p.id(v)] = p.id(node.SecondParent)
		}
		if node.CutsOff > 0 {
			out.CutsOff[p.id(v)] = node.CutsOff
		}
	}
	for _, a := range p.Advice {
		out.Advice = append(out.Advice, adviceJSON{a.Kind, a.Site, days(a.FirstDeathDays)})
	}
	for _, a := range p.Assumptions {
		out.Assumptions = append(out.Assumptions, assumptionJSON{a.Name, a.Value, a.Unit})
	}
	return writeIndented(w, out)
}

func writeIndented[T any](w io.Writer, value T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e.Encode(value)
}

// writeCells gives a cell in which a node both sends and listens a row for each.
func (p *plan) writeCells(w io.Writer) error {
	var table strings.Builder
	table.WriteString("node,slotframe,length,slot,channel_offset,action,neighbour,use\n")
	for v, cells := range p.cells {
		for _, c := range cells {
			row := func(action string) {
				addRow(&table, csvfile.Text(p.id(topology.Node(v))), strconv.Itoa(c.Slotframe), strconv.Itoa(p.Slotframes[c.Slotframe]),
					strconv.Itoa(c.Slot), strconv.Itoa(c.ChannelOffset), action, csvfile.Text(p.id(c.Neighbour)), c.Use)
			}
			if sends(c) {
				row("send")
			}
			if c.Listen {
				row("listen")
			}
		}
	}
	_, err := io.WriteString(w, table.String())
	return err
}

func (p *plan) writeNodes(w io.Writer) error {
	var table strings.Builder
	table.WriteString("node,address,role,parent,second_parent,years,hops,readings,message_bytes,link_delivery,cells,cuts_off," +
		"battery_j,data_w,sync_w,sleep_w,sensor_w,self_discharge_w\n")
	for i, node := range p.Nodes {
		v := topology.Node(i)
		row := []string{csvfile.Text(p.id(v)), strconv.Itoa(address(v)), p.role(v), csvfile.Text(p.id(node.Parent)),
			csvfile.Text(p.id(node.SecondParent)), decimal(node.Days / daysPerYear), strconv.Itoa(p.hops[v]), strconv.Itoa(node.Readings),
			strconv.Itoa(node.MessageBytes), "", strconv.Itoa(len(p.cells[v])), strconv.Itoa(node.CutsOff), decimal(node.BatteryJ),
			decimal(node.DataW), decimal(node.SyncW), decimal(node.SleepW), decimal(node.SensorW), decimal(node.SelfDischargeW)}
		const linkDelivery, battery = 9, 12
		if node.Parent != sim.NoParent {
			row[linkDelivery] = decimal(node.LinkDelivery)
		}
		if math.IsInf(node.BatteryJ, 1) {
			row[battery] = "mains"
		}
		addRow(&table, row...)
	}
	_, err := io.WriteString(w, table.String())
	return err
}

func (p *plan) role(v topology.Node) string {
	switch node := p.Nodes[v]; {
	case p.isSink[v]:
		return "sink"
	case node.Parent == sim.NoParent:
		return "unused"
	case node.Readings == 0:
		return "relay"
	}
	return "source"
}

// addRow takes cells that are formatted already, since an id such as -1 is text.
func addRow(table *strings.Builder, cells ...string) {
	table.WriteString(strings.Join(cells, ",") + "\n")
}

// decimal gives six digits, and nothing for infinity.
func decimal(x float64) string {
	if math.IsInf(x, 0) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
