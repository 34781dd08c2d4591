package lifetimecheck

import (
	"math"
	"testing"
)

// line is the sink, node 1 and node 2 in a row. Node 1 pays 2 J to send and 1 J to receive, from 30 J.
func line() (*Instance, *Prices) {
	in := &Instance{
		First: []int32{0, 1, 3, 4}, Head: []int32{1, 0, 2, 1}, SendJ: []float64{2, 2, 1, 1}, ReceiveJ: 1,
		Sink: []bool{true, false, false}, BatteryJ: []float64{0, 30, 30}, Weight: []int{0, 1, 1},
		PayloadBytes: func(int) float64 { return 1 },
	}
	return in, &Prices{
		Joule: []float64{5, 1, 0}, Innermost: []int32{-1, 0, 1}, Sets: []Set{{2, 1}, {2, 1}, {-1, 1}},
		Group: make([]int32, 3), Potential: [][]float64{{0}, {0}, {0}},
	}
}

func TestALineLastsWhatItsRelayDoes(t *testing.T) {
	// Fusion is charged on the message received, but at no more than the 1 J of sending it on.
	for fusion, want := range map[float64]float64{0: 10, 0.75: 8, 100: 7.5} {
		in, prices := line()
		in.FusionJ = fusion
		if got, err := Rounds(in, prices); err != nil || got < want || got > want*(1+1e-7) {
			t.Errorf("with fusion at %v J the bound is %v, want %v: %v", fusion, got, want, err)
		}
	}
}

func TestMalformedPricesAreRefused(t *testing.T) {
	for name, damage := range map[string]func(*Prices){
		"a negative price":      func(p *Prices) { p.Joule[1] = -1 },
		"a missing price":       func(p *Prices) { p.Joule = p.Joule[:2] },
		"an overflow":           func(p *Prices) { p.Joule[1] = math.MaxFloat64 },
		"a potential of NaN":    func(p *Prices) { p.Potential[1][0] = math.NaN() },
		"an unknown group":      func(p *Prices) { p.Group[2] = 1 },
		"a set with the sink":   func(p *Prices) { p.Innermost[0] = 2 },
		"an empty set":          func(p *Prices) { p.Sets = append(p.Sets, Set{-1, 100}) },
		"a set inside itself":   func(p *Prices) { p.Sets[2].Parent = 2 },
		"a set priced below 0":  func(p *Prices) { p.Sets[0].Price = -1 },
		"an unknown inner set":  func(p *Prices) { p.Innermost[1] = 3 },
		"an unknown parent set": func(p *Prices) { p.Sets[0].Parent = 3 },
	} {
		in, prices := line()
		damage(prices)
		if got, err := Rounds(in, prices); err == nil {
			t.Errorf("%s gives the bound %v", name, got)
		}
	}
}
