package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
)

func TestSavedAnyWay(t *testing.T) {
	for _, content := range []string{
		"id,x,y\na,1.5,2\nb,3,4.25\n",
		"\ufeffid,x,y\r\na,1.5,2\r\nb,3,4.25",
		"id,x,y\ra,1.5,2\rb,3,4.25\r",
		"id;x;y\na;1,5;2\nb;3;4,25\n",
		"sep=;\nid;x;y\na;1.5;2\nb;3;4.25\n",
		"id\tx\ty\na\t1,5\t2\nb\t3\t4,25\n",
		"  id   x    y\n  a  1,5  2\n  b  3  4,25 \n",
		"id|x|y\na|1.5|2\nb|3|4.25\n",
		"id\t\tx\ty\na\t1.5\t\t2\nb\t3\t4.25\n",
		"\"id\",\"x\",\"y\"\n\"a\",\"1,5\",\"2\"\n\"b\",\"3\",\"4,25\"\n",
		"id, x, y\na, 1.5, 2\nb,\u00a03, 4.25 \n",
		"Lab motes\nExported 2024-01-01\n\nid,x,y\na,1.5,2\nb,3,4.25\n",
		"Lab motes,,\n,,\nid,x,y\na,1.5,2\n,,\nb,3,4.25\n,,\n",
		"Motes by x and y position\nid,x,y\na,1.5,2\nb,3,4.25\n",
		"List of every single sensor\nid x y\na 1.5 2\nb 3 4.25\n",
		"Survey,May,north,site\nid,x,y\na,1.5,2\nb,3,4.25\n",
		"id,x (m),y (m)\n,m,m\na,1.5,2\nb,3,4.25\n",
		"id,x,y\n,-,-\na,1.5,2\nb,3,4.25\n",
		"Node x y\nid x y\na 1.5 2\nb 3 4.25\n",
		"# lab\nid,x,y\n% first\na,1.5,2 # door\n// second\nb,3,4.25\n",
		"# y x id\n2 1.5 a\n4.25 3 b # end\n",
		"Y,Node,X\n2,a,1.5\n4.25,b,3\n",
		"Node ID,X (m),Y [m]\na,1.5,2\nb,3,4.25\n",
		"node id x (m) y (m)\na 1.5 2\nb 3 4.25\n",
		"sensor_id,x_cm,y_km\na,150,0.002\nb,300,0.00425\n",
		",id,notes,x,y,\n0,a,\"by the \"\"door\"\",\nleft\",1.5,2,\n1,b,,3,4.25,\n",
		"id,x,y\na,1.5,2\nid,x,y\nb,3,4.25\n",
		"a,1.5,2\nb,3,4.25\n",
		"a 1,5 2\nb 3 4,25\n",
		"a;1,5;2\nb;3;4,25\n",
		",a,1.5,2\n,b,3,4.25\n",
		"Intel lab motes\na 1.5 2\nb 3 4.25\n",
		"Survey of the lab, 2004\na 1.5 2\nb 3 4.25\n",
		"2\na 1.5 2\nb 3 4.25\n",
		"a,1.5,2,door\nb,3,4.25,hall\n",
		"id,x,y\na,+15e-1,2.\nb,3.0,4.25E0\n",
		`[{"id":"a","x":1.5,"y":2},{"Y":"4,25","X":"3","ID":"b"}]`,
		`{"a":[1.5,2],"b":[3,4.25]}`,
		`{"count":2,"tags":["x"],"fleet":[{"name":"a","pos":[1.5,2]},{"name":"b","position":{"x":3,"y":4.25}}]}`,
		`{"nodes":{"a":{"x":1.5,"y":2},"b":{"x":3,"y":4.25}}}`,
		"{\"id\":\"a\",\"x\":1.5,\"y\":2}\n{\"id\":\"b\",\"x\":3,\"y\":4.25}\n",
		`[["a",1.5,2],["b",3,4.25]]`,
	} {
		checkReads(t, []readCase{{content: content, want: "a(1.5,2) b(3,4.25)"}})
	}
}

func TestTables(t *testing.T) { checkReads(t, tableCases()) }

// tableCases are tables with a header.
func tableCases() []readCase {
	return []readCase{
		{content: "x,y\n0,0\n3,−4\n", want: "1(0,0) 2(3,-4)"},
		{content: "id,x,y\n007,0,0\n7,1,1\n", want: "007(0,0) 7(1,1)"},
		{content: "#,x,y\n5,0,0\n6,1,1\n", want: "5(0,0) 6(1,1)"},
		{content: "index,name,lng,lat,alt\n0,p,2,48,30\n", want: "wgs84 p(2,48,30)"},
		{content: "id,x,y,weight\na,0,0,0\nb,1,1,3\n", want: "a(0,0) b(1,1) b*3"},
		{content: "id,x,y,role\na,0,0,relay\nb,1,1,Sink\nc,2,2,sensor\n", want: "a(0,0) b(1,1) c(2,2) sink:b c*1"},
		{content: "id,x,y,role\na,0,0,\nb,1,1,relay\n", want: "a(0,0) b(1,1) a*1"},
		{content: "Source,Target,Weight\na,b,2.5\nb,a,2\nb,b,1\n", want: "a b a-b:2"},
		{content: "from,to\nx,y\ny,z\n", want: "x y z x-y:1 y-z:1"},
		{content: "source,target\nsource,sink\nsink,b\n", want: "source sink b source-sink:1 sink-b:1"},
		{content: "node,parent\na,\nb,a\nc,a\n", want: "a b c a-b:1 a-c:1 sink:a"},
		{content: "from,to,cost,delay\na,b,1,7\n", want: "a b a-b:7", options: Options{Columns: "cost=delay"}},
		{content: "from,to,prr\na,b,0.5\nb,a,50%\na,c,1\n", want: "a b a-b:4"},
		{content: "mote,breite,länge\na,48,2\n", want: "wgs84 a(2,48)", options: Options{Columns: "id,lat,lon"}},
		{content: "id,x,y\na,\"1,234.5\",1.5\n", want: "a(1234.5,1.5)"},
		{content: "id;x;y\na;1,234;2,345\n", want: "a(1.234,2.345)"},
		{content: "id\tx\ty\na\t1,234\t5\n", want: "a(1234,5)", options: Options{Decimal: "point"}},
		{content: "id;x;y\na;1.234;2,5\n", want: "a(1234,2.5)", options: Options{Decimal: "comma"}},
		{content: "id,x,y\na,,\nb,1,2\n", want: "b(1,2)", options: Options{MissingPositions: "drop"}},
		{content: "id,x,y,weight\na,0,0,0.5\n", want: "a(0,0)", options: Options{Columns: "weight=none"}},
		{content: "id,x,y,start,end\na,1,2,9,17\n", want: "a(1,2)"},
		{content: "x,y,u,v\n1,2,3,4\n", want: "1(1,2)", options: Options{Format: "positions"}},
		{content: "x,y,u,v\n1,2,3,4\n", want: "f:2: the row has both"},
		{content: "from,to\n1,2.0\n2,3.0\n", want: `f:3: "2.0" and "2" are one number`},
		{content: "id,x,y\na,1,2\nTotal,1,2\n", want: `f:3: the row "Total" looks like a total`},
		{content: "id,x,y\na,1,2\n#REF!,1,2\n", want: "f:3: the row starts with a spreadsheet's error"},
		{content: "town,x,y\nUlm,1,2\nBonn,3,4\n", want: "Ulm(1,2) Bonn(3,4)"},
		{content: "x,y,town\n1,2,Ulm\n", want: "1(1,2)"},
		{content: "floor,x,y\n1,1,2\n1,3,4\n1,5,6\n", want: "1(1,2) 2(3,4) 3(5,6)"},
		{content: "a,b,cost\n1,2,5\n2,3,4\n", want: "1 2 3 1-2:5 2-3:4"},
		{content: "ost,nord,weight\n1.5,2,5\n2,3,4\n", want: "f:1: the header"},
		{content: "id,x,y,Battery (J)\na,0,0,\nb,1,1,2.5\n", want: "a(0,0) b(1,1)=2.5J"},
		{content: "id,x,y,charge\na,,,1\nb,1,1,2\n", want: "b(1,1)=2J", options: Options{Columns: "battery_j=charge", MissingPositions: "drop"}},
		{content: "id,x,y,battery_j\na,0,0,Mains\nb,1,1,2\n", want: "a(0,0)=+InfJ b(1,1)=2J"},
		{content: "id,x,y,battery_j\na,0,0,1\n#b,1,1,MAINS\n", want: "f:3: the line could be a comment"},
		{content: "id,x,y,Supply\na,0,0,mains\nb,1,1,Battery\n", want: "a(0,0)=+InfJ b(1,1)", options: Options{Columns: "battery_j=supply"}},
		{content: "id,x,y,battery_j\na,0,0,inf\n", want: `f:2: battery_j is "inf", but must be a finite number of joules, or mains`},
		{content: `graph [ node [ id 1 x 0 y 0 battery_j "mains" ] ]`, want: "1(0,0)=+InfJ"},
		{content: "id,x,y,battery_j\na,0,0,-1\n", want: "f:2: battery_j is -1"},
		{content: "id,x,y,z,demand\nNA,0,0,NaN,N/A\nb,1,1,null,2\n", want: "NA(0,0) b(1,1) b*2"},
		{content: "id,x,y\na,NA,NA\nb,1,2\n", want: `f:2: node "a" has no position`},
		{content: "id;x;y;battery\n-;[km];(cm);J\na;1;200;3\n", want: "a(1000,2)=3J"},
		{content: "id,x,y\n,°,°\na,7.5,50\n", want: "wgs84 a(7.5,50)"},
		{content: "id,x,y\n,mi,mi\na,1,2\n", want: "f:3: the unit of"},
		{content: "from,to,cost\n,,km\na,b,2\n", want: "a b a-b:2"},
		{content: "from,to\nm,km\n", want: "m km m-km:1"},
		{content: "id,x,y\na,0,0\n#b,3,4\n", want: `f:3: the line could be a comment, or a row that starts with "#b"`},
		{content: "id,x,y\na,0,0\n#b,3,4\n#id,x,y\n# c,1,1\n", want: "a(0,0) #b(3,4)", options: Options{Comments: "keep"}},
		{content: "id,x,y\n#1,0,0\n#2,3,4\n", want: "#1(0,0) #2(3,4)", options: Options{Comments: "keep"}},
		{content: "id,x,y\n#1,0,0\n#2,3,4\n", want: "f: the file has no rows of data, but 2 comments"},
		{content: "id,x,y\na,0,0\n%b,3,4\n", want: "a(0,0)", options: Options{Comments: "skip"}},
		{content: "#made 1,2,3\nid,x,y\na,0,0\n#by,the,door\n", want: "a(0,0)"},
		{content: "from to\na b\n//c a\n", want: "f:3: the line could be a comment"},
		{content: "from to\na b\n#second floor\n", want: "a b a-b:1"},
		{content: "", want: "f: the file is empty"},
		{content: "id,x,y\n", want: "f: the file has no rows"},
		{content: "id,x,y\na,0,0\n\na,1,1\n", want: `f:4: duplicate id "a": it is also on line 2`},
		{content: "id,x,y\na,NaN,0\n", want: `f:2: x: "NaN" is not a finite`},
		{content: "id,x,y\na,1e999,0\n", want: `f:2: x: "1e999" is not a finite`},
		{content: "id,x,y\na,1e200,0\n", want: "f:2: coordinates must lie"},
		{content: "id,x,y\na,0x10,0\n", want: `f:2: x: "0x10" is not a number`},
		{content: "id,x,y\na,0,0\nb,1\n", want: "f:3: a short row"},
		{content: "id,x,y\nb,1\na,0,0\n", want: "f:2: a short row"},
		{content: "id,x,y\na,1,5,2,5\n", want: "f:2: a long row"},
		{content: "id,x,y\na,1,\n", want: `f:2: node "a" has no y`},
		{content: "id,x,y\na,,\nb,1,2\n", want: `f:2: node "a" has no position`},
		{content: "id,x,y\n,1,2\n", want: "f:2: the id is empty"},
		{content: "id,x,y\na,0,0\n\"b,1,2\n", want: "f:3: a quote opens"},
		{content: "id,x,x,y\na,1,2,3\n", want: "f:1: two columns"},
		{content: "id,x (mi),y\na,1,2\n", want: "f:2: the unit of"},
		{content: "id,lat,lon\na,-118,34\n", want: "f:2: latitude -118 is not between"},
		{content: "id,x,y,weight\na,0,0,0.5\n", want: "f:2: weight is 0.5, but"},
		{content: "from,to,cost\na,b,1\nb,c,-2\n", want: "f:3: negative cost"},
		{content: "from,to,cost\na,b,1\nb,c,\n", want: "f:3: this link has no cost"},
		{content: "from,to,cost\na,,1\n", want: "f:2: a link needs both"},
		{content: "mote,breite,länge\na,48,2\n", want: "f:1: the header"},
		{content: "3\nid,x,y\na,0,0\n", want: "f:1: the count above the table is 3"},
		{content: "id\tx\ty\na\t1,234\t5\n", want: `f:2: the mark in "1,234"`},
		{content: "id;x;y\na;2,5;1\nb;1.234;2\n", want: `f:3: the mark in "1.234"`},
		{content: "from,to\na,b\n", want: "f: `columns` names", options: Options{Columns: "cost=delay"}},
		{content: "a,1,2\n", want: "f: `columns`: unknown meaning \"latitud\"; did you mean \"latitude\"", options: Options{Columns: "id,latitud,lon"}},
		{content: "plot,Address,x,y\neast,4 High St,0,0\nwest,9 High St,1,1\n", want: "east(0,0) west(1,1)"},
		{content: "city,x,y,no\nUlm,0,0,7\nUlm,1,1,8\n", want: "7(0,0) 8(1,1)"},
		{content: "plot,address,x,y\neast,fe80::1,0,0\nwest,fe80::2,1,1\n", want: "fe80::1(0,0) fe80::2(1,1)"},
		{content: "address,x,y\n4 High St,0,0\n", want: "4 High St(0,0)"},
		{content: "label,x,y\nA,0,0\nA,1,1\n", want: `f:3: duplicate id "A"`},
	}
}

func TestTablesWithoutHeader(t *testing.T) { checkReads(t, headerlessCases()) }

// headerlessCases are told apart by their values, or refused.
func headerlessCases() []readCase {
	return []readCase{
		{content: "1 0 0\n2 10 0\n3 20 5\n", want: "1(0,0) 2(10,0) 3(20,5)"},
		{content: "1 0 0\n2 1 0\n3 2 0\n", want: "1(0,0) 2(1,0) 3(2,0)"},
		{content: "1 2.5 3 4\n2 1 1 1\n", want: "1(2.5,3,4) 2(1,1,1)"},
		{content: "0.5 1\n2 3\n", want: "1(0.5,1) 2(2,3)"},
		{content: "0 0\n10 0\n20 10\n", want: "1(0,0) 2(10,0) 3(20,10)"},
		{content: "0.5 1 7\n2 3 4\n", want: "1(0.5,1,7) 2(2,3,4)"},
		{content: "1 2 5\n1 3 4\n2 3 1.5\n", want: "1 2 3 1-2:5 1-3:4 2-3:1.5"},
		{content: "1 2\n2 3\n", want: "1 2 3 1-2:1 2-3:1"},
		{content: "a b 2\nb c 3\n", want: "a b c a-b:2 b-c:3"},
		{content: "s u\nu v\nv t\n", want: "s u v t s-u:1 u-v:1 v-t:1"},
		{content: "u v\nv w\n", want: "u v w u-v:1 v-w:1"},
		{content: "New York,Los Angeles,4\nNew York,Boston,1\n", want: "New York Los Angeles Boston New York-Los Angeles:4 New York-Boston:1"},
		{content: "sink 1 2\n1 2 3\n1 3 4\n", want: "sink 1 2 3 sink-1:2 1-2:3 1-3:4"},
		{content: "My network links\na,b\nb,c\n", want: "a b c a-b:1 b-c:1"},
		{content: "0 1 {'weight': 3, 'colour': 'red'}\n1 2 {'weight': 0.5}\n", want: "0 1 2 0-1:3 1-2:0.5"},
		{content: "0 1 {}\n1 2 {}\n", want: "0 1 2 0-1:1 1-2:1"},
		{content: "1 2 0.5\n2 1 0.25\n", want: "1 2 1-2:8"},
		{content: "1 2 5\n2 3 4\n", want: "f: there is no header, and the rows could be positions"},
		{content: "1 2 5\n2 3 4\n", want: "1 2 3 1-2:5 2-3:4", options: Options{Format: "edges"}},
		{content: "1 2 5\n2 3 4\n", want: "1(2,5) 2(3,4)", options: Options{Format: "Positions"}},
		{content: "0 0\n0 1\n1 0\n1 1\n", want: "f: there is no header"},
		{content: "0 0 1\n0 10 1\n10 0 1\n10 10 1\n", want: "f: there is no header"},
		{content: "1 door 2.5 3\n2 hall 4 5\n", want: "f: there is no header"},
		{content: "1.5 2.5 1\n3.5 1.5 2\n", want: "f: there is no header"},
		{content: "1 34.15497 -118.31829\n2 34.11621 -118.23799\n", want: "f: there is no header, and the coordinates could be degrees"},
		{content: "1 34.15497 -118.31829\n", want: "wgs84 1(-118.31829,34.15497)", options: Options{Columns: "id,latitude,longitude"}},
		{content: "1 0.5 0\n2 1.5 0\n2 3.5 1\n", want: `f:3: duplicate id "2"`},
		{content: "1 0.5\n2 1.5 0\n3 3.5 1\n", want: "f:1: a short row"},
		{content: "1 0.5 0\n2 1.5 0\n3 3.5\n", want: "f:3: a short row"},
		{content: "1 0.5 0\n2 3.5\n", want: "f:2: a short row"},
		{content: "a b 1\nb c\nc d 2\n", want: "f:2: a short row"},
		{content: "a b\nb c 1\nc d 2\n", want: "f:1: a short row"},
		{content: "1 NaN 0\n2 1.5 0\n3 3.5 1\n", want: "f:1: x: "},
		{content: "a b NaN\nb c NaN\n", want: "f:1: cost: "},
		{content: "1 2 5\n1 3 -4\n2 3 1\n", want: "f:2: negative cost"},
		{content: "1.0e+00 2.15e+01 2.3e+01\n2.0e+00 2.45e+01 2.0e+01\n", want: "1(21.5,23) 2(24.5,20)"},
		{content: "1.0,2.0,5.0\n1.0,3.0,4.5\n2.0,3.0,1.0\n", want: "1 2 3 1-2:5 1-3:4.5 2-3:1"},
		{content: "(0, 0) (0, 1) {'w': 2, 'c': 1}\n(0, 1) ('a', (1, 2)) {'note': 'x, w: 9', 'w': np.float64(3.0)}\n", want: "(0, 0) (0, 1) ('a', (1, 2)) (0, 0)-(0, 1):2 (0, 1)-('a', (1, 2)):3"},
		{content: "(0, 0),(0, 1),2\n(0, 1),(1, 1),3\n", want: "(0, 0) (0, 1) (1, 1) (0, 0)-(0, 1):2 (0, 1)-(1, 1):3"},
		{content: "a b {'c': 'x', 'weight': 2}\nb c {'c': 'x', 'weight': 3}\n", want: "a b c a-b:2 b-c:3"},
		{content: "a b,c d,{'c': 1, 'weight': 2}\nc d,e,{'weight': 3}\n", want: "a b c d e a b-c d:2 c d-e:3"},
		{content: "a b a c {}\na c b d {}\n", want: "f: more than two cells"},
		{content: "a (1, 2)\nb (3, 4)\n", want: "f: the second column could hold positions"},
		{content: "1 5.5 7\n2 20 9\n3 8 10\n1 2 3\n1 3 6\n", want: "f: the file seems to list 3 nodes and then 2 links"},
		{content: "4 3\n1 2\n2 3\n2 4\n", want: "f: the first row could be a link, or the numbers"},
		{content: "3 2\na\tb\t5\nb\tc\t6\n", want: "a b c a-b:5 b-c:6"},
		{content: "7 9\na\tb\t5\nb\tc\t6\n", want: "f:1: the numbers above the table"},
		{content: "a 1.5 2\nb,3.5,4\nc,5,6\nd,7,8\n", want: "f:1: the line has the shape of data"},
		{content: "a,1.5,2,by,the,door\nb,3.5,4\nc,5,6\n", want: "f:1: the line has the shape of data"},
		{content: "#a 1.5 2\nb 3 4.5\n", want: "f:1: the line could be a comment"},
		{content: "0,1\n2.5,3.5\n", want: `f:1: the row "0,1" could be data, or a header`},
		{content: "0,1\n2.5,3.5\n", want: `f:1: the row "0,1" could be data, or a header`, options: Options{Columns: "x,y"}},
		{content: "0,1,2\na,2.5,3.5\nb,1,1\n", want: "a(2.5,3.5) b(1,1)"},
		{content: ",0,1\n0,2.5,3.5\n", want: "f:1: the header numbers the columns"},
		{content: ",0,1\n0,2.5,3.5\n", want: "1(2.5,3.5)", options: Options{Columns: "none,x,y"}},
		{content: "0,1\n1,2\n", want: "0 1 2 0-1:1 1-2:1"},
		{content: "0,1,2\n1,2,5\n0,2,1.5\n", want: "0 1 2 0-1:2 0-2:1.5 1-2:5"},
		{content: "hello\n", want: "f:1: "},
	}
}

func TestMatrices(t *testing.T) { checkReads(t, matrixCases()) }

func matrixCases() []readCase {
	const triangle, path = "a b c a-b:2 a-c:7 b-c:4", "1 2 3 4 1-2:1 2-3:1 3-4:1"
	return []readCase{
		{content: ",a,b,c\na,0,2,7\nb,2,0,4\nc,7,4,0\n", want: triangle},
		{content: "Distances\ntown;a;b;c\na;;2,0;7\nb;2;;4\nc;7;4;\n", want: triangle},
		{content: "\"a\" \"b\" \"c\"\n\"a\" 0 2 7\n\"b\" 2 0 4\n\"c\" 7 4 0\n", want: triangle},
		{content: "a,b,c\n0,2,7\n2,0,4\n7,4,0\n", want: triangle},
		{content: "3\na 0 2 7\nb 2 0 4\nc 7 4 0\n", want: triangle},
		{content: ",a,b,c\na,,2,7\nb,,,4\nc,,,\n", want: triangle},
		{content: "\ta\tb\na\t\t3\nb\t3\t\n", want: "a b a-b:3"},
		{content: "c,b,a,\n7,2.5,0,a\n4,0,2.5,b\n0,4,7,c\n", want: "f: the first line names the rows"},
		{content: "0 0.5 0\n0.25 0 1\n0 1 0\n", want: "f: the rows could be a matrix"},
		{content: "0 0.5 0\n0.25 0 1\n0 1 0\n", want: "1 2 3 1-2:8 2-3:1", options: Options{Format: "probabilities"}},
		{content: ",x,y\nx,0,3\ny,3,0\n", want: "x y x-y:3"},
		{content: "0,1,2\n0,2,7\n2,0,4\n7,4,0\n", want: "0 1 2 0-1:2 0-2:7 1-2:4"},
		{content: "0 1 2\n1 0 1\n2 1 0\n", want: "1 2 3 1-2:1 1-3:2 2-3:1"},
		{content: "0.0e+00 2.5e+00 inf\n2.5e+00 0.0e+00 4.0e+00\ninf 4.0e+00 0.0e+00\n", want: "1 2 3 1-2:2.5 2-3:4"},
		{content: "0,1,0,0,\n1,0,1,0,\n0,1,0,1,\n0,0,1,0,\n", want: path},
		{content: "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n", want: "f: the table is a square matrix", options: Options{Format: "edges"}},
		{content: "0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", want: "f: the rows could be a matrix, positions or links"},
		{content: "0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", want: path, options: Options{Format: "matrix"}},
		{content: "1 1 0 0 0\n1 1 1 0 0\n0 1 1 1 0\n0 0 1 1 1\n0 0 0 1 1\n", want: "1 2 3 4 5 1-2:1 2-3:1 3-4:1 4-5:1"},
		{content: "0 5\n5 0\n", want: "f: the rows could be a matrix"},
		{content: "0 5\n5 0\n", want: "1(0,5) 2(5,0)", options: Options{Format: "positions"}},
		{content: "0 0 0\n1 0 5\n2 7 0\n", want: "0(0,0) 1(0,5) 2(7,0)"},
		{content: ",a,b\na,0,3\nb,4,0\n", want: `f:2: the matrix is not symmetric: 3 from "a" to "b", but 4 back`},
		{content: ",a,b\na,0,0.5\nb,0.25,0\n", want: "a b a-b:8", options: Options{Format: "probabilities"}},
		{content: ",a,b\na,0,-1\nb,-1,0\n", want: "f:2: the entry -1 is no cost"},
		{content: "0 1 2 4\n1 0 3 5\n", want: "f: the table is not a square", options: Options{Format: "matrix"}},
	}
}

// Whatever its size, labels and density, a symmetric matrix gives its own graph.
func TestRandomMatrices(t *testing.T) {
	rng := seeded(12)
	for range 300 {
		n, separator, top, left := 3+rng.IntN(10), []string{",", ";", "\t", " "}[rng.IntN(4)], rng.IntN(2) == 0, rng.IntN(2) == 0
		most, links := []int{1, 9, 500}[rng.IntN(3)], []graph.Link{}
		cells, ids := make([][]string, n), make([]string, n)
		for u := range n {
			cells[u], ids[u] = slices.Repeat([]string{"0"}, n), fmt.Sprint("n", u)
			for v := range u {
				if cost := 1 + rng.IntN(most); v == u-1 || rng.IntN(2) == 0 {
					cells[u][v], cells[v][u] = strconv.Itoa(cost), strconv.Itoa(cost)
					links = append(links, graph.Link{U: Node(u), V: Node(v), Cost: float64(cost)})
				}
			}
		}
		var content strings.Builder
		if top && left {
			content.WriteString(separator)
		}
		if top {
			content.WriteString(strings.Join(ids, separator) + "\n")
		}
		for u, row := range cells {
			if left {
				content.WriteString(ids[u] + separator)
			}
			content.WriteString(strings.Join(row, separator) + "\n")
		}
		if !top && !left {
			ids = nil
		}
		checkReads(t, []readCase{{content: content.String(), want: spell(&File{Network: network(n, ids, nil, links...)})}})
	}
}
