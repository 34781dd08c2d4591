package coordinates

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// referenceSystem is a coordinate reference system, as far as it bears on distances.
type referenceSystem struct {
	name   string // as the file gives it
	offset int
	epsg   int // 0 if it has no code
	kind   crsKind
	metres float64 // in its unit, if it is projected
}

type crsKind uint8

const (
	unknownCRS crsKind = iota
	geographicCRS
	webMercatorCRS
	projectedCRS
)

const usSurveyFoot = 1200.0 / 3937

// SetCRS takes the reference system, which must agree with any that the file gave before.
func (p *Positions) SetCRS(name string) error {
	if name = strings.TrimSpace(name); name == p.crs.name || schema.IsBlank(name) {
		return nil
	}
	crs := parseCRS(name)
	if old := p.crs; old.name != "" {
		if crs.kind != old.kind || crs.kind != geographicCRS && (crs.epsg != old.epsg || crs.metres != old.metres) {
			return p.in.Errorf("the reference system %s differs from %s on line %d",
				text.Quote(name), text.Quote(old.name), p.in.Line(old.offset))
		}
	}
	crs.offset = p.in.Offset
	p.crs = crs
	return nil
}

// parseCRS reads an EPSG code in any of its spellings, a PROJ string, or well-known text.
func parseCRS(name string) referenceSystem {
	crs, upper := referenceSystem{name: name, metres: 1}, strings.ToUpper(name)
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(upper, part) })
	}
	code := `^(\d{4,6})$|EPSG\b.*?\b(\d{4,6})\b`
	if has("CS[", "CRS[") { // in well-known text, the code of the whole comes after those of its parts
		code = `()"EPSG",\s*"?(\d{4,6})"?\]\s*\]$`
	}
	if m := regexp.MustCompile(code).FindStringSubmatch(upper); m != nil {
		crs.epsg, _ = strconv.Atoi(m[1] + m[2])
	}
	zone, _ := geometry.UTMZone(crs.epsg)
	switch {
	case slices.Contains([]int{3857, 3785, 900913, 102100, 102113}, crs.epsg), has("PSEUDO-MERCATOR", "WEB_MERCATOR", "+PROJ=WEBMERC"),
		has("+PROJ=MERC") && has("+B=6378137"):
		crs.kind = webMercatorCRS
	case has("PROJCS[", "PROJCRS[", "LOCAL_CS[", "ENGCRS["):
		crs.kind = projectedCRS
		if units := regexp.MustCompile(`UNIT\["[^"]*",\s*([\d.]+)`).FindAllStringSubmatch(upper, -1); units != nil {
			crs.metres, _ = strconv.ParseFloat(units[len(units)-1][1], 64)
		}
	case has("GEOGCS[", "GEOGCRS[", "CRS84", "CRS83", "+PROJ=LONGLAT", "+PROJ=LATLONG"), schema.Normalize(name) == "wgs84",
		slices.Contains([]int{4326, 4979, 4258, 4269, 4267, 4283, 4167, 4490, 4612, 4617, 4674, 6668, 7844}, crs.epsg):
		crs.kind = geographicCRS
	case has("+UNITS=US-FT"), crs.epsg >= 2222 && crs.epsg <= 2289: // the state planes of NAD83; their two feet differ by 2 in 10⁶
		crs.kind, crs.metres = projectedCRS, usSurveyFoot
	case has("+UNITS=FT"):
		crs.kind, crs.metres = projectedCRS, 0.3048
	case has("+UNITS=KM"):
		crs.kind, crs.metres = projectedCRS, 1000
	case zone > 0, has("+UNITS=M", "+PROJ=UTM"), slices.Contains([]int{27700, 2154, 2056, 21781, 28992, 3035, 3006, 3067, 2193}, crs.epsg):
		crs.kind = projectedCRS
	}
	if !(crs.metres > 0) {
		crs.kind, crs.metres = unknownCRS, 1
	}
	return crs
}

// applyCRS gives x and y the metric of the file's reference system.
func (p *Positions) applyCRS() error {
	crs, name := p.crs, text.Quote(p.crs.name)
	if crs.epsg != 0 {
		name = "EPSG:" + strconv.Itoa(crs.epsg)
	}
	switch crs.kind {
	case geographicCRS:
		p.Metric = geometry.Globe
	case webMercatorCRS:
		p.Metric = geometry.Mercator
	case projectedCRS:
		p.Metric, p.scale = geometry.Plane, crs.metres
	default:
		beyondDegrees := false
		for at := range p.all() {
			beyondDegrees = beyondDegrees || geometry.Globe.Check(spatial.Point{X: at.X, Y: at.Y}) != ""
		}
		if p.in.Offset = crs.offset; !beyondDegrees {
			return p.in.Errorf("the reference system %s is not known, and its coordinates could be degrees or metres; "+
				"set `coordinates` to lon-lat, lat-lon or metres", name)
		}
		p.Metric = geometry.Plane
		p.in.Note("the reference system %s is not known, so its unit taken as the metre", name)
		return nil
	}
	p.in.Note("coordinates in %s", name)
	return nil
}
