package format

import (
	"fmt"
	"strings"
	"testing"
)

func feature(geometry, coordinates, properties string) string {
	return fmt.Sprintf(`{"properties":{%s},"geometry":{"coordinates":%s,"type":%q},"type":"Feature"}`, properties, coordinates, geometry)
}

// collection puts the reference system last, where it comes too late for a reader that does not wait.
func collection(crs string, features ...string) string {
	if crs != "" {
		crs = fmt.Sprintf(`,"crs":{"type":"name","properties":{"name":%q}}`, crs)
	}
	return `{"type":"FeatureCollection","features":[` + strings.Join(features, ",\n") + "]" + crs + "}"
}

func TestGeoJSON(t *testing.T) { checkReads(t, geoJSONCases()) }

func geoJSONCases() []readCase {
	const utm, points = "EPSG:25833", "a(0,0) b(30,40) c(30,0)"
	p := feature("Point", "[2,48]", `"id":"p"`)
	abc := feature("Point", "[0,0]", `"id":"a"`) + "," + feature("Point", "[30,40]", `"id":"b"`) + "," + feature("Point", "[30,0]", `"id":"c"`)
	line := func(coordinates, properties string) string { return feature("LineString", coordinates, properties) }
	return []readCase{
		{content: "[" + p + "]", want: "wgs84 p(2,48)"},
		{content: p + "\n" + feature("Point", "[3,49]", `"id":"q"`), want: "wgs84 p(2,48) q(3,49)"},
		{content: "\x1e" + p + "\n\x1e" + feature("Point", "[3,49]", `"id":"q"`), want: "wgs84 p(2,48) q(3,49)"},
		{content: `{"layer":{"name":"n","features":[` + p + "]}}", want: "wgs84 p(2,48)"},
		{content: `{"status":"ok","layer":` + collection("", p) + "}", want: "wgs84 p(2,48)"},
		{content: `{"nodes":[{"id":"p","location":{"type":"Point","coordinates":[2,48]}}]}`, want: "wgs84 p(2,48)"},
		{content: `{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[2,48]}]}`, want: "wgs84 1(2,48)"},
		{content: `{"type":"MultiPoint","coordinates":[[2,48],[3,49]]}`, want: "wgs84 1(2,48) 2(3,49)"},
		{content: `[{"id":"p","latlng":[48,2]}]`, want: "wgs84 p(2,48)"},
		{content: collection("", p, feature("Polygon", "[[[0,0],[1,0],[1,1],[0,0]]]", "")), want: "wgs84 p(2,48)"},
		{content: collection("", feature("Point", "[500000,5e6]", "")), want: "f:1: the coordinates 500000 and 5000000 cannot be degrees"},
		{content: collection("", feature("Point", "[500000,5e6]", "")), want: "1(500000,5e+06)", options: Options{Coordinates: "metres"}},
		{content: collection("", feature("Point", "[48,120]", "")), want: "wgs84 1(120,48)", options: Options{Coordinates: "lat-lon"}},
		{content: collection(utm, line("[[0,0],[30.2,40]]", ""), abc), want: points + " a-b:50"},
		{content: collection(utm, abc, line("[[0,0],[0,40],[30,40]]", ""), line("[[30,0],[0,0]]", "")), want: points + " a-b:70 a-c:30"},
		{content: collection(utm, abc, line("[[0,0],[30,0],[30,40]]", `"cost":14`)), want: points + " a-c:6 b-c:8"},
		{content: collection(utm, abc, line("[[1,1],[2,2]]", `"from":"c","to":"b","source":"survey"`)), want: points + " b-c:40"},
		{content: collection(utm, abc, feature("MultiLineString", "[[[0,0],[30,0]],[[0,0],[30,40]]]", "")), want: points + " a-b:50 a-c:30"},
		{content: collection(utm, abc, line("[[0,0],[35,40]]", "")), want: "f:2: this line ends at [35, 40], where there is no point"},
		{content: collection(utm, abc, feature("Point", "[0,0]", `"id":"d"`), line("[[0,0],[30,40]]", "")), want: "f:3: several points stand at [0, 0]"},
		{content: collection(utm, line("[[0,0],[5,0],[9,0]]", ""), line("[[5,3],[5,1],[5,0]]", "")), want: "1(0,0) 2(5,0) 3(9,0) 4(5,3) 1-2:5 2-3:4 2-4:3"},
		{content: collection(utm, line("[[0,0],[3,4]]", `"u":"s","v":"t","length":7`)), want: "s(0,0) t(3,4) s-t:7"},
		{content: collection(utm, abc, line("[[0,0]]", "")), want: "f:2: a line needs two positions"},
	}
}

func TestReferenceSystems(t *testing.T) {
	graphML := func(crs, x string) string {
		return `<graphml><key id="k" for="graph" attr.name="crs"/><graph><node id="a"><data key="x">` + x + `</data><data key="y">50</data></node><data key="k">` + crs + "</data></graph></graphml>"
	}
	var cases []readCase
	for crs, want := range map[string]string{
		"epsg:4326": "wgs84 a(10,50)", "+init=epsg:4326": "wgs84 a(10,50)", "{'init': 'epsg:4326'}": "wgs84 a(10,50)", "urn:ogc:def:crs:OGC:1.3:CRS84": "wgs84 a(10,50)",
		"http://www.opengis.net/def/crs/EPSG/0/4258": "wgs84 a(10,50)", "+proj=longlat +datum=WGS84": "wgs84 a(10,50)", "WGS 84": "wgs84 a(10,50)",
		"urn:ogc:def:crs:EPSG:6.6:3857": "web_mercator a(10,50)", "EPSG:900913": "web_mercator a(10,50)",
		"+proj=utm +zone=32 +ellps=WGS84 +units=m": "a(10,50)", "32632": "a(10,50)", "+proj=tmerc +units=ft": "a(3.048,15.24)",
		`PROJCS["p",GEOGCS["g",UNIT["degree",0.01745],AUTHORITY["EPSG","4326"]],UNIT["km",1000]]`: "a(10000,50000)",
		"EPSG:5514": "f:1: the reference system EPSG:5514 is not known",
	} {
		cases = append(cases, readCase{content: graphML(crs, "10"), want: want})
	}
	checkReads(t, append(cases, []readCase{
		{content: graphML("EPSG:5514", "-700000"), want: "a(-700000,50)"},
		{content: graphML("EPSG:4326", "10"), want: "a(10,50)", options: Options{Coordinates: "metres"}},
		{content: `{"nodes":[{"id":"a","x":10,"y":50}],"graph":{"crs": "epsg:4326"}}`, want: "wgs84 a(10,50)"},
		{content: `{"graph":[["crs","epsg:4326"]],"nodes":[{"id":"a","pos":[10,50]}]}`, want: "wgs84 a(10,50)"},
		{content: `{"spatialReference":{"wkid":102100},"features":[{"attributes":{"id":"a"},"geometry":{"x":10,"y":50}}]}`, want: "web_mercator a(10,50)"},
		{content: `graph [ crs "epsg:4326" node [ id 0 x 10 y 50 ] ]`, want: "wgs84 0(10,50)"},
		{content: `graph { a [x=10 y=50]; crs="epsg:4326" }`, want: "wgs84 a(10,50)"},
		{content: "id,x,y,srid\na,10,50,4326\n", want: "wgs84 a(10,50)"},
		{content: "id,x,y,epsg\na,10,50,32632\nb,10,50,32633\n", want: "f:3: the reference system \"32633\" differs"},
		{content: "id,x,y,lon,lat,crs\na,5e5,5e6,9,45,32632\n", want: "wgs84 a(9,45)"},
	}...))
}

func TestDegreesWithoutAName(t *testing.T) {
	const rows = "a,8.5412,47.3769\nb,8.5481,47.3702\n"
	checkReads(t, []readCase{
		{content: "id,x,y\n" + rows, want: "f: x and y look like degrees"},
		{content: `{"a":[8.5412,47.3769],"b":[8.5481,47.3702]}`, want: "f: x and y look like degrees"},
		{content: "id,x (m),y (m)\n" + rows, want: "a(8.5412,47.3769) b(8.5481,47.3702)"},
		{content: "id,x,y\n" + rows, want: "a(8.5412,47.3769) b(8.5481,47.3702)", options: Options{Coordinates: "metres"}},
		{content: rows, want: "wgs84 a(8.5412,47.3769) b(8.5481,47.3702)", options: Options{Coordinates: "lon-lat"}},
		{content: "id,x,y\n" + rows, want: "wgs84 a(47.3769,8.5412) b(47.3702,8.5481)", options: Options{Coordinates: "lat-lon"}},
		{content: "id,lat,lon\n" + rows, want: "wgs84 a(47.3769,8.5412) b(47.3702,8.5481)", options: Options{Coordinates: "lat-lon"}},
	})
	for content, want := range map[string]string{
		"id,x,y\na,-122.419,37.775\nb,-87.629,41.878\nc,-95.369,29.761\n": "though they look like degrees",
		"id,x,y\na,8.5,47.3\nb,8.6,47.4\n":                                "though they look like degrees",
		"graph { a [x=0 y=0] b [x=0.001 y=0] a -- b [length=111] }":       "1.11e+05 times the distances between the positions (set `coordinates`",
		"graph { a [lon=0 lat=0] b [lon=1 lat=0] a -- b [dist=111.3] }":   "0.001 times the distances between the positions (set `link_cost`",
		"graph { a [x=0 y=0] b [x=1 y=0] a -- b [cost=500] }":             "",
		"id,x,y\na,0.123,5.678\nb,40.321,30.987\nc,20.555,3.141\n":        "",
	} {
		if summary := must(readText(content, Options{})).Summary; !strings.Contains(summary, want) || want == "" && strings.Contains(summary, "set `") {
			t.Errorf("got %s, want %q", summary, want)
		}
	}
}

func TestUnreadLinksAreReported(t *testing.T) {
	const nodes = `"nodes":[{"id":1,"x":0,"y":0},{"id":2,"x":9,"y":0},{"id":3,"x":0,"y":9}]`
	for content, want := range map[string]string{
		`{` + nodes + `,"wires":[{"a":1,"b":2},{"a":2,"b":3}]}`:                                    `"wires"`,
		`{` + nodes + `,"routes":[[1,2],[2,3]]}`:                                                   `"routes"`,
		`{` + nodes + `,"graph":{"links":[{"source":1,"target":2}]}}`:                              `"graph"`,
		`{` + nodes + `,"adjacency":[[0,1,0],[1,0,1],[0,1,0]]}`:                                    `"adjacency"`,
		`{` + nodes + `,"connections":[[0,1],[1,2]]}`:                                              `"connections"`,
		`{` + nodes + `,"field":[2,3],"walls":[[0,0,50,50]],"meta":{"v":1}}`:                       "",
		`[{"id":"a","x":0,"y":0,"hears":["b","c"]},{"id":"b","x":1,"y":0},{"id":"c","x":2,"y":0}]`: `"hears"`,
		"id,x,y,neighbours\n1,0,0,2 3\n2,9,0,1\n3,0,9,1\n":                                         `"neighbours"`,
		"id,x,y,parent\n1,0,0,\n2,9,0,1\n":                                                         `"parent"`,
		"id,x,y,via\na,0,0,\nb,9,0,a\nc,0,9,a\n":                                                   `"via"`,
		"id,x,y,floor,serial\n1,0,0,1,1\n2,9,0,2,2\n3,0,9,1,3\n":                                   "",
		"id,x,y,remark\nWell,0,0,old Well cover\nGate,9,0,from Gate to Well\nShed,0,9,near Well\n": "",
		"id,x,y,hears\na,0,0,b (-70) c (-81)\nb,9,0,\nc,0,9,\n":                                    `"hears"`,
		"id,x,y,tag\na,0,0,a\nb,9,0,b\n":                                                           "",
		`graph [ node [ id 1 x 0 y 0 ] node [ id 2 x 1 y 0 ] arc [ from 1 to 2 ] ]`:                `"arc"`,
		`<graphml><graph><node id="a"><data key="x">0</data><data key="y">0</data></node><node id="b"><data key="x">1</data><data key="y">0</data></node><wire from="a" to="b"/></graph></graphml>`: `"wire"`,
		cooja("DirectedGraphMedium"): "a directed-graph medium without edges, which a script may add",
	} {
		if f, err := readText(content, Options{}); err != nil || f.UnreadLinks != want || f.HasLinks {
			t.Errorf("%s\n got %+v and %v, want %s", content, f, err, want)
		}
	}
}
