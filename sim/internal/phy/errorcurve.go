package phy

import (
	"math"
	"sync"
)

// bitErrorRate is the curve of IEEE 802.15.4 for O-QPSK at 2.4 GHz.
func bitErrorRate(sinr float64) float64 {
	sum, signedBinomial := 0.0, -16.0
	for i := 2.0; i <= 16; i++ {
		signedBinomial *= -(17 - i) / i
		sum += signedBinomial * math.Exp(20*sinr*(1/i-1))
	}
	return sum * 8 / 15 / 16
}

const (
	// clearSINR is where the bit error rate falls below 1e-16.
	clearSINR  = 4
	curveSteps = 1024 // for each unit of SINR
)

// errorCurve tabulates −ln(1 − bit error rate), which adds up over the bits of a frame.
type errorCurve [clearSINR*curveSteps + 1]float64

// standardCurve never changes once it is tabulated, so all runs share it.
var standardCurve = sync.OnceValue(func() *errorCurve {
	var c errorCurve
	for i := range c {
		c[i] = -math.Log1p(-bitErrorRate(float64(i) / curveSteps))
	}
	return &c
})

func (c *errorCurve) hazard(sinr float64) float64 {
	if sinr >= clearSINR {
		return 0
	}
	x := sinr * curveSteps
	i := int(x)
	return c[i] + (x-float64(i))*(c[i+1]-c[i])
}
