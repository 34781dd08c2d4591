package format

import (
	"fmt"
	"testing"
)

func TestSTP(t *testing.T) { checkReads(t, stpCases()) }

// stpCases follow SteinLib and PACE.
func stpCases() []readCase {
	return []readCase{
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\nEND\nSECTION Terminals\nTerminals 2\nT 3\nT 1\nEND\nEOF\n", want: "1 2 3 1-2:5 2-3:0 sink:3 1*1"},
		{content: "section graph\nnodes 3\nedges 2\ne 1 2 5\ne 2 3 0\nend\nsection terminals\nterminals 2\nt 3\nt 1\nend\n", want: "1 2 3 1-2:5 2-3:0 sink:3 1*1"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\nEND\nSECTION Terminals\nTerminals 2\nRoot 2\nT 3\nT 1\nEND\n", want: "1 2 3 1-2:5 2-3:0 sink:2 1*1 3*1"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\nEND\nSECTION Tree Decomposition\nb 1 2\nEND\n", want: "1 2 3 1-2:5 2-3:0"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\nEND\nSection Coordinates\nDD 1 0 1\nDD 2 2 3\nDD 3 4 5\nEnd\n", want: "drawing 1(0,1) 2(2,3) 3(4,5) 1-2:5 2-3:0"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nEND\n", want: "f:3: this line announces 2 edges, but the file has 1"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\nEND\nSECTION Terminals\nTerminals 2\nT 3\nEND\n", want: "f:8: this line announces 2 terminals"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 4 0\nEND\n", want: `f:5: node "4" is not among`},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nA 1 2 5\nE 2 3 0\nEND\n", want: "f:4: the graph is directed"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 -5\nE 2 3 0\nEND\n", want: "f:4: negative cost"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2\nE 2 3 0\nEND\n", want: "f:4: expected E FROM TO COST"},
		{content: "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 0\n", want: "f:1: this section has no END"},
		{content: "SECTION Graph\nNodes 1000000000000\n", want: "f:2: 1000000000000 nodes are past the limit"},
		{content: "SECTION Graph\nNodes 2\nEdges 1e30\n", want: "f:3: 1e30 edges are past the limit"},
	}
}

func TestTSPLIB(t *testing.T) { checkReads(t, tsplibCases()) }

// tsplibCases follow TSPLIB95.
func tsplibCases() []readCase {
	return []readCase{
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3e0 4.5\n", want: "euc_2d 1(0,0) 2(3,4.5)"},
		{content: "NAME : t\nTYPE: CVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 7\n2 0\nDEPOT_SECTION\n2\n-1\nEOF", want: "euc_2d 1(0,0) 2(3,4) sink:2 1*7"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 4 5\n4 0 6\n5 6 0\nEOF\n", want: "1 2 3 1-2:4 1-3:5 2-3:6"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 5 6\nEOF\n", want: "1 2 3 1-2:4 1-3:5 2-3:6"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 4 0 5\n6 0\nEOF\n", want: "1 2 3 1-2:4 1-3:5 2-3:6"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_COL\nEDGE_WEIGHT_SECTION\n0 4 5 0 6 0\nEOF\n", want: "1 2 3 1-2:4 1-3:5 2-3:6"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_COL\nEDGE_WEIGHT_SECTION\n4 5 6\nEOF\n", want: "1 2 3 1-2:4 1-3:5 2-3:6"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 4 5\n4 0 6\n5 7 0\nEOF\n", want: "f:7: the matrix is not symmetric"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 5\nEOF\n", want: "f:1: the matrix has too few"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 5 6 7\nEOF\n", want: "f:5: the matrix has too many"},
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n", want: "f:3: this line announces 2 nodes, but the file has 1"},
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n1 1 1\n", want: "f:7: duplicate id"},
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1\n", want: "f:7: the row has 2 numbers"},
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: XRAY1\nNODE_COORD_SECTION\n", want: "f:4: EDGE_WEIGHT_TYPE"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nEDGE_DATA_FORMAT: ADJ_LIST\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 2\nEDGE_DATA_SECTION\n1 2 3 -1\n-1\n", want: "euc_2d 1(0,0) 2(3,4) 3(0,2) 1-2:5 1-3:2"},
		{content: "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nEDGE_DATA_FORMAT: EDGE_LIST\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 2\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\n", want: "euc_2d 1(0,0) 2(3,4) 3(0,2) 1-2:5 2-3:4"},
		{content: "NAME : t\nTYPE: ATSP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", want: "f:2: TYPE"},
		{content: "NAME : t\nTYPE: TSP\nDIMENSION : 1000000000000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", want: "f:3: 1000000000000 nodes are past"},
	}
}

func TestXML(t *testing.T) { checkReads(t, xmlCases()) }

// xmlCases are GraphML and Cooja.
func xmlCases() []readCase {
	return []readCase{
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<edge source='b' target='a'><data key='c'>2</data></edge>\n<node id='a'></node>\n<node id='b'></node>\n</graph></graphml>", want: "a b a-b:2"},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'><default>7</default></key><graph>\n<node id='a'></node>\n<node id='b'></node>\n<edge source='a' target='b'></edge>\n</graph></graphml>", want: "a b a-b:7"},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'><data key='a'>0</data><data key='b'>0</data></node>\n<node id='b'></node>\n<node id='c'><data key='a'>8</data><data key='b'>0</data></node>\n<edge source='a' target='b'></edge>\n<edge source='b' target='c'></edge>\n</graph></graphml>", want: "a(0,0) b(4,0) c(8,0) a-b:4 b-c:4"},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'><data key='a'>0</data><data key='b'>0</data></node>\n<node id='b'></node>\n<node id='c'><data key='a'>8</data><data key='b'>0</data></node>\n<edge source='a' target='b'></edge>\n<edge source='b' target='c'></edge>\n</graph></graphml>", want: "a(0,0) c(8,0)", options: Options{MissingPositions: "drop"}},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'><data key='a'>0</data><data key='b'>0</data></node>\n<node id='b'></node>\n<node id='c'><data key='a'>8</data><data key='b'>0</data></node>\n<edge source='a' target='b'></edge>\n<edge source='b' target='c'></edge>\n</graph></graphml>", want: "a b c a-b:1 b-c:1", options: Options{MissingPositions: "ignore"}},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'></node>\n<node id='a'></node>\n</graph></graphml>", want: "f:3: duplicate id"},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'></node>\n<edge source='a' target='z'></edge>\n</graph></graphml>", want: `f:3: a link ends at "z"`},
		{content: "<graphml><key id='a' attr.name='X'/><key id='b' attr.name='y'/><key id='c' for='edge' attr.name='weight'></key><graph>\n<node id='a'></graph></graphml>", want: "f:2: not valid XML"},
		{content: "<!DOCTYPE g [<!ENTITY e 'boom'>]><graphml><graph><node id='&e;'/></graph></graphml>", want: "f:1: not valid XML"},
		{content: yEd("door", true), want: "drawing gate(15,-5) door(45,-45) gate-door:1"},
		{content: yEd("door", true), want: "gate(15,5) door(45,45) gate-door:7", options: Options{Coordinates: "metres", Columns: "cost=label"}},
		{content: yEd("gate", false), want: "n0(15,5) n1(45,45)"},
		{content: "<network></network>", want: "f:1: the XML starts with"},
		{content: "<simconf><simulation><mote><interface_config>Position<x>1</x><y>2</y></interface_config><interface_config><id>9</id></interface_config></mote></simulation><plugin><mote>0</mote></plugin></simconf>", want: "9(1,2)"},
		{content: "<simconf><simulation><motetype><mote><interface_config><pos x='1' y='2'/></interface_config><interface_config><id>9</id></interface_config></mote></motetype></simulation></simconf>", want: "9(1,2)"},
	}
}

// yEd returns the node "gate" and a second one, as that editor saves them.
func yEd(second string, linked bool) string {
	node := `<node id="n%d"><data key="d6"><y:ShapeNode><y:Geometry height="10" width="30" x="%d" y="%d"/><y:NodeLabel x="4" y="5">%s<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>`
	body := fmt.Sprintf(node+node, 0, 0, 0, "gate", 1, 30, 40, second)
	if linked {
		body += `<edge source="n0" target="n1"><data key="d9"><y:PolyLineEdge><y:EdgeLabel>7</y:EdgeLabel></y:PolyLineEdge></data></edge>`
	}
	return `<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key for="node" id="d6" yfiles.type="nodegraphics"/><key for="edge" id="d9" yfiles.type="edgegraphics"/><graph>` + body + "</graph></graphml>"
}

func TestFormerIDsStillFindLabelledNodes(t *testing.T) {
	ids := must(readText(yEd("door", true), Options{})).Network.Names.With("sink")
	for id, want := range map[string]Node{"n1": 1, "door": 1, "n0": 0, "sink": 2} {
		if v, known := ids.Node(id); !known || v != want {
			t.Errorf("%s is node %d (%v)", id, v, known)
		}
	}
	ids = must(readText(`graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] edge [ source 0 target 1 ] ]`, Options{})).Network.Names
	if _, known := ids.Node("0"); known {
		t.Error("where labels and ids overlap, only labels may count")
	}
}

func TestGML(t *testing.T) { checkReads(t, gmlCases()) }

func gmlCases() []readCase {
	return []readCase{
		{content: "# c\nCreator \"x\"\ngraph\n[ stats [ nodes 2 ] directed 1 edge [ source 1 target 0 dist 2.5 ] node [ id 0 label \"K&#246;ln &amp; [x]\" lon 7 lat 51 ] node [ id 1 label \"b\" lon 8 lat 50 ] ]", want: "wgs84 Köln & [x](7,51) b(8,50) Köln & [x]-b:2.5"},
		{content: `graph [ node [ id 0 label "a" name "p" pos 0 pos 0 ] node [ id 1 label "a" name "q" pos 3 pos 4 ] ]`, want: "0(0,0) 1(3,4)"},
		{content: `graph [ node [ id 0 label "a" name "p" x 0 y 0 ] node [ id 1 name "q" x 3 y 4 ] ]`, want: "p(0,0) q(3,4)", options: Options{Columns: "id=name"}},
		{content: `graph [ node [ id 5 graphics [ x 1 y 2 w 30 Line [ ] ] ] node [ id 6 graphics [ x 3 y 4 ] ] edge [ source 5 target 6 graphics [ width 2 ] ] ]`, want: "drawing 5(1,-2) 6(3,-4) 5-6:1"},
		{content: "graph [\nnode [ id 0 ]\nedge [ source 0 target 1 ] ]", want: `f:3: a link ends at "1"`},
		{content: "graph [\nnode [ id 0 ]\nnode [\nid 0 ] ]", want: "f:3: duplicate id"},
		{content: "graph [\nnode [ id 0", want: "f:2: a list opens here"},
		{content: "graph [\nnode [ label \"a ] ]", want: "f:2: a string opens"},
		{content: "graph [ node [ id ] ]", want: `f:1: "id" has no value`},
		{content: "graph [ ] graph [ ]", want: "f:1: a second graph"},
		{content: "graph [ ] ]", want: "f:1: expected a key"},
	}
}

func TestAdjacencyLists(t *testing.T) { checkReads(t, adjacencyCases()) }

func adjacencyCases() []readCase {
	const header = "#write.py\n# GMT Mon Jan  4 10:00:00 2021\n# \n"
	return []readCase{
		{content: header + "1 2 3\n2 3\n3\n4\n", want: "1 2 3 4 1-2:1 1-3:1 2-3:1"},
		{content: header + "(0, 0) 2\nb {'weight': 2}\nc {'weight': 3}\nb 0\nc 0\n", want: "(0, 0) b c (0, 0)-b:2 (0, 0)-c:3"},
		{content: "a b c\nb d\n", want: "a b c d a-b:1 a-c:1 b-d:1", options: Options{Format: "adjacency-list"}},
		{content: header + "New York Boston\nBoston\n", want: `f:4: a link ends at "York"`},
		{content: header + "a\n#b a\n", want: `f:5: "#b" cannot be an id`},
		{content: header + "a 2\nb {}\n", want: "f:5: the file ends before"},
	}
}

func TestKnownKindsAreRefusedByName(t *testing.T) {
	for content, kind := range map[string]string{
		`<?xml version="1.0"?><gexf></gexf>`: "GEXF", "<gpx/>": "GPX", "<osm/>": "OpenStreetMap", "<!DOCTYPE html><p>": "HTML",
		`<network xmlns="http://sndlib.zib.de/network"/>`: "SNDlib", "% c\n*Network n\n*Vertices 2\n": "Pajek",
		"%%MatrixMarket matrix\n": "Matrix Market", "c x\np edge 3 2\ne 1 2\ne 2 3\n": "DIMACS", "LEDA.GRAPH\nstring\n": "LEDA",
		">>graph6<<Bw\n": "graph6", "DL N=2\n": "UCINET", "nodedef>name VARCHAR\n": "GDF", "@nodes\nlabel\n": "LEMON",
		"$node_(0) set X_ 1.5\n$node_(0) set Y_ 2.5\n": "ns-2", "name: a\ntopology:\n  nodes: 5\n": "YAML", "1 a\n2 b\n#\n1 2\n": "Trivial Graph",
		`{"type":"Topology","objects":{},"arcs":[]}`: "TopoJSON", "SQLite format 3\x00": "GeoPackage", "\x00\x00\x27\x0a": "shapefile",
		"BZh91AY&SY": "bzip2", "\x80\x04\x95": "pickle", "\xd0\xcf\x11\xe0": ".xls",
	} {
		_, err := readText(content, Options{})
		wantError(t, err, kind)
	}
}

func TestJSON(t *testing.T) { checkReads(t, jsonCases()) }

// jsonCases are the shapes that JSON comes in.
func jsonCases() []readCase {
	return []readCase{
		{content: `{"links":[{"source":2,"target":1,"weight":3}],"nodes":[{"id":1,"weight":2},{"id":2}]}`, want: "1 2 1-2:3 1*2"},
		{content: `{"nodes":["a","b"],"edges":[["a","b",2]]}`, want: "a b a-b:2"},
		{content: `[{"from":"a","to":"b","cost":2}]`, want: "a b a-b:2"},
		{content: "[[1,0,0]]", want: "f:1: expected an array of at most [x y]"},
		{content: "[[7,0,0]]", want: "7(0,0)", options: Options{Columns: "id,x,y"}},
		{content: `{"field":[200,200],"origin":{"x":0,"y":0},"nodes":[{"id":"a","x":1,"y":2}]}`, want: "a(1,2)"},
		{content: `{"graph":{"nodes":{"a":{},"b":{}},"edges":[{"source":"a","target":"b"}]}}`, want: "a b a-b:1"},
		{content: "[[0,0],[3,4]]", want: "1(0,0) 2(3,4)"},
		{content: `{"id":"a","x":1,"y":2}`, want: "f: the file holds no nodes"},
		{content: `{"nodes":[{"id":"a","x":1,"y":2}],"sink":"a"}`, want: "a(1,2) sink:a"},
		{content: `{"type":"FeatureCollection","features":[{"type":"Feature","geometry":{"type":"Point","coordinates":[2,48]},"properties":{"name":"p"}}]}`, want: "wgs84 p(2,48)"},
		{content: `[{"mac":"m","name":null,"x":0,"y":0},{"address":"\u00e9","x":1,"y":1}]`, want: "m(0,0) é(1,1)"},
		{content: "[{\"id\":1,\"x\":0,\"y\":0},\n{\"id\":1,\"x\":1,\"y\":1}]", want: "f:2: duplicate id"},
		{content: "{\"a\":[0,0],\n\"a\":[1,1]}", want: "f:2: duplicate key"},
		{content: "[{\"x\":0,\n\"y\":NaN}]", want: "f:2: not valid JSON"},
		{content: `[{"x":0,"y":0}`, want: "f:1: not valid JSON"},
		{content: `{"nodes":[{"id":[0,"a"]},{"id":[1]}],"edges":[{"source":[0,"a"],"target":[1]}]}`, want: "(0, 'a') (1,) (0, 'a')-(1,):1"},
		{content: `{"nodes":[{"id":"a"},{"id":"b"}],"adjacency":[[{"id":"b","weight":2}],[{"weight":2,"id":"a"}]]}`, want: "a b a-b:2"},
		{content: `{"children":[{"id":"b","children":[{"id":"c"}]},{"id":"d"}],"id":"a"}`, want: "a b c d a-b:1 a-d:1 b-c:1 sink:a"},
		{content: `{"data":[],"elements":{"nodes":[{"data":{"id":"1","value":1},"position":{"x":1,"y":2}},{"position":{"x":3,"y":4},"data":{"id":"2"}}],"edges":[{"data":{"source":1,"target":2,"weight":3}}]}}`, want: "drawing 1(1,-2) 2(3,-4) 1-2:3"},
		{content: `{"elements":[{"data":{"id":"a"}},{"data":{"id":"e","source":"a","target":"b"}},{"data":{"id":"b"}}]}`, want: "a b a-b:1"},
		{content: `{"a":{"b":{"weight":2}},"b":{"a":{"weight":2},"c":{"weight":3}},"c":{}}`, want: "a b c a-b:2 b-c:3"},
		{content: `{"a":{"b":2},"b":{"a":2}}`, want: "a b a-b:2"},
		{content: `{"0":[1],"1":[0,2],"2":[1]}`, want: "0 1 2 0-1:1 1-2:1"},
		{content: `{"0":[1,2],"1":[0,2],"2":[0,1]}`, want: "f:1: the arrays could be positions or lists of neighbours"},
		{content: `{"0":[1,2],"1":[0,2],"2":[0,1]}`, want: "0 1 2 0-1:1 0-2:1 1-2:1", options: Options{Format: "edges"}},
		{content: `{"0":[1,2],"1":[0,2],"2":[0,1]}`, want: "0(1,2) 1(0,2) 2(0,1)", options: Options{Format: "positions"}},
		{content: `{"0":[0,0],"1":[1,0],"2":[2,0]}`, want: "0(0,0) 1(1,0) 2(2,0)"},
		{content: `{"nodes":["a","b","c"],"edges":{"a":["b","c"],"b":[],"c":[]}}`, want: "a b c a-b:1 a-c:1"},
		{content: `{"nodes":[["a",{"x":0,"y":0}],["b",{"x":3,"y":4}]],"edges":{"e1":["a","b"]}}`, want: "a(0,0) b(3,4) a-b:5"},
		{content: `{"wires":[{"FROM_ID":1,"TO_ID":2}],"motes":[{"id":1,"x":0,"y":0},{"id":2,"x":3,"y":4}]}`, want: "1(0,0) 2(3,4) 1-2:5"},
		{content: `{"fleet":[{"id":1,"x":0,"y":0},{"id":2,"x":3,"y":4}],"connections":[[1,2,9]]}`, want: "1(0,0) 2(3,4) 1-2:9"},
		{content: `{"nodes":[{"id":1,"x":0,"y":0},{"id":2,"x":3,"y":4}],"connections":[[1,2,9],[2,1,8]]}`, want: "1(0,0) 2(3,4) 1-2:8"},
		{content: `[{"id":"a","x":0,"y":0,"neighbors":["b"]},{"id":"b","x":3,"y":4,"neighbors":[]}]`, want: "a(0,0) b(3,4) a-b:5"},
		{content: `[{"id":"a","x":0,"y":0,"links":[{"rel":"self","href":"/a"}]}]`, want: "a(0,0)"},
		{content: `{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0}]}`, want: "a b a-b:1"},
		{content: `{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":2,"target":0}]}`, want: `f:1: a link ends at "2"`},
		{content: `[["a","b",2],["b","c",3]]`, want: "a b c a-b:2 b-c:3"},
		{content: `[[1,2],[2,3]]`, want: "f:1: the arrays could be positions or links"},
		{content: `[[1,2],[2,3]]`, want: "1 2 3 1-2:1 2-3:1", options: Options{Format: "edges"}},
		{content: `[[1,2],[2,3]]`, want: "1(1,2) 2(2,3)", options: Options{Format: "positions"}},
		{content: `{"matrix":[[0,1.5,2],[1.5,0,null],[2,null,0]]}`, want: "1 2 3 1-2:1.5 1-3:2"},
		{content: "[[0,0]] x", want: "f:1: more text follows"},
		{content: `[{"x":0,"y":0},{"id":"a","x":1,"y":1}]`, want: "f:1: some nodes have an id"},
		{content: "{\"links\":[{\"u\":1,\"v\":2,\"cost\":1},\n{\"u\":2,\"v\":3,\"length\":1}]}", want: `f:2: this link has "length" where others have "cost"`},
		{content: `[{"id":"a","x":"null","y":"  "},{"id":"b","x":" 1","y":2,"z":"NaN","sink":"None"}]`, want: "b(1,2)", options: Options{MissingPositions: "drop"}},
		{content: `{"kinds":[{"name":"leaf"}],"wires":[{"tx":"p","rx":"q","cost":3}]}`, want: "p q p-q:3"},
		{content: `{"kinds":[{"size":2}],"wires":[{"A":1,"B":2,"Q":0.5},{"A":2,"B":1,"Q":0.4}]}`, want: "1 2 1-2:5", options: Options{Columns: "from=a,to=b,probability=q"}},
		{content: `{"fleet":[{"name":"p"}],"wires":[{"tx":"p","rx":"typo"}]}`, want: "f: the file gives neither"},
		{content: `[{"src":"p","dst":"q","pdr":0.5},{"src":"q","dst":"p","pdr":0.25},{"src":"q","dst":"r","pdr":1}]`, want: "p q p-q:8"},
		{content: `{"nodes":["p","q"],"links":[{"src":"p","dst":"q","pdr":0.5},{"src":"q","dst":"p","pdr":0.25}]}`, want: "p q p-q:1"},
	}
}

func TestDOT(t *testing.T) { checkReads(t, dotCases()) }

// dotCases use the corners of Graphviz's language.
func dotCases() []readCase {
	return []readCase{
		{content: "/* c */ strict graph G { rankdir=LR; a -- b -- c [weight=2] // d\n}", want: "a b c a-b:2 b-c:2"},
		{content: "digraph { edge [len=3]; a:p:n -> {b c}; subgraph s { edge [len=1] c -> d } d -> e }", want: "a b c d e a-b:3 a-c:3 c-d:1 d-e:3"},
		{content: `graph { "a" + "b" -- "q\"" [label=<<b>x</b>>] }`, want: `ab q" ab-q":1`},
		{content: `graph { a [pos="1,2!"]; b [pos="3,4", height=0.5]; a -- b }`, want: "drawing a(1,2) b(3,4) a-b:1"},
		{content: "graph { a [x=0 y=0 sink=true] b [x=3; y=4][demand=2] a--b }", want: "a(0,0) b(3,4) a-b:5 sink:a b*2"},
		{content: "graph { a [sink=true] }", want: "a sink:a"},
		{content: "graph { a }", want: "f: the file gives neither positions"},
		{content: "graph {\na -- \n}", want: "f:3: expected the name of a node"},
		{content: "graph {\n\"a", want: "f:2: a string or comment opens"},
		{content: "graph { a -- b", want: "f:1: the file ends"},
		{content: "graph { a [weight=5]; node [weight=1]; a [color=red]; a -- b }", want: "a b a-b:1 a*5 b*1"},
		{content: "graph { a; node [sink=true]; a [x=0]; b [sink=false x=3 y=4]; a [y=0]; c [x=1 y=1] }", want: "a(0,0) b(3,4) c(1,1) sink:c"},
		{content: `graph { node [weight=2]; a [weight=""]; a -- b }`, want: "a b a-b:1 b*2"},
		{content: "strict graph { a -- b [cost=1]; edge [cost=2]; b -- a [cost=7]; a -- b }", want: "a b a-b:7"},
		{content: "strict graph { a -- b; b -- a [cost=7] }", want: "a b a-b:7"},
		{content: "graph { subgraph s { edge [cost=3]; a } edge [cost=1]; subgraph s { b -- c } subgraph s {} -- d }", want: "a b c d a-d:1 b-c:3 b-d:1 c-d:1"},
		{content: `graph { a [pos="(0, 0)"]; b [pos="[3 4]"]; a -- b }`, want: "a(0,0) b(3,4) a-b:5", options: Options{Coordinates: "metres"}},
		{content: `graph { a [pos="0,0"] }`, want: "f: the file gives no links, and coordinates for drawing only"},
		{content: `graph { NA [x=NA y=NA demand=None]; b [x=3 y=4 battery_j=nan]; NA -- b }`, want: "NA(3,4) b(3,4) NA-b:0"},
	}
}
