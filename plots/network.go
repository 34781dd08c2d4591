package plots

import (
	"fmt"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/diagram"
	"github.com/aggsim/aggsim/topology"
)

// Network draws a network, or its trees side by side, as PNG, SVG or PDF by the
// extension of path. Line width shows load, and colour the cable where hops
// name one. A network without positions is laid out first.
func Network(path string, d topology.Drawing) error {
	f, err := diagram.Network(d)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return chart.Save(path, f)
}
