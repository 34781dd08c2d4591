package main

import (
	"cmp"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/topology"
)

// allFunctions plans for linear, since no canonical function has larger messages.
const allFunctions = "all"

// planDefaults are the assumptions of a plan, where they differ from a scenario's. docs/plan.md gives the reasons.
const planDefaults = `
repetitions: 1
simulation:
  period: 5m
  radio: nrf52840
  mac: {kind: tsch, schedule: optimized, drift_ppm: 10, max_cells: 1024}
  batteries: {capacity_mah: 2400, self_discharge: 0.02}
  reading_j: 0.001
  channel: `

const planChannel = "{kind: disk, loss: 0.1}"

func measuredChannel(path string) string { return "{kind: measured, path: " + quoted(path) + "}" }

// wakingCosts are those of the chips whose defaults in a scenario leave them out.
func wakingCosts(radio string) [][2]string {
	switch strings.ToLower(radio) {
	case "", "nrf52840":
		return [][2]string{{"startup", "250us"}, {"processor_time", "1ms"}, {"processor_w", "0.01"}}
	case "telosb", "cc2420":
		return [][2]string{{"startup", "183us"}}
	}
	return nil
}

func planKeyFlags() []keyFlag {
	return append([]keyFlag{
		{"period", "simulation.period", "the `time` between two readings of a source (default 5m)", nil},
		{"reading-bytes", "simulation.reading_bytes", "the size `N` of a reading (default 32)", nil},
		{"delivery", "simulation.mac.delivery", "the `share` of the readings that must arrive (default 0.999)", nil},
		{"max-cells", "simulation.mac.max_cells", "give a node at most `N` cells (default 1024)", nil},
		{"channels", "simulation.mac.channels", "hop over `N` channels: 1, 2, 4 or 16 (default 4)", nil},
		{"radio", "simulation.radio", "the `chip`: nrf52840 (the default), cc2650, telosb, cc2420 or custom", nil},
		{"battery-mah", "simulation.batteries.capacity_mah", "the `charge` of the batteries that the file does not give (default 2400)", nil},
		{"voltage", "simulation.batteries.voltage_v", "their `volts` (default 3)", nil},
		{"self-discharge", "simulation.batteries.self_discharge", "the `share` that a battery loses in a year (default 0.02)", nil},
		{"reading-j", "simulation.reading_j", "the `joules` that sensor and processor spend on a reading (default 0.001)", nil},
		{"sleep-w", "simulation.radio.sleep_w", "the `watts` that a whole node draws asleep (default the chip's)", nil},
		{"receive-w", "simulation.radio.receive_w", "the `watts` that it draws receiving (default the chip's)", nil},
		{"power-dbm", "simulation.radio.power_dbm", "the `power` that it sends at (default 0)", nil},
		{"startup", "simulation.radio.startup", "the `time` that its radio takes to start (default the chip's)", nil},
		{"processor-time", "simulation.radio.processor_time", "the `time` that its processor runs for each cell (default the chip's)", nil},
		{"processor-w", "simulation.radio.processor_w", "the `watts` that the processor draws then (default the chip's)", nil},
		{"drift-ppm", "simulation.mac.drift_ppm", "the clocks' `tolerance`, in millionths (default 10)", nil},
		{"guard-time", "simulation.mac.guard_time", "the `time` that a receiver listens in a cell (default 2200us)", nil},
		{"loss", "simulation.channel.loss", "the `share` of the frames that a link within range loses (default 0.1)", nil},
		{"link-quality", "simulation.channel", "take each link's delivery from a `FILE` of measurements", measuredChannel},
	}, networkFlags()...)
}

// overrides returns the keys that the flags and the network's file call for.
func (f *planFlags) overrides(cmd *cobra.Command, path string) ([]scenarios.Override, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	var set []scenarios.Override
	add := func(key, value string) { set = append(set, scenarios.Override{Key: key, Value: value, Origin: path}) }
	function := f.function
	if strings.EqualFold(function, allFunctions) {
		function = "linear"
	}
	add("functions", listYAML(function))
	radio := cmd.Flag("radio").Value.String()
	add("simulation.radio", quoted(cmp.Or(radio, "nrf52840")))
	for _, cost := range wakingCosts(radio) {
		add("simulation.radio."+cost[0], cost[1])
	}
	columns, measured := inspect(cmd, path)
	if measured && !cmd.Flag("loss").Changed {
		add("simulation.channel", measuredChannel(path))
	}
	flags := slices.DeleteFunc(planKeyFlags(), func(k keyFlag) bool { return k.name == "radio" })
	set = append(set, keyOverrides(cmd, flags, path)...)
	if columns != "" {
		add("topology.columns", quoted(columns))
	}
	return append(set, o.Set...), nil
}

// inspect looks at a network's file before it is read. It reports whether the links were measured, and returns
// the columns if a column that `tree` ignores, such as Type or Power, turns out to name gateways or mains power.
func inspect(cmd *cobra.Command, path string) (columns string, measured bool) {
	flag := func(name string) string { return cmd.Flag(name).Value.String() }
	o := topology.ReadOptions{
		Format: flag("format"), Encoding: flag("encoding"), Columns: flag("columns"), Decimal: flag("decimal"), Sheet: flag("sheet"),
		MissingPositions: flag("missing-positions"), Coordinates: flag("coordinates"), Comments: flag("comments"), Hidden: flag("hidden"),
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", false // a pipe can be read only once
	}
	file, err := topology.Read(path, o)
	if err != nil {
		return "", false // the scenario reports it
	}
	_, ignored, _ := strings.Cut(file.Summary, "ignored ")
	for _, guess := range []struct {
		meaning, names string
		fits           func(*topology.File) bool
	}{
		{"role", "type|kind", func(with *topology.File) bool { return file.Sinks == nil && with.Sinks != nil }},
		{"battery_j", "power|supply|power supply|power source", func(with *topology.File) bool { return namesOnlyMains(with.Network) }},
	} {
		name := regexp.MustCompile(`(?i)"(` + guess.names + `)"`).FindStringSubmatch(ignored)
		if name == nil || strings.Contains(o.Columns, guess.meaning+"=") {
			continue
		}
		with := o
		with.Columns = strings.TrimPrefix(o.Columns+","+guess.meaning+"="+name[1], ",")
		if other, err := topology.Read(path, with); err == nil && guess.fits(other) {
			o, columns = with, with.Columns
		}
	}
	return columns, file.HasProbabilities
}

// namesOnlyMains reports whether a file gives some node mains power, and none a number, which could be a power in dBm.
func namesOnlyMains(n *topology.Network) (mains bool) {
	for v := range topology.Node(n.Len()) {
		joules, given := n.Battery(v)
		if given && !math.IsInf(joules, 1) {
			return false
		}
		mains = mains || given
	}
	return mains
}

// inPlanWords names the flags, where an error names keys or the options of [sim.Deploy].
func inPlanWords(err error, path string) error {
	var pairs []string
	for _, name := range []string{"max_hops", "max_children", "max_latency", "add_gateways", "sites", "function", "sources"} {
		pairs = append(pairs, "`"+name+"`", "--"+strings.ReplaceAll(name, "_", "-"))
	}
	// A node that is merely skipped would scan until its battery is empty, which a plan refuses.
	pairs = append(pairs, "--set sources.unreachable=skip leaves such sources out",
		"or give each part of the site a gateway, as in --sink ID,ID")
	return inFlagWords(errors.New(strings.NewReplacer(pairs...).Replace(err.Error())), path, planKeyFlags())
}
