package graphs

import (
	"regexp"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// kmlReader reads the placemarks of KML 2.2, in whatever folders they are. A point is a node.
// A line is a link only if its data name its ends, since people draw fences and tracks as well.
type kmlReader struct {
	*decode.Decoder
	axes                        [3]*schema.Field
	placemark                   placemark
	lines, shapes, networkLinks int // those that are ignored
	blanksAtComma               *regexp.Regexp
}

// placemark is what the placemark at hand has given so far.
type placemark struct {
	name                string
	data                [][2]string // names and values
	points              int
	coordinates         []string
	hasAltitude, isLine bool
}

// ReadKML reads the points of a KML file, and the lines that name two of them.
func ReadKML(d *decode.Decoder) error {
	d.Format, d.Numbers.Mark = "KML", '.'
	k := kmlReader{Decoder: d, blanksAtComma: regexp.MustCompile(`\s*,\s*`)}
	for i, m := range [...]schema.Meaning{schema.NodeLongitude, schema.NodeLatitude, schema.NodeZ} {
		k.axes[i] = d.BuiltIn(m)
	}
	if err := d.WalkXML("kml", k.opened, k.closed); err != nil {
		return err
	}
	switch {
	case len(d.Nodes.Declared) > 0:
	case k.networkLinks > 0:
		return d.FileErrorf("the KML only links to other files, which are not fetched; export the places themselves")
	default:
		return d.FileErrorf("the KML has no placemark with a point; give each node one")
	}
	d.Skip(k.lines, "line")
	d.Skip(k.shapes, "other placemark")
	d.Skip(k.networkLinks, "linked file")
	return d.CheckDeclared()
}

func (k *kmlReader) opened(path []input.Element) error {
	if path[len(path)-1].Name == "Placemark" {
		k.placemark = placemark{}
	}
	return nil
}

func (k *kmlReader) closed(path []input.Element) error {
	if len(path) < 2 {
		return nil
	}
	p, e, parent := &k.placemark, &path[len(path)-1], &path[len(path)-2]
	switch {
	case e.Name == "name" && parent.Name == "Placemark":
		p.name = e.Text()
	case e.Name == "value" && parent.Name == "Data":
		p.data = append(p.data, [2]string{parent.Attribute("name"), e.Verbatim()})
	case e.Name == "SimpleData":
		p.data = append(p.data, [2]string{e.Attribute("name"), e.Text()})
	case e.Name == "coordinates" && parent.Name == "Point":
		p.coordinates = strings.Split(k.blanksAtComma.ReplaceAllString(e.Text(), ","), ",")
		if len(p.coordinates) < 2 || len(p.coordinates) > 3 || len(strings.Fields(strings.Join(p.coordinates, ","))) > 1 {
			return k.Errorf("a point's coordinates are longitude,latitude and perhaps ,altitude, but these are %s", text.Quote(e.Text()))
		}
	case e.Name == "altitudeMode" && parent.Name == "Point": // by default a point lies on the ground, whatever its altitude
		p.hasAltitude = !strings.HasPrefix(e.Text(), "clampTo")
	case e.Name == "Point":
		p.points++
	case e.Name == "LineString":
		p.isLine = true
	case e.Name == "NetworkLink":
		k.networkLinks++
	case e.Name == "Placemark" && p.points > 0:
		return k.addPoint()
	case e.Name == "Placemark" && p.isLine:
		return k.addLine()
	case e.Name == "Placemark":
		k.shapes++
	}
	return nil
}

func (k *kmlReader) addPoint() error {
	p := &k.placemark
	switch {
	case p.points > 1:
		return k.Errorf("the placemark %s has %d points, but a node has one position; split it", text.Quote(p.name), p.points)
	case p.coordinates == nil:
		return k.Errorf("the point %s has no coordinates", text.Quote(p.name))
	case !p.hasAltitude:
		p.coordinates = p.coordinates[:2]
	}
	var r schema.Record
	if p.name != "" {
		name := k.Field("name", false)
		name.Used = true
		r.Set(name, p.name)
	}
	for _, item := range p.data {
		r.Set(k.Field(item[0], false), item[1])
	}
	for i, value := range p.coordinates {
		r.Set(k.axes[i], value)
	}
	return k.AddNode(&r)
}

func (k *kmlReader) addLine() error {
	var names []string
	for _, item := range k.placemark.data {
		names = append(names, item[0])
	}
	if !k.Schema.Among(names, schema.LinkFrom) || !k.Schema.Among(names, schema.LinkTo) {
		k.lines++
		return nil
	}
	var r schema.Record
	for _, item := range k.placemark.data {
		r.Set(k.Field(item[0], true), item[1])
	}
	return k.AddLink(&r)
}
