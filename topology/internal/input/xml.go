package input

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
)

// Element is an XML element that is open, or has just closed.
type Element struct {
	Name       string
	Attributes []xml.Attr
	offset     int
	content    []byte // its own text
}

// Attribute returns the value of an attribute, or "".
func (e *Element) Attribute(name string) string {
	for _, a := range e.Attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// Text returns the element's own text, without blanks around it.
func (e *Element) Text() string { return strings.TrimSpace(string(e.content)) }

// Verbatim returns the element's own text, with the blanks around it.
func (e *Element) Verbatim() string { return string(e.content) }

// WalkXML calls opened and closed with the path from the root to each element.
// Entities are never expanded, and nothing outside the file is fetched.
func (in *Input) WalkXML(root string, opened, closed func(path []Element) error) error {
	tokens := xml.NewDecoder(strings.NewReader(in.File.Text))
	tokens.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	path := make([]Element, 0, MaxDepth)
	for {
		in.Offset = int(tokens.InputOffset())
		token, err := tokens.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return text.Errorf(in.File.Name, syntax.Line, "not valid XML: %.200s", syntax.Msg)
		}
		if err != nil {
			return in.Errorf("not valid XML: %.200v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(path) == 0 && token.Name.Local != root {
				if kind := xmlKind(token.Name); kind != "" {
					return in.UnreadKind(kind)
				}
				return in.Errorf("the XML starts with %s, but GraphML starts with <graphml>, KML with <kml> and Cooja with <simconf>",
					text.Quote(token.Name.Local))
			}
			if len(path) == MaxDepth {
				return in.Errorf("elements nest deeper than the limit of %d", MaxDepth)
			}
			path = path[:len(path)+1]
			e := &path[len(path)-1]
			*e = Element{token.Name.Local, token.Attr, in.Offset, e.content[:0]}
			err = opened(path)
		case xml.CharData:
			if len(path) > 0 {
				e := &path[len(path)-1]
				if len(e.content) > 0 || len(bytes.TrimSpace(token)) > 0 {
					e.content = append(e.content, token...)
				}
			}
		case xml.EndElement:
			in.Offset = path[len(path)-1].offset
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
	case name == "gexf", name == "gpx", name == "svg", name == "gxl", name == "html":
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
