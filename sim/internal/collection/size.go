package collection

import (
	"errors"
	"math"
	"sort"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology"
)

// maxPayload keeps counts of bytes and bits within an int.
const maxPayload = 1 << 56

// Sizer says how large messages are.
type Sizer struct {
	function     aggregation.Function
	readingBytes int
	// peaks are the points after which a function that is not canonical falls from a new height.
	peaks []peak

	// correlation is c of spatial(c), else 0.
	correlation float64
	network     *topology.Network
	// sources and points are scratch space.
	sources []topology.Node
	points  []spatial.Point
}

type peak struct {
	readings int
	size     float64
}

// NewSizer returns the sizes of messages of up to weight readings.
func NewSizer(f aggregation.Function, readingBytes, weight int, network *topology.Network) (*Sizer, error) {
	s := &Sizer{function: f, readingBytes: readingBytes, network: network}
	if c, ok := f.Spatial(); ok {
		if !network.HasPositions() {
			return nil, errors.New(f.Name() + " depends on where the sources stand, and the network has no positions")
		}
		s.correlation = c
	} else if canonical, _ := f.Canonical(); !canonical {
		highest, size := 0.0, f.At(1)
		for x := 1; x < weight; x++ {
			next := f.At(x + 1)
			if size > highest && size > next {
				highest, s.peaks = size, append(s.peaks, peak{x, size})
			}
			size = next
		}
	}
	return s, nil
}

// Payload returns ceil(readingBytes·size). The margin keeps 10·1.1 from becoming 12 bytes.
func Payload(readingBytes int, size float64) int {
	return int(math.Ceil(min(float64(readingBytes)*size*(1-1e-14), maxPayload)))
}

func (s *Sizer) payload(size float64) int { return Payload(s.readingBytes, size) }

// largest bounds the size of any part of a message that has so many readings and such a size.
func (s *Sizer) largest(readings int, size float64) float64 {
	if s.correlation > 0 {
		// d/(d+c) is a metric, so the spanning tree of a subset is at most twice as long.
		return min(float64(readings), 2*size-1+1e-9)
	}
	if i := sort.Search(len(s.peaks), func(i int) bool { return s.peaks[i].readings > readings }); i > 0 {
		return max(size, s.peaks[i-1].size)
	}
	return size
}

// spatial follows Pattem, Krishnamachari and Govindan (2004): the first source
// counts 1, and each further one d/(d+c), where d is its distance to the nearest
// already counted. Taking the nearest source next gives the least sum of all
// orders, and makes the d the links of a minimum spanning tree.
func (s *Sizer) spatial(sources []topology.Node) float64 {
	s.points = s.points[:0]
	for _, v := range sources {
		s.points = append(s.points, spatial.Point(s.network.Position(v)))
	}
	size := 1.0
	for _, link := range spatial.SpanningTree(s.points) {
		d := s.network.Distance(sources[link.U], sources[link.V])
		size += d / (d + s.correlation)
	}
	return size
}

// largestPayload bounds the bytes of any message of up to so many readings.
func (s *Sizer) largestPayload(readings int) int {
	if s.correlation > 0 {
		return s.payload(float64(readings))
	}
	return s.payload(s.largest(readings, s.function.At(readings)))
}
