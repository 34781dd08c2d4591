package scenarios

import (
	"strings"
	"testing"
	"time"
)

func TestDurationReplacesRounds(t *testing.T) {
	for _, c := range []struct {
		yaml   string
		set    []Override
		rounds int
		want   time.Duration
	}{
		{"simulation: {duration: 1.5 days}", nil, 10, 36 * time.Hour},
		{"simulation: {duration: 2y, period: 1d}", nil, 10, 17532 * time.Hour},
		{"simulation: {rounds: until-dead}", []Override{{Key: "simulation.duration", Value: "1h"}}, 10, time.Hour},
		{"simulation: {duration: 1h}", []Override{{Key: "simulation.rounds", Value: "7"}}, 7, 0},
		{"simulation: {rounds: 3}\nsweep: {simulation.duration: [90, 1h]}", nil, 10, 90 * time.Second},
	} {
		s, err := Parse("s.yaml", []byte(c.yaml), Options{Set: c.set})
		if err == nil { // what it writes out must read back the same
			s, err = Parse("s.yaml", []byte(s.YAML()), Options{})
		}
		if err != nil {
			t.Fatalf("%s: %v", c.yaml, err)
		}
		p, err := s.Point(0)
		if err != nil || p.Simulation.Duration != c.want || p.Simulation.Rounds != c.rounds {
			t.Errorf("%s: %v, %d rounds and %v", c.yaml, err, p.Simulation.Rounds, p.Simulation.Duration)
		}
	}
	_, err := Parse("s.yaml", []byte("simulation:\n  rounds: 10\n  duration: 1h\n"), Options{})
	if err == nil || !strings.Contains(err.Error(), "s.yaml:3") || !strings.Contains(err.Error(), "one of the two") {
		t.Errorf("both keys give the error %v", err)
	}
}
