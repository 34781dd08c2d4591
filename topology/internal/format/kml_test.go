package format

import (
	"archive/zip"
	"math"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/encode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

func kmlOf(placemarks ...string) string {
	return `<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Site</name><Folder>` + "\n<Placemark>" +
		strings.Join(placemarks, "</Placemark>\n<Placemark>") + "</Placemark></Folder></Document></kml>"
}

func pin(name, coordinates string) string {
	return "<name>" + name + "</name><Point><coordinates>" + coordinates + "</coordinates></Point>"
}

func kmlCases() []readCase {
	const (
		track = "<name>track</name><LineString><coordinates>1,2 3,4</coordinates></LineString>"
		ends  = `<ExtendedData><Data name="from"><value>a</value></Data><Data name="to"><value>b</value></Data>` +
			`<Data name="cost"><value>1.250</value></Data></ExtendedData>`
		gateway = `<ExtendedData><SchemaData><SimpleData name="mac">0a</SimpleData><SimpleData name="sink">1</SimpleData>` +
			`<SimpleData name="battery_j">mains</SimpleData></SchemaData></ExtendedData>`
		mast = "<name>a</name><Point><altitudeMode>absolute</altitudeMode><coordinates>1,2,30</coordinates></Point>"
	)
	a, b := pin("a", "11.125,46.5,812"), pin("<![CDATA[b]]>", "\n 11.5, 46.25 \n")
	return []readCase{
		{content: kmlOf(a, b, track, "<Polygon/>"), want: "wgs84 a(11.125,46.5) b(11.5,46.25)"},
		{content: kmlOf(track+ends, a, b), want: "wgs84 a(11.125,46.5) b(11.5,46.25) a-b:1.25"},
		{content: kmlOf(a + gateway), want: "wgs84 a(11.125,46.5)=+InfJ sink:a"},
		{content: kmlOf(a + gateway), want: "wgs84 0a(11.125,46.5)=+InfJ sink:0a", options: Options{Columns: "id=mac"}},
		{content: kmlOf(a, a), want: "wgs84 1(11.125,46.5) 2(11.125,46.5)", options: Options{Columns: "id=none"}},
		{content: kmlOf(mast), want: "wgs84 a(1,2,30)"},
		{content: kmlOf(a, a), want: `f:3: duplicate id "a": it is also on line 2`},
		{content: kmlOf(a, track+ends), want: `f:3: a link ends at "b"`},
		{content: kmlOf(a, pin("b", "11")), want: "f:3: a point's coordinates are longitude,latitude"},
		{content: kmlOf(pin("b", "1,2 3,4")), want: "f:2: a point's coordinates are longitude,latitude"},
		{content: kmlOf(pin("b", "east,4")), want: "f:2: longitude:"},
		{content: kmlOf(a, pin("b", "35,139")), want: "f:3: "},
		{content: kmlOf("<name>a</name><Point/>"), want: `f:2: the point "a" has no coordinates`},
		{content: kmlOf(a + "<MultiGeometry><Point/></MultiGeometry>"), want: `f:2: the placemark "a" has 2 points`},
		{content: kmlOf(track), want: "f: the KML has no placemark with a point"},
		{content: "<kml><NetworkLink/></kml>", want: "f: the KML only links to other files"},
		{content: "<kml>\n<Placemark></kml>", want: "f:2: not valid XML"},
	}
}

func TestKML(t *testing.T) {
	checkReads(t, kmlCases())
	if got := must(readText(kmlCases()[0].content, Options{})).Summary; !strings.HasSuffix(got, "ignored 1 line, 1 other placemark") {
		t.Errorf("the summary is %q", got)
	}
}

func FuzzKML(f *testing.F) { fuzzReader(f, "kml", kmlCases()) }

func TestKMZ(t *testing.T) {
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for _, part := range [][2]string{{"files/other.kml", "<kml/>"}, {"Site.KML", kmlOf(pin("a", "1,2"))}} {
		must(must(archive.CreateHeader(&zip.FileHeader{Name: part[0]})).Write([]byte(part[1])))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	checkReads(t, []readCase{
		{content: packed.String(), want: "wgs84 a(1,2)"},
		{content: strings.Replace(packed.String(), "1,2", "1,3", 1), want: "f: the KMZ file is damaged"},
	})
}

func TestKMLReadsBackTheSame(t *testing.T) {
	d := awkwardDrawing()
	places := make([]spatial.Point, d.Network.Len())
	for v := range places {
		places[v] = spatial.Point{X: float64(v) / 7, Y: -33.5, Z: 2}
	}
	d.Network.Geometry = geometry.New(geometry.Globe, places)
	f := must(Read(written(t, d, ".kml"), Options{}))
	if got, want := spell(f), spell(&File{Network: d.Network, Sinks: d.Sinks, Sources: d.Sources}); got != want {
		t.Errorf("%s\n got %s\nwant %s", f.Summary, got, want)
	}

	// The middle of UTM zone 31 is at 3° east.
	utm := must(readText(collection("EPSG:32631", feature("Point", "[500000,0]", "")), Options{}))
	if at := must(Read(written(t, Drawing{Network: utm.Network}, ".kml"), Options{})).Network.Raw[0]; math.Hypot(at.X-3, at.Y) > 1e-9 {
		t.Errorf("the point is at %v", at)
	}
	wantError(t, encode.Write("x.kml", awkwardDrawing()), "no place on Earth")
}
