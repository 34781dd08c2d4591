package format

import "github.com/aggsim/aggsim/internal/text"

// readCooja reads the motes and the radio range of a Cooja simulation. Its
// commands, scripts and plugins are data like any other, and are ignored.
func readCooja(d *decoder) error {
	d.format = "Cooja"
	var mote record
	// Older files list motes under the simulation, newer ones under their type.
	isMote := func(path []element) bool {
		return len(path) > 2 && path[1].name == "simulation" && path[len(path)-1].name == "mote" &&
			(len(path) == 3 || len(path) == 4 && path[2].name == "motetype")
	}
	fields := map[string]*field{"id": d.builtIn(nodeID), "x": d.builtIn(nodeX), "y": d.builtIn(nodeY), "z": d.builtIn(nodeZ)}
	opened := func(path []element) error {
		if isMote(path) {
			mote = record{}
		}
		return nil
	}
	closed := func(path []element) error {
		switch e, above := &path[len(path)-1], path[:max(0, len(path)-2)]; {
		case isMote(path):
			return d.addNode(&mote)
		case isMote(above) && e.name == "pos":
			for _, axis := range [...]string{"x", "y", "z"} {
				mote.set(fields[axis], e.attribute(axis))
			}
		case isMote(above) && fields[e.name] != nil:
			mote.set(fields[e.name], e.text())
		case len(path) == 4 && path[2].name == "radiomedium" && e.name == "transmitting_range":
			var err error
			if d.rangeM, err = d.numbers.Parse(e.text(), d.offset); err != nil || d.rangeM < 0 {
				return d.errorf("transmitting_range must be a number of metres, not %s", text.Quote(e.text()))
			}
		}
		return nil
	}
	d.skipped = append(d.skipped, "firmware, plugins and the radio medium's other settings")
	return d.walkXML("simconf", opened, closed)
}
