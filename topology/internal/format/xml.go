package format

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
)

// maxDepth bounds nesting in XML, JSON and DOT.
const maxDepth = 100

// element is an XML element that is open, or has just closed.
type element struct {
	name       string
	attributes []xml.Attr
	offset     int
	content    []byte // its own text
}

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) text() string { return strings.TrimSpace(string(e.content)) }

// walkXML calls opened and closed with the path from the root to each element.
// Entities are never expanded, and nothing outside the file is fetched.
func (d *decoder) walkXML(root string, opened, closed func(path []element) error) error {
	tokens := xml.NewDecoder(strings.NewReader(d.file.Text))
	tokens.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	path := make([]element, 0, maxDepth)
	for {
		d.offset = int(tokens.InputOffset())
		token, err := tokens.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return text.Errorf(d.file.Name, syntax.Line, "not valid XML: %.200s", syntax.Msg)
		}
		if err != nil {
			return d.errorf("not valid XML: %.200v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(path) == 0 && token.Name.Local != root {
				if kind := xmlKind(token.Name); kind != "" {
					return d.unreadKind(kind)
				}
				return d.errorf("the XML starts with %s, but GraphML starts with <graphml> and Cooja with <simconf>", text.Quote(token.Name.Local))
			}
			if len(path) == maxDepth {
				return d.errorf("elements nest deeper than the limit of %d", maxDepth)
			}
			path = path[:len(path)+1]
			e := &path[len(path)-1]
			*e = element{token.Name.Local, token.Attr, d.offset, e.content[:0]}
			err = opened(path)
		case xml.CharData:
			if len(path) > 0 {
				e := &path[len(path)-1]
				if len(e.content) > 0 || len(bytes.TrimSpace(token)) > 0 {
					e.content = append(e.content, token...)
				}
			}
		case xml.EndElement:
			d.offset = path[len(path)-1].offset
			err = closed(path)
			path = path[:len(path)-1]
		}
		if err != nil {
			return err
		}
	}
}

// xmlKind names the kinds of XML that are known by their root, and not read.
func xmlKind(root xml.Name) string {
	switch name := strings.ToLower(root.Local); {
	case name == "gexf", name == "kml", name == "gpx", name == "svg", name == "gxl", name == "html":
		return strings.ToUpper(name)
	case name == "osm":
		return "OpenStreetMap XML"
	case name == "mxfile", name == "mxgraphmodel":
		return "draw.io"
	case name == "workbook":
		return "Excel 2003 XML"
	case name == "featurecollection":
		return "Geography Markup Language"
	case strings.Contains(root.Space, "sndlib"):
		return "SNDlib XML"
	case strings.Contains(root.Space, "XGMML"):
		return "XGMML"
	}
	return ""
}
