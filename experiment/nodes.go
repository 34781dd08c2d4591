package experiment

import (
	"bufio"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// nodes.csv is joined from a piece for each cell. Pieces have no header.
const nodesFolder = "store/nodes"

func nodesPath(dir, name string) string { return filepath.Join(dir, nodesFolder, name+".csv") }

func (f folder) hasNodes() bool { return f.manifest.Settings["output.nodes"] == "true" }

// nodeColumns follow the trial and the strategy in nodes.csv. New ones go at the end, where older pieces are padded.
func nodeColumns() []string {
	return []string{
		"function", "node", "role", "x_m", "y_m", "load", "frames", "energy_j", "energy_send_j", "energy_receive_j",
		"energy_listen_j", "energy_sleep_j", "energy_fusion_j", "left_j", "death", "cause_of_death",
		"duty_cycle", "warmup_energy_j", "join_time_s",
		"latitude", "longitude", "battery_j",
	}
}

func (d *details) addNodes(f aggregation.Function, p *planned, r *sim.Result) {
	problem := d.instance.Problem
	network := problem.Network()
	role, load := slices.Repeat([]string{"relay"}, network.Len()), make([]int, network.Len())
	for _, s := range problem.Sources() {
		role[s.Node] = "source"
	}
	for _, t := range problem.Sinks() {
		role[t] = "sink"
	}
	for i, l := range p.plan.Loads() {
		if s := p.plan.Stops[i]; s.Parent < 0 || p.plan.Stops[s.Parent].Node != s.Node {
			load[s.Node] += l
		}
	}
	number := func(x float64, applies bool) string {
		if !applies || math.IsInf(x, 0) {
			return ""
		}
		return table.Number(x)
	}
	for v, ledger := range r.Nodes {
		var at topology.Point
		if network.HasPositions() {
			at = network.Position(topology.Node(v))
		}
		joinedS := -1.0
		if r.Routing != nil {
			joinedS = r.Routing.JoinedAt[v].Seconds()
		}
		longitude, latitude, onEarth := network.Coordinates(topology.Node(v))
		counted, cause := role[v] != "sink", ""
		if ledger.Failed {
			cause = "failure"
		} else if ledger.Death > 0 {
			cause = "battery"
		}
		d.nodes.WriteString(strings.Join([]string{
			csvfile.Text(f.Name()), csvfile.Text(network.ID(topology.Node(v))), role[v],
			number(at.X, network.HasPositions()), number(at.Y, network.HasPositions()), strconv.Itoa(load[v]), strconv.Itoa(ledger.Frames),
			number(ledger.Total(), counted), number(ledger.SendJ, counted), number(ledger.ReceiveJ, counted),
			number(ledger.ListenJ, counted && r.HasIdleEnergy), number(ledger.SleepJ, counted && r.HasIdleEnergy),
			number(ledger.FusionJ, counted && r.HasFusionEnergy), number(ledger.LeftJ, counted),
			number(float64(ledger.Death), ledger.Death > 0), cause,
			number(ledger.DutyCycle, counted), number(ledger.WarmupJ, counted && r.Warmup.Length > 0), number(joinedS, joinedS >= 0),
			number(latitude, onEarth), number(longitude, onEarth), number(d.instance.Field.BatteryJ(topology.Node(v)), counted),
		}, ",") + "\n")
	}
}

// endsWithNewline is false for a file that is missing, empty or cut short within a line.
func endsWithNewline(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var last [1]byte
	if _, err = file.Seek(-1, io.SeekEnd); err == nil {
		_, err = file.Read(last[:])
	}
	return err == nil && last[0] == '\n'
}

// readNodesPiece passes each row of a piece to visit, without its line end and with this build's number of columns.
func readNodesPiece(path string, visit func(row string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, columns := bufio.NewReader(file), len(nodeColumns())
	for row := ""; ; {
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if row += line; strings.Count(row, `"`)%2 == 1 { // the row goes on within a quoted id
			continue
		}
		if err := visit(csvfile.Resize(strings.TrimRight(row, "\r\n"), columns)); err != nil {
			return err
		}
		row = ""
	}
}
