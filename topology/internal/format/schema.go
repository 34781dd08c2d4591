package format

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/option"
)

// meaning is what a column, or an attribute, holds.
type meaning uint8

const (
	unused meaning = iota
	nodeID
	nodeX
	nodeY
	nodeZ
	nodeLatitude
	nodeLongitude
	nodeWeight
	nodeSink
	nodeRole
	nodeBattery
	nodeMetric
	nodeCRS
	linkFrom
	linkTo
	linkCost
	linkProbability
	linkTree
	meanings
)

// synonyms lists the names of a meaning, in which case and punctuation do not count. The
// first is its own; where a file has several, the earlier wins.
func (m meaning) synonyms() []string {
	axis := func(a string) string {
		return strings.ReplaceAll("@ pos@ @pos position@ @position coord@ @coord coordinate@ @coordinate loc@ @loc location@ @location node@", "@", a)
	}
	return strings.Fields([meanings]string{
		unused:          "none",
		nodeID:          "id nodeid node sensorid moteid deviceid stationid mote sensor device station vertex identifier uid nodename name mac macaddress eui64 networkaddress address label site city number no nr index idx",
		nodeX:           axis("x") + " easting east",
		nodeY:           axis("y") + " northing north",
		nodeZ:           axis("z") + " altitude alt elevation elev height",
		nodeLatitude:    "latitude lat gpslat gpslatitude",
		nodeLongitude:   "longitude lon lng long gpslon gpslng gpslongitude",
		nodeWeight:      "weight demand readings",
		nodeSink:        "sink issink",
		nodeRole:        "role",
		nodeBattery:     "battery_j batteryjoules batteryinj initialenergyj",
		nodeMetric:      "metric",
		nodeCRS:         "crs srid epsg",
		linkFrom:        "from source src child sender u node1 nodea fromid fromnode sourceid sourcenode srcid childid senderid id1 tx transmitter origin start tail",
		linkTo:          "to target dst dest destination parent receiver v node2 nodeb toid tonode targetid targetnode dstid parentid receiverid id2 rx nexthop end head",
		linkCost:        "cost linkcost edgecost weight edgeweight length len distance dist etx w",
		linkProbability: "probability prob prr pdr p deliveryratio successrate",
		linkTree:        "strategy tree",
	}[m])
}

func (m meaning) String() string { return m.synonyms()[0] }

// isName reports whether the values are names, among which NA is one like any other.
func (m meaning) isName() bool { return m == nodeID || m == linkFrom || m == linkTo || m == linkTree }

func (m meaning) isNumber() bool {
	return m >= nodeX && m <= nodeWeight || m == nodeBattery || m == linkCost || m == linkProbability
}

// isMissing reports whether a value says that there is none. NaN does so only
// where a value is optional; elsewhere it is a failed computation.
func (m meaning) isMissing(value string) bool {
	return !m.isName() && isBlank(value) || (m == nodeZ || m == nodeBattery) && strings.EqualFold(value, "nan")
}

func (m meaning) ofLink() bool { return m >= linkFrom }

// field is a column or an attribute of a file.
type field struct {
	name    string // as the file spells it
	meaning meaning
	rank    int     // the lower, the better the name fits the meaning
	scale   float64 // turns values into metres, or shares; 0 for an unknown unit
	hasUnit bool    // the name states it
	used    bool
	// samples are the first values of a field without a meaning; see findUnreadLinks.
	samples []string
	isList  bool // the samples are the items of one list, not the values of nodes
}

// schema tells fields by their names.
type schema struct {
	ofNodes, ofLinks map[string]field
	// order is the `columns` option, if that lists the columns in order.
	order []string
	// chosen holds the names that `columns` gave a meaning, and that are not yet seen.
	chosen []string
	// overridden marks the meanings that `columns` gave a name, or none.
	overridden [meanings]bool
}

func newSchema(columns string) (*schema, error) {
	v := &schema{ofNodes: map[string]field{}, ofLinks: map[string]field{}}
	for m := nodeID; m < meanings; m++ {
		for rank, name := range m.synonyms() {
			v.side(m.ofLink())[normalize(name)] = field{meaning: m, rank: rank}
		}
	}
	if strings.TrimSpace(columns) == "" {
		return v, nil
	}
	var pairs [][2]string
	for item := range strings.SplitSeq(columns, ",") {
		what, name, isPair := strings.Cut(strings.TrimSpace(item), "=")
		if isPair != strings.Contains(columns, "=") {
			return nil, errors.New("`columns` lists either the columns in order (id,x,y) or pairs (id=mac,cost=delay), not both")
		}
		skipped := !isPair && (normalize(what) == "" || normalize(what) == "none")
		if !skipped && v.find(what, false).meaning == unused && v.find(what, true).meaning == unused {
			var valid []string
			for m := range meanings {
				valid = append(valid, m.String())
			}
			return nil, fmt.Errorf("`columns`: %s", option.Unknown("meaning", what, valid))
		}
		if isPair {
			pairs = append(pairs, [2]string{what, name})
		} else {
			v.order = append(v.order, what)
		}
	}
	v.choose(pairs)
	return v, nil
}

// choose gives each meaning to one name alone, or to none.
func (v *schema) choose(pairs [][2]string) {
	chosen := make([]meaning, len(pairs))
	for i, pair := range pairs {
		chosen[i] = cmp.Or(v.find(pair[0], false).meaning, v.find(pair[0], true).meaning)
	}
	for _, m := range chosen {
		v.overridden[m] = true
		maps.DeleteFunc(v.side(m.ofLink()), func(_ string, f field) bool { return f.meaning == m })
	}
	for i, m := range chosen {
		if name := normalize(pairs[i][1]); name != "" && name != "none" {
			delete(v.side(!m.ofLink()), name)
			v.side(m.ofLink())[name] = field{meaning: m}
			v.chosen = append(v.chosen, name)
		}
	}
}

func (v *schema) side(ofLink bool) map[string]field {
	if ofLink {
		return v.ofLinks
	}
	return v.ofNodes
}

// find returns the field of a node or of a link that has the given name, which
// may end in a unit: "x (m)", "x_km".
func (v *schema) find(name string, ofLink bool) field {
	stem, unit := name, ""
	f, known := v.side(ofLink)[normalize(name)]
	if open := strings.IndexAny(name, "(["); open > 0 {
		unit = normalize(strings.ReplaceAll(name[open:], "°", "deg"))
		if !known {
			stem = name[:open]
		}
	} else if cut := strings.LastIndexAny(name, " _-./"); cut > 0 && metresPer(normalize(name[cut:])) != 0 {
		unit = normalize(name[cut:])
		if !known {
			stem = strings.TrimSuffix(name[:cut], " in")
		}
	}
	f = v.side(ofLink)[normalize(stem)]
	if name == "#" && !ofLink {
		f = v.ofNodes["number"]
	}
	f.name, f.scale = name, 1
	switch {
	case f.meaning == nodeX && strings.HasPrefix(unit, "deg"):
		f.meaning = nodeLongitude
	case f.meaning == nodeY && strings.HasPrefix(unit, "deg"):
		f.meaning = nodeLatitude
	case f.meaning == nodeX || f.meaning == nodeY || f.meaning == nodeZ:
		f.scale, f.hasUnit = metresPer(unit), unit != ""
	case (f.meaning == nodeLatitude || f.meaning == nodeLongitude) && strings.HasPrefix(unit, "rad"):
		f.scale = 1 / (math.Pi / 180)
	case f.meaning == linkProbability && strings.Contains(name, "%"):
		f.scale = 0.01
	case f.meaning == nodeWeight && unit != "" && !known: // a weight in kg is no count of readings
		f.meaning = unused
	}
	return f
}

// among reports whether one of the names has the meaning m.
func (v *schema) among(names []string, m meaning) bool {
	return slices.ContainsFunc(names, func(name string) bool { return v.find(name, m.ofLink()).meaning == m })
}

// seen notes that the file has a field of this name.
func (v *schema) seen(name string) {
	v.chosen = slices.DeleteFunc(v.chosen, func(chosen string) bool { return strings.HasPrefix(normalize(name), chosen) })
}

func metresPer(unit string) float64 {
	switch strings.TrimSuffix(strings.Replace(unit, "meter", "metre", 1), "s") {
	case "", "m", "metre", "inm", "inmetre", "deg", "degree":
		return 1
	case "km", "kilometre":
		return 1000
	case "cm", "centimetre":
		return 0.01
	case "mm", "millimetre":
		return 0.001
	case "ft", "feet":
		return 0.3048
	}
	return 0
}

// normalize keeps the letters and digits of a name, in lower case.
func normalize(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// record holds what a file says of one node or link.
type record struct {
	fields [meanings]*field
	values [meanings]string
	// geoJSON marks x and y as those of a GeoJSON geometry.
	geoJSON bool
}

// set keeps the value, unless a field that fits better has given one.
func (r *record) set(f *field, value string) {
	if f.meaning.isNumber() || f.meaning == nodeSink {
		if value = strings.TrimSpace(value); f.meaning.isMissing(value) {
			return
		}
	}
	if f.meaning == unused {
		f.sample(value)
	} else if old := r.fields[f.meaning]; value != "" && (old == nil || f.rank <= old.rank) {
		r.fields[f.meaning], r.values[f.meaning] = f, value
	}
}

func (r *record) has(m meaning) bool { return r.values[m] != "" }

// isBlank reports whether a cell is empty, or says that its value is missing as
// R, SQL, Python or a spreadsheet would.
func isBlank(cell string) bool {
	if cell != "" && cell[len(cell)-1]-'0' <= 9 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "null", "none", "nil", `\n`, "-", "–", "—", "?":
		return true
	}
	return false
}
