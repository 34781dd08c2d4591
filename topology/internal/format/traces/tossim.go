package traces

import (
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/quality"
)

const (
	// tossimNoiseFloor stands in where a node has no noise row: the CC2420's, in dBm.
	tossimNoiseFloor = -98
	// minTOSSIMDelivery is the probability below which a gain makes no arc: two draws
	// at 0.01. The files give a gain for every pair, and the curve never quite reaches 0.
	minTOSSIMDelivery = 0.01 * 0.01
)

// tossimNoise is the mean and the standard deviation of the noise at a node, in dBm and dB.
type tossimNoise struct{ floor, deviation float64 }

// ReadTOSSIM reads the rows "gain FROM TO DB" and "noise NODE FLOOR DEVIATION"
// of TinyOS's simulator. The files of its tutorial leave out the word "gain".
func ReadTOSSIM(d *decode.Decoder) error {
	d.Format = "TOSSIM gains"
	noise := map[content.Node]tossimNoise{}
	err := d.Lines(func(words []string, line string) error {
		key := strings.ToLower(words[0])
		if len(words) == 3 && key != "gain" && key != "noise" {
			key = "gain"
		} else if words = words[1:]; len(words) != 3 || key != "gain" && key != "noise" {
			return d.Errorf("expected gain FROM TO DB or noise NODE FLOOR DEVIATION, not %s", text.Quote(strings.TrimSpace(line)))
		}
		last, err := d.Numbers.Parse(words[2], d.Offset)
		if err != nil {
			return d.Errorf("%s: %v", key, err)
		}
		if key == "gain" {
			// P is the gain for now. An RSSI of 0 would mean none.
			return d.Quality.AddArc(nodeid.Integer(words[0]), nodeid.Integer(words[1]), last, min(last, -math.SmallestNonzeroFloat64))
		}
		floor, err := d.Numbers.Parse(words[1], d.Offset)
		if err != nil {
			return d.Errorf("noise: %v", err)
		}
		if last < 0 {
			return d.Errorf("the deviation of the noise is negative")
		}
		v, err := d.Nodes.Add(nodeid.Integer(words[0]))
		if _, repeated := noise[v]; repeated && err == nil {
			return d.Errorf("node %s has a second noise row", text.Quote(words[0]))
		}
		noise[v] = tossimNoise{floor, last}
		return err
	})
	if err != nil {
		return err
	}
	for i, a := range d.Quality.Arcs {
		at, given := noise[a.To]
		if !given {
			at.floor = tossimNoiseFloor
		}
		d.Quality.Arcs[i].P = max(at.delivery(a.P), math.SmallestNonzeroFloat64)
	}
	if err := d.Quality.SortArcs(); err != nil {
		return err
	}
	d.Quality.DropArcs("too weak gain", func(a quality.FileArc) bool { return a.P < minTOSSIMDelivery })
	d.Note("delivery probabilities from two draws on TOSSIM's curve, at 0 dBm")
	if without := d.Nodes.Len() - len(noise); without > 0 {
		d.Note("a noise floor of %d dBm assumed at %s", tossimNoiseFloor, prose.Count(without, "node"))
	}
	err = d.LinkByETX()
	d.Nodes.SortByNumber()
	return err
}

// delivery returns the probability that a frame of the given strength in dBm
// arrives. CpmModelC.nc (TinyOS c4fcab72) samples the noise and draws on its curve
// twice: in enqueue_receive_event as the frame starts, and in checkReceive as it ends.
// Departures: the two samples are independent here, and an acknowledgement fares
// like any frame, where TOSSIM draws once for it.
func (n tossimNoise) delivery(signal float64) float64 {
	once := n.draw(signal)
	return once * once
}

// draw returns the probability of passing one draw.
func (n tossimNoise) draw(signal float64) float64 {
	return meanOverNoise(tossimCurve, signal-n.floor, n.deviation)
}

// meanOverNoise averages a delivery curve over a normal distribution, by the midpoint rule.
func meanOverNoise(curve func(dB float64) float64, mean, deviation float64) float64 {
	if deviation == 0 {
		return curve(mean)
	}
	const steps, reach = 48, 4.0 // in standard deviations to each side
	var sum, total float64
	for i := range steps {
		z := reach * (2*(float64(i)+0.5)/steps - 1)
		weight := math.Exp(-z * z / 2)
		sum, total = sum+weight*curve(mean-z*deviation), total+weight
	}
	return min(sum/total, 1)
}

// tossimCurve is the probability of passing one draw at a signal-to-noise ratio in dB.
// It is CpmModelC's prr_estimate_from_snr, a fit to the CC2420 for frames of any length.
func tossimCurve(snr float64) float64 {
	switch {
	case snr < 0: // below 10⁻⁹⁰
		return 0
	case snr > 12:
		return 1
	}
	symbolError := math.Erfc(0.9794*(snr-2.3851)/math.Sqrt2) / 2
	return math.Pow(1-symbolError, 46)
}
