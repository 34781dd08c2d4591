package deploycheck

import (
	"math"
	"testing"
)

// diamond has the sink 0, its neighbours 1 and 2, and behind both node 3 with four readings of 10 bytes. A byte costs 1 J at either end.
func diamond() *Instance {
	byByte := Attempt{Arrived: Cost{ByteJ: 1}, Lost: Cost{ByteJ: 1}}
	return &Instance{
		First: []int32{0, 2, 4, 6, 8}, Head: []int32{1, 2, 0, 3, 0, 3, 1, 2}, Delivery: []float64{1, 1, 1, 1, 1, 1, 1, 1},
		Sink: []bool{true, false, false, false}, Weight: []int{0, 1, 1, 4},
		BatteryJ: []float64{math.Inf(1), 1000, 1000, math.Inf(1)}, SteadyJ: []float64{0, 5, 5, 5},
		Bytes: func(t int) float64 { return 10 * float64(t) }, MaxPayload: 100, Send: byByte, Receive: byByte, Share: 1,
	}
}

func TestBoundsInClosedForm(t *testing.T) {
	all := []bool{true, true, true, true}
	for name, c := range map[string]struct {
		change func(*Instance)
		set    []bool
		want   float64
	}{
		"each neighbour sends three readings and receives two": {func(*Instance) {}, all, 1000.0 / (5 + 30 + 20)},
		"no set leaves the steady drain":                       {func(*Instance) {}, make([]bool, 4), 1000.0 / 5},
		"a set without node 3 has only its own readings":       {func(*Instance) {}, []bool{false, true, false, false}, 1000.0 / (5 + 10)},
		"a link that loses half takes one reading less":        {func(in *Instance) { in.Delivery[2] = 0.5 }, all, 1000.0 / (5 + 40 + 30)},
		"readings that may be lost cost less":                  {func(in *Instance) { in.Share = 0.5 }, all, 1000.0 / (5 + 25)},
		"mains power carries all":                              {func(in *Instance) { in.BatteryJ[1] = math.Inf(1) }, all, 1000.0 / 5},
		"seven in eight readings take three cells, at 100 J each": {
			func(in *Instance) {
				in.Share, in.Receive = 7.0/8, Attempt{Arrived: Cost{FrameJ: 100}, Lost: Cost{FrameJ: 100}}
				in.Delivery = []float64{0.5, 0.5, 1, 0.5, 1, 0.5, 0.5, 0.5}
			}, all, 1000.0 / (5 + 30*7.0/8 + 300),
		},
		"frames of 20 bytes": {
			func(in *Instance) { in.MaxPayload, in.Send.Arrived.FrameJ = 20, 10 }, all, 1000.0 / (5 + 30 + 20 + 15),
		},
	} {
		in := diamond()
		c.change(in)
		checker, err := New(in)
		if err != nil {
			t.Fatal(err)
		}
		if got := checker.Periods(c.set); got < c.want || got > c.want*(1+1e-5) {
			t.Errorf("%s: %v periods, want %v", name, got, c.want)
		}
	}
}

func TestANegativeCostIsRefused(t *testing.T) {
	in := diamond()
	in.Receive.Lost.FrameJ = -1
	if _, err := New(in); err == nil {
		t.Error("no error")
	}
}
