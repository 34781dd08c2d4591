package schema

import "strings"

// Meaning is what a column, or an attribute, holds.
type Meaning uint8

// The meanings. Meanings is their number.
const (
	Unused Meaning = iota
	NodeID
	NodeX
	NodeY
	NodeZ
	NodeLatitude
	NodeLongitude
	NodeWeight
	NodeSink
	NodeRole
	NodeBattery
	NodeMetric
	NodeCRS
	LinkFrom
	LinkTo
	LinkCost
	LinkProbability
	LinkTree
	LinkRSSI
	Meanings
)

// synonyms lists the names of a meaning, in which case and punctuation do not count. The
// first is its own; where a file has several, the earlier wins.
func (m Meaning) synonyms() []string {
	axis := func(a string) string {
		return strings.ReplaceAll("@ pos@ @pos position@ @position coord@ @coord coordinate@ @coordinate loc@ @loc location@ "+
			"@location node@", "@", a)
	}
	return strings.Fields([Meanings]string{
		Unused: "none",
		NodeID: "id nodeid node sensorid moteid deviceid stationid mote sensor device station vertex identifier uid " +
			"nodename name mac macaddress eui64 networkaddress address label site city number no nr index idx",
		NodeX:         axis("x") + " easting east",
		NodeY:         axis("y") + " northing north",
		NodeZ:         axis("z") + " altitude alt elevation elev height",
		NodeLatitude:  "latitude lat gpslat gpslatitude",
		NodeLongitude: "longitude lon lng long gpslon gpslng gpslongitude",
		NodeWeight:    "weight demand readings",
		NodeSink:      "sink issink",
		NodeRole:      "role",
		NodeBattery:   "battery_j batteryjoules batteryinj initialenergyj",
		NodeMetric:    "metric",
		NodeCRS:       "crs srid epsg",
		LinkFrom: "from source src child sender u node1 nodea fromid fromnode sourceid sourcenode srcid childid senderid id1 " +
			"tx transmitter origin start tail",
		LinkTo: "to target dst dest destination parent receiver v node2 nodeb toid tonode targetid targetnode dstid " +
			"parentid receiverid id2 rx nexthop end head",
		LinkCost:        "cost linkcost edgecost weight edgeweight length len distance dist etx w",
		LinkProbability: "probability prob prr pdr p deliveryratio successrate",
		LinkTree:        "strategy tree",
		LinkRSSI:        "rssi meanrssi avgrssi rssidbm rss",
	}[m])
}

func (m Meaning) String() string { return m.synonyms()[0] }

// IsName reports whether the values are names, among which NA is one like any other.
func (m Meaning) IsName() bool { return m == NodeID || m == LinkFrom || m == LinkTo || m == LinkTree }

// IsNumber reports whether the values are numbers.
func (m Meaning) IsNumber() bool {
	return m >= NodeX && m <= NodeWeight || m == NodeBattery || m == LinkCost || m == LinkProbability
}

// IsMissing reports whether a value says that there is none. NaN does so only
// where a value is optional; elsewhere it is a failed computation.
func (m Meaning) IsMissing(value string) bool {
	return !m.IsName() && IsBlank(value) || (m == NodeZ || m == NodeBattery) && strings.EqualFold(value, "nan")
}

// OfLink reports whether it is a link's, rather than a node's.
func (m Meaning) OfLink() bool { return m >= LinkFrom }
