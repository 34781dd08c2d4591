package topology

import (
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/encode"
)

// Write writes d in the format that the path's extension names: csv, graphml,
// dot, stp, json, geojson or kml. Without trees, that is the whole network. With trees, it is
// their hops, from child to parent, and the nodes that they touch. [Read] gets
// back the same ids, positions, links, costs, sinks and sources; only a tree in
// CSV goes without positions, and GeoJSON and KML turn UTM and Web Mercator into
// degrees. The file appears whole or not at all.
func Write(path string, d Drawing) error {
	out := content.Drawing{
		Sinks:   d.Sinks,
		Sources: convert(d.Sources, func(s Source) content.Source { return content.Source(s) }),
		Trees: convert(d.Trees, func(t Tree) content.Tree {
			return content.Tree{Name: t.Name, Hops: convert(t.Hops, func(h Hop) content.Hop { return content.Hop(h) })}
		}),
	}
	if d.Network != nil {
		out.Network = d.Network.content()
	}
	return encode.Write(path, out)
}
