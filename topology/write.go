package topology

import "github.com/aggsim/aggsim/topology/internal/format"

// Write writes d in the format that the path's extension names: csv, graphml,
// dot, stp, json or geojson. Without trees, that is the whole network. With trees, it is
// their hops, from child to parent, and the nodes that they touch. [Read] gets
// back the same ids, positions, links, costs, sinks and sources; only a tree in
// CSV goes without positions, and GeoJSON turns UTM and Web Mercator into
// degrees. The file appears whole or not at all.
func Write(path string, d Drawing) error {
	out := format.Drawing{
		Sinks:   d.Sinks,
		Sources: convert(d.Sources, func(s Source) format.Source { return format.Source(s) }),
		Trees: convert(d.Trees, func(t Tree) format.Tree {
			return format.Tree{Name: t.Name, Hops: convert(t.Hops, func(h Hop) format.Hop { return format.Hop(h) })}
		}),
	}
	if d.Network != nil {
		out.Network = d.Network.content()
	}
	return format.Write(path, out)
}
