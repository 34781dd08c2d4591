package study

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// Dimension is a swept key, the strategy or the function.
type Dimension struct {
	Index       int // in an address
	Name, Short string
	label, unit string // for an axis
	Values      []string
	// Numbers is set if there are several values and each is a different number.
	Numbers map[string]float64
	IsSwept bool
	// labels holds the scenario's names for some values. Labelled values are categories, even if they are numbers.
	labels map[string]string
}

func sweptDimension(index int, key string, values []string, labels map[string]string) *Dimension {
	d := &Dimension{Index: index, Name: key, Short: key, Values: values, IsSwept: true, labels: labels}
	d.label, d.unit = describeKey(key)
	if len(labels) > 0 {
		d.unit = ""
		return d
	}
	numbers := map[string]float64{}
	timed := false
	for _, value := range values {
		v, err := strconv.ParseFloat(value, 64)
		if duration, notDuration := time.ParseDuration(value); err != nil && notDuration == nil {
			v, err, timed = duration.Seconds(), nil, true
		}
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return d
		}
		numbers[value] = v
	}
	// Node ids and seeds look like numbers, but nothing lies between two of them.
	if len(values) < 2 || key == "seed" || key == "topology.sink" ||
		len(choose.Distinct(slices.Collect(maps.Values(numbers)))) < len(values) {
		return d
	}
	if timed {
		d.unit = "s"
	}
	d.Numbers = numbers
	return d
}

// shortenNames drops the parts of keys that say little, where no two keys then look alike.
func shortenNames(keys []*Dimension) {
	names := []string{"strategy", "function"}
	for _, d := range keys {
		name := strings.TrimPrefix(strings.TrimPrefix(d.Name, "simulation."), "topology.")
		if name != "kind" {
			name = strings.TrimSuffix(name, ".kind")
		} else {
			name = "topology"
		}
		names = append(names, name)
	}
	if len(choose.Distinct(names)) == len(names) {
		for i, d := range keys {
			d.Short = names[i+2]
		}
	}
}

// describeKey gives an axis its label and unit. A key that it does not know keeps its name.
func describeKey(key string) (label, unit string) {
	switch key {
	case "topology.nodes":
		return "Nodes", ""
	case "topology.degree":
		return "Mean degree", ""
	case "topology.range":
		return "Radio range", "m"
	case "topology.spacing":
		return "Grid spacing", "m"
	case "topology.field", "topology.spread", "sources.radius":
		return key, "m"
	case "sources.count":
		return "Sources", ""
	case "simulation.mac", "simulation.mac.kind":
		return "MAC", ""
	case "simulation.radio", "simulation.radio.kind":
		return "Radio", ""
	case "simulation.channel", "simulation.channel.kind":
		return "Channel", ""
	case "simulation.channel.loss":
		return "Loss rate of a link", ""
	case "simulation.rounds":
		return "Rounds", ""
	case "simulation.period":
		return "Period", ""
	case "simulation.battery_j":
		return "Battery", "J"
	case "simulation.reading_bytes":
		return "Size of a reading", "bytes"
	case "simulation.header_bytes":
		return "Size of a header", "bytes"
	}
	for _, ending := range [][2]string{
		{"_j_per_bit_m2", "J/bit/m²"}, {"_j_per_bit_m4", "J/bit/m⁴"}, {"_j_per_bit", "J/bit"}, {"_bps", "bit/s"},
		{"_j", "J"}, {"_w", "W"}, {"_m", "m"}, {"_bytes", "bytes"}, {"_db", "dB"}, {"_dbm", "dBm"},
	} {
		if stem, ok := strings.CutSuffix(key, ending[0]); ok {
			return stem, ending[1]
		}
	}
	return key, ""
}

// Title names one value, for a panel or a legend.
func (d *Dimension) Title(value string) string {
	if d.IsSwept && d.labels[value] == "" {
		return d.Short + " = " + value
	}
	return d.Text(value)
}

// Text returns a value's label, or else the value.
func (d *Dimension) Text(value string) string { return cmp.Or(d.labels[value], value) }

// Axis returns the axis for some of the dimension's values, and those values in its order.
func (d *Dimension) Axis(values []string) (chart.Axis, []string) {
	a := chart.Axis{Label: d.label, Unit: d.unit}
	if d.Numbers == nil {
		for _, value := range values {
			a.Categories = append(a.Categories, d.Text(value))
		}
		return a, values
	}
	values = slices.SortedFunc(slices.Values(values), func(x, y string) int { return cmp.Compare(d.Numbers[x], d.Numbers[y]) })
	for _, value := range values {
		a.Ticks = append(a.Ticks, d.Numbers[value])
	}
	return a, values
}
