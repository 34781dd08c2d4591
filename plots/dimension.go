package plots

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// dimension is a swept key, the strategy or the function.
type dimension struct {
	index       int // in an address
	name, short string
	label, unit string // for an axis
	values      []string
	// numbers is set if there are several values and each is a different number.
	numbers map[string]float64
	swept   bool
	// labels holds the scenario's names for some values. Labelled values are categories, even if they are numbers.
	labels map[string]string
}

func sweptDimension(index int, key string, values []string, labels map[string]string) *dimension {
	d := &dimension{index: index, name: key, short: key, values: values, swept: true, labels: labels}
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
	if len(values) < 2 || key == "seed" || key == "topology.sink" || len(choose.Distinct(slices.Collect(maps.Values(numbers)))) < len(values) {
		return d
	}
	if timed {
		d.unit = "s"
	}
	d.numbers = numbers
	return d
}

// shortenNames drops the parts of keys that say little, where no two keys then look alike.
func shortenNames(keys []*dimension) {
	names := []string{"strategy", "function"}
	for _, d := range keys {
		name := strings.TrimPrefix(strings.TrimPrefix(d.name, "simulation."), "topology.")
		if name != "kind" {
			name = strings.TrimSuffix(name, ".kind")
		} else {
			name = "topology"
		}
		names = append(names, name)
	}
	if len(choose.Distinct(names)) == len(names) {
		for i, d := range keys {
			d.short = names[i+2]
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

// title names one value, for a panel or a legend.
func (d *dimension) title(value string) string {
	if d.swept && d.labels[value] == "" {
		return d.short + " = " + value
	}
	return d.text(value)
}

// text returns a value's label, or else the value.
func (d *dimension) text(value string) string { return cmp.Or(d.labels[value], value) }

// at places a sentence at one or more values of a swept key or of the function.
func (d *dimension) at(values ...string) string {
	if !d.swept {
		return "under " + namedList(values, "or")
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = d.text(value)
	}
	return "at " + d.short + " = " + prose.List(texts, "or")
}

// axis returns the axis for some of the dimension's values, and those values in its order.
func (d *dimension) axis(values []string) (chart.Axis, []string) {
	a := chart.Axis{Label: d.label, Unit: d.unit}
	if d.numbers == nil {
		for _, value := range values {
			a.Categories = append(a.Categories, d.text(value))
		}
		return a, values
	}
	values = slices.SortedFunc(slices.Values(values), func(x, y string) int { return cmp.Compare(d.numbers[x], d.numbers[y]) })
	for _, value := range values {
		a.Ticks = append(a.Ticks, d.numbers[value])
	}
	return a, values
}

// geometric reports whether rising values are spaced more evenly on a logarithmic axis than on a linear one.
func geometric(values []float64) bool {
	if len(values) > 0 && values[0] == 0 {
		// A leading zero costs a break in the axis, which only a wide range repays.
		return len(values) > 3 && values[len(values)-1] >= 50*values[1] && geometric(values[1:])
	}
	if len(values) < 3 || values[0] < 0 || values[len(values)-1] < 8*values[0] {
		return false
	}
	widestGap := func(place func(float64) float64) float64 {
		gap := 0.0
		for i := 1; i < len(values); i++ {
			gap = max(gap, place(values[i])-place(values[i-1]))
		}
		return gap / (place(values[len(values)-1]) - place(values[0]))
	}
	return widestGap(math.Log) < 0.8*widestGap(func(v float64) float64 { return v })
}
