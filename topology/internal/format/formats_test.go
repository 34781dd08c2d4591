package format

import "testing"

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
		{content: "<html></html>", want: "f:1: the XML starts with"},
		{content: "<simconf><simulation><mote><interface_config>Position<x>1</x><y>2</y></interface_config><interface_config><id>9</id></interface_config></mote></simulation><plugin><mote>0</mote></plugin></simconf>", want: "9(1,2)"},
		{content: "<simconf><simulation><motetype><mote><interface_config><pos x='1' y='2'/></interface_config><interface_config><id>9</id></interface_config></mote></motetype></simulation></simconf>", want: "9(1,2)"},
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
		{content: "[[0,0]] x", want: "f:1: more text follows"},
		{content: `[{"x":0,"y":0},{"id":"a","x":1,"y":1}]`, want: "f:1: some nodes have an id"},
		{content: "{\"links\":[{\"u\":1,\"v\":2,\"cost\":1},\n{\"u\":2,\"v\":3,\"length\":1}]}", want: `f:2: this link has "length" where others have "cost"`},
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
		{content: "graph [\n node [ id 1 ]\n]", want: "f: this is a GML file"},
	}
}
