package format

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// summary gathers the one line that says what was read.
type summary struct {
	format   string
	all      []*field
	notes    []string // what was assumed
	skipped  []string // what was ignored, besides unused fields
	noHeight int      // nodes with a position but no height
}

func (s *summary) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// skip notes that n things were ignored.
func (s *summary) skip(n int, noun string) {
	if n > 0 {
		s.skipped = append(s.skipped, prose.Count(n, noun))
	}
}

// summarize joins it all, after what was found.
func (s *summary) summarize(path string, found []string) string {
	parts := []string{fmt.Sprintf("%s (%s): %s", filepath.Base(path), s.format, strings.Join(found, ", "))}
	parts = append(parts, s.notes...)
	var unused []string
	for _, f := range s.all {
		if !f.used && f.name != "" {
			unused = append(unused, f.name)
		}
	}
	skipped := s.skipped
	if len(unused) > 0 {
		skipped = append(slices.Clip(skipped), text.Listed(unused))
	}
	if len(skipped) > 0 {
		parts = append(parts, "ignored "+strings.Join(skipped, ", "))
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.Join(parts, "; "))
}

// contents says what a file turned out to hold.
func (f *File) contents() []string {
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
