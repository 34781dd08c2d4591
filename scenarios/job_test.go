package scenarios

import (
	"testing"

	"github.com/aggsim/aggsim/sim"
)

// Flattening picks parents by f if it knows f. Under the ideal MAC the frames depend on the plans alone.
func TestRebuildsDoNotRevealTheFunction(t *testing.T) {
	s, err := Parse("rebuilds.yaml", []byte(`
topology: {nodes: 120}
sources: {count: 30}
strategies: [{kind: frt, flatten: true}]
functions: [constant, linear]
simulation: {rounds: 8, rebuild: {kind: every, rounds: 1}}`), Options{})
	if err != nil {
		t.Fatal(err)
	}
	point, err := s.Point(0)
	if err != nil {
		t.Fatal(err)
	}
	in, err := point.Instance(1)
	if err != nil {
		t.Fatal(err)
	}
	var frames []int
	for _, members := range in.Functions {
		r, err := sim.Run(t.Context(), in.Job(point.Strategies[0], nil, members[0]))
		if err != nil {
			t.Fatal(err)
		}
		frames = append(frames, r.Frames)
	}
	if frames[0] != frames[1] {
		t.Errorf("%d frames under constant, and %d under linear", frames[0], frames[1])
	}
}
