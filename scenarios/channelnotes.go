package scenarios

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/shell"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

const (
	// lossyETX is the ETX above which a link counts as lossy: one frame in a thousand is sent again.
	lossyETX = 1.001
	// lockMarginDB is how far below the noise floor a receiver can still lock on to a frame.
	lockMarginDB = 5
)

// channelNotes say where a scenario seems to ask for lossy links, and gets none.
func (p *Point) channelNotes(d *deployment, field *sim.Field, fieldSeed uint64) []string {
	channel, byETX := p.Simulation.Channel, p.settings.Topology.LinkCost == "etx"
	switch {
	case !p.Simulate && !byETX || channel.Kind == "measured":
		return nil
	case d.hasProbabilities:
		return []string{fmt.Sprintf("The network's file gives the quality of its links, but the %s channel ignores it. To use it, %s",
			channel.Kind, measuredChannelAdvice(p.settings.Topology.Path, d.network))}
	case channel.Kind == "disk" && byETX:
		return []string{"On the disk channel all links have the same ETX, so link_cost: etx only counts hops. The log-distance and " +
			"measured channels tell links apart."}
	case channel.Kind != "log-distance" || hasLossyLink(field):
		return nil
	}
	sensitive := p.Simulation
	sensitive.Radio.SensitivityDBm = sensitive.Radio.NoiseDBm - lockMarginDB
	if other, err := sim.NewField(d.network, d.sinks, d.rangeM, sensitive, fieldSeed); err == nil && cutsOff(sensitive.Radio) && hasLossyLink(other) {
		return []string{fmt.Sprintf("No link is lossy: the sensitivity of %s dBm cuts links off before noise at %s dBm causes bit errors, "+
			"so each link is either perfect or dead. For lossy links, add --set simulation.radio.sensitivity_dbm=%s",
			table.Number(p.Simulation.Radio.SensitivityDBm), table.Number(sensitive.Radio.NoiseDBm), table.Number(sensitive.Radio.SensitivityDBm))}
	}
	if byETX {
		return []string{"No link is lossy, so link_cost: etx only counts hops. Links lose frames when their signal is near the noise floor; " +
			"a longer topology.range or a lower simulation.radio.power_dbm gives weaker ones."}
	}
	return nil
}

// cutsOff reports whether a radio's sensitivity is a cut-off, which is so where its noise floor is a key of its own.
func cutsOff(r sim.Radio) bool {
	return slices.ContainsFunc(option.Fields(reflect.TypeOf(r)), func(f option.Field) bool { return f.Key == "noise_dbm" && f.AppliesTo(r.Kind) })
}

// hasLossyLink reports whether some link delivers some of its frames, but not all.
func hasLossyLink(field *sim.Field) bool {
	priced, err := field.ETXCosts()
	if err != nil {
		return false
	}
	_, _, costs := priced.Arcs()
	return slices.ContainsFunc(costs, func(etx float64) bool { return etx > lossyETX })
}

func measuredChannelAdvice(path string, n *topology.Network) string {
	// The channel reads its file without the topology's options, and cannot read a pipe again.
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if _, err := topology.ReadProbabilities(path, n); err == nil {
			quoted, _ := json.Marshal(path) // a string cannot fail, and JSON is YAML
			return "add --set " + shell.Quote(fmt.Sprintf("simulation.channel={kind: measured, path: %s}", quoted))
		}
	}
	return "give the measured channel a table of sender,receiver,probability."
}
