package content

import (
	"fmt"
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// Describe says what a file turned out to hold.
func (f *File) Describe() []string {
	n := f.Network
	nodes := prose.Count(n.Len(), "node")
	switch {
	case n.Raw == nil:
	case n.Metric == geometry.Drawing:
		nodes += " with coordinates for drawing only"
	case n.Metric == geometry.Globe:
		nodes += " by latitude and longitude (distances in metres over the globe)"
	case n.Metric == geometry.Mercator:
		nodes += " in Web Mercator (distances in metres over its sphere)"
	case n.Metric != geometry.Plane:
		nodes += " at TSPLIB's " + strings.ToUpper(n.Metric.String()) + " distances"
	default:
		size := spatial.Bounds(n.Raw).Size()
		if nodes += fmt.Sprintf(" over %.6g × %.6g", size.X, size.Y); size.Z > 0 {
			nodes += fmt.Sprintf(" × %.6g", size.Z)
		}
		nodes += " m"
	}
	found := []string{nodes}
	if f.HasLinks {
		found = append(found, prose.Count(n.Links(), "link"))
	}
	if f.Range > 0 && !math.IsInf(f.Range, 1) {
		found = append(found, fmt.Sprintf("range %g m", f.Range))
	}
	if len(f.Sinks) == 1 {
		found = append(found, "sink "+text.Quote(n.ID(f.Sinks[0])))
	} else if f.Sinks != nil {
		found = append(found, prose.Count(len(f.Sinks), "sink"))
	}
	if f.Sources != nil {
		found = append(found, prose.Count(len(f.Sources), "source"))
	}
	return found
}
