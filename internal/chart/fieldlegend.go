package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
)

// legend returns an entry for each kind of mark on the maps. The code that paints
// the maps paints the swatches too, so that the two cannot differ.
func (a *fieldLayout) legend() []legendEntry {
	entries := a.nodeEntries()
	if slices.ContainsFunc(a.Maps, func(m Map) bool { return len(m.Heads) > 0 }) {
		entries = append(entries, legendEntry{"cluster head", func(p *pen, at xy) {
			a.ringHeads(vectors{p, func(int32) xy { return xy{at.x + 7, at.y} }}, []int32{0})
		}})
	}
	if len(a.Mains) > 0 {
		entries = append(entries, legendEntry{"mains power", func(p *pen, at xy) {
			a.frameMains(vectors{p, func(int32) xy { return xy{at.x + 3, at.y} }}, []int32{0})
		}})
	}
	if links, _ := a.backgroundColors(); len(a.Links) > 0 && a.heaviest > 0 {
		entries = append(entries, legendEntry{"unused link", lineSwatch(links, a.linkWidth(), Solid)})
	}
	for i, class := range a.classes {
		entries = append(entries, legendEntry{class, lineSwatch(Nth(i).Color, 2, Solid)})
	}
	if a.heaviest <= 1 {
		return entries
	}
	middle := int(math.Pow10(int(math.Round(math.Log10(float64(a.heaviest)) / 2))))
	if 3*middle > a.heaviest {
		middle = 1
	}
	for _, load := range slices.Compact([]int{1, middle, a.heaviest}) {
		entries = append(entries, legendEntry{Count(load, "reading"), a.edgeSwatch(load)})
	}
	return entries
}

func (a *fieldLayout) nodeEntries() []legendEntry {
	var entries []legendEntry
	one := []int32{0}
	add := func(name string, paint func(surface)) {
		entries = append(entries, legendEntry{name, func(p *pen, at xy) {
			paint(vectors{p, func(int32) xy { return xy{at.x + 7, at.y} }})
		}})
	}
	if len(a.Sinks) > 0 {
		add("sink", func(s surface) { s.nodes(one, Star, rgb(ink), 3) })
	}
	// Each swatch has the middle one of the shades that nodes of its role have.
	var idleLevels, relayLevels, sourceLevels []int
	blank := false
	for _, m := range a.Maps {
		idle, relays, sources := a.sortNodes(m)
		for level := range shades + 1 {
			has := func(nodes []int32) bool {
				return slices.ContainsFunc(nodes, func(v int32) bool { return !slices.Contains(a.Sinks, v) })
			}
			if has(idle[level]) && level == 0 {
				blank = true
			} else if has(idle[level]) {
				idleLevels = append(idleLevels, level)
			}
			if has(relays[level]) {
				relayLevels = append(relayLevels, level)
			}
			if has(sources[level]) {
				sourceLevels = append(sourceLevels, level)
			}
		}
	}
	middle := func(levels []int) int { return slices.Sorted(slices.Values(levels))[len(levels)/2] }
	if sourceLevels != nil && a.sourceRadius >= minShapeRadius {
		add("source", func(s surface) { a.paintActive(s, nil, one, middle(sourceLevels), rgb(edgeGrey)) })
		if relayLevels != nil && a.heaviest > 0 && a.radius >= minShapeRadius {
			add("relay", func(s surface) { a.paintActive(s, one, nil, middle(relayLevels), rgb(edgeGrey)) })
		}
	}
	if idleLevels != nil {
		add("not in the plan", func(s surface) { a.paintIdle(s, one, middle(idleLevels)) })
	}
	if blank && a.Blank != "" {
		add(a.Blank, func(s surface) { a.paintIdle(s, one, 0) })
	}
	return entries
}

// edgeSwatch draws a link of the given load, in a stretch of each colour that the maps' links have.
func (a *fieldLayout) edgeSwatch(load int) func(*pen, xy) {
	var colors []color.NRGBA
	for i := range a.classes {
		colors = append(colors, Nth(i).Color)
	}
	for _, m := range a.Maps {
		if c := cmp.Or(m.Color, rgb(edgeGrey)); len(a.classes) == 0 && !slices.Contains(colors, c) {
			colors = append(colors, c)
		}
	}
	width, stretch := a.edgeWidth(load), swatchWidth/float64(len(colors))
	return func(p *pen, at xy) {
		for i, c := range colors {
			from := at.x - swatchWidth/2 + float64(i)*stretch
			p.line(a.edgeTint(c, width), width, Solid, xy{from, at.y}, xy{from + stretch, at.y})
		}
	}
}
