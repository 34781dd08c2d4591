package traces

import (
	"cmp"
	"math"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
)

// logisticLoss holds the settings of Cooja's LogisticLoss medium, beside its range and its ratio for sending.
type logisticLoss struct {
	// A frame has sensitivityDBm at the range, and half of the frames arrive at inflectionDBm.
	sensitivityDBm, inflectionDBm float64
	exponent, noiseDB             float64
	variesWithTime                bool
}

// logisticRangeM is the range where a file gives none.
const logisticRangeM = 20

func defaultLogisticLoss() logisticLoss {
	return logisticLoss{sensitivityDBm: -100, inflectionDBm: -92, exponent: 3, noiseDB: 3}
}

func (c *coojaReader) readLogisticSetting(e *input.Element) (err error) {
	switch l := &c.logistic; e.Name {
	case "rx_sensitivity":
		l.sensitivityDBm, err = c.dBm(e)
	case "rssi_inflection_point":
		l.inflectionDBm, err = c.dBm(e)
	case "path_loss_exponent":
		l.exponent, err = c.numberUpTo(e.Name, e.Text(), 100, "between 0 and 100")
	case "awgn_sigma":
		l.noiseDB, err = c.numberUpTo(e.Name, e.Text(), 100, "between 0 and 100")
	case "enable_time_variation":
		l.variesWithTime = e.Text() == "true"
	}
	return err
}

func (c *coojaReader) dBm(e *input.Element) (float64, error) {
	x, err := c.Numbers.Parse(e.Text(), c.Offset)
	if err != nil || math.Abs(x) > 300 {
		return 0, c.Errorf("%s must be a number of dBm, not %s", e.Name, text.Quote(e.Text()))
	}
	return x, nil
}

// finishLogistic follows Cooja's LogisticLoss.java. Nearer than the range, a frame has the strength of a
// log-distance path plus normal noise, and arrives by a logistic curve of that. The stronger of two frames may survive.
func (c *coojaReader) finishLogistic() error {
	l, rangeM := &c.logistic, cmp.Or(c.Links.RangeM, logisticRangeM)
	c.Quality.LossyDisk, c.Quality.NoCapture = true, false
	c.Note("logistic loss with exponent %g and %g dB of noise", l.exponent, l.noiseDB)
	if l.variesWithTime {
		c.Ignore("the medium's variation with time")
	}
	if c.Purpose != input.ForQuality || c.Nodes.Len() == 0 {
		return nil
	}
	logistic := func(dB float64) float64 { return 1 / (1 + math.Exp(-dB)) }
	return c.eachPair(rangeM, func(u, v content.Node, squared float64) {
		metres := cmp.Or(math.Sqrt(squared), 0.01)
		rssi := l.sensitivityDBm - 10*l.exponent*math.Log10(metres/rangeM)
		if p := c.sendRatio * meanOverNoise(logistic, rssi-l.inflectionDBm, l.noiseDB); p > 0 && metres < rangeM {
			c.addBothWays(u, v, p, min(rssi, -math.SmallestNonzeroFloat64))
		}
	})
}
