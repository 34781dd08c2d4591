package encode

import (
	"bufio"
	"encoding/xml"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
)

// kml writes a folder of points and one of lines, in KML 2.2. Colours are alpha, blue, green and red.
func (e *encoder) kml(w *bufio.Writer) {
	n, heights := e.Network, e.hasHeights()
	position := func(v content.Node) string {
		at := e.place(v)
		if heights {
			return text.Decimal(at.X) + "," + text.Decimal(at.Y) + "," + text.Decimal(at.Z)
		}
		return text.Decimal(at.X) + "," + text.Decimal(at.Y)
	}
	// Heights above the sea would put the nodes of a building under the ground, where they cannot be seen.
	mode := ""
	if heights {
		mode = "<altitudeMode>relativeToGround</altitudeMode>"
	}
	put(w, xml.Header, `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="node"><IconStyle><scale>0.7</scale></IconStyle><LabelStyle><scale>0.7</scale></LabelStyle></Style>
<Style id="sink"><IconStyle><color>ff005ed5</color><scale>1.3</scale></IconStyle></Style>
<Style id="link"><LineStyle><color>ffe9b456</color><width>2.5</width></LineStyle></Style>
<Folder><name>Nodes</name>
`)
	properties := e.besidePosition()
	for _, v := range e.nodes {
		style := "node"
		if e.isSink[v] {
			style = "sink"
		}
		put(w, "<Placemark><name>", xmlText(n.ID(v)), "</name><styleUrl>#", style, "</styleUrl><ExtendedData>")
		kmlValue(w, "id", n.ID(v))
		kmlData(w, properties, v)
		put(w, "</ExtendedData><Point>", mode, "<coordinates>", position(v), "</coordinates></Point></Placemark>\n")
	}
	put(w, "</Folder>\n<Folder><name>Links</name>\n")
	for l := range e.links() {
		from, to := n.ID(l.Child), n.ID(l.Parent)
		put(w, "<Placemark><name>", xmlText(from+" to "+to), "</name><styleUrl>#link</styleUrl><ExtendedData>")
		kmlValue(w, "source", from)
		kmlValue(w, "target", to)
		kmlData(w, e.linkAttributes, l)
		put(w, "</ExtendedData><LineString><tessellate>1</tessellate>", mode,
			"<coordinates>", position(l.Child), " ", position(l.Parent), "</coordinates></LineString></Placemark>\n")
	}
	put(w, "</Folder>\n</Document></kml>\n")
}

func kmlData[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		kmlValue(w, a.name, a.value(item))
	}
}

func kmlValue(w *bufio.Writer, name, value string) {
	if value != "" {
		put(w, `<Data name="`, name, `"><value>`, xmlText(value), "</value></Data>")
	}
}
