package document

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Limits on a document, counted after its aliases are expanded.
const (
	MaxBytes  = 4 << 20
	maxValues = 500_000
	maxDepth  = 32
	maxKeys   = 1000
)

// Parse reads the YAML text of a file.
func Parse(file, text string) (*Value, error) { return parse(file, withPlainSpaces(text), true) }

// withPlainSpaces replaces the no-break spaces that text from a web page has in
// its indentation and after its keys. YAML would take them as part of a key.
func withPlainSpaces(text string) string {
	const noBreakSpace = "\u00a0"
	if !strings.Contains(text, noBreakSpace) {
		return text
	}
	return regexp.MustCompile(`(?m)^[- \x{a0}]*([\w.-]+:[ \x{a0}]*)?`).ReplaceAllStringFunc(text, func(start string) string {
		return strings.ReplaceAll(start, noBreakSpace, " ")
	})
}

// ParseFlag reads YAML that was given on the command line, and so has no lines.
func ParseFlag(flag, text string) (*Value, error) { return parse(flag, text, false) }

type converter struct {
	file   string
	lines  bool
	values int
}

func parse(file, text string, lines bool) (*Value, error) {
	c := &converter{file: file, lines: lines}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &Value{Origin: c.origin(1)}
	for {
		var node yaml.Node
		if err := decoder.Decode(&node); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, c.syntaxError(err, text)
		}
		value, err := c.convert(node.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case value.Shape == Null:
		case root.Shape != Null:
			return nil, value.Errorf("a second YAML document starts here; a file holds one scenario")
		default:
			root = value
		}
	}
}

func (c *converter) origin(line int) Origin {
	if !c.lines {
		line = 0
	}
	return Origin{c.file, line}
}

func (c *converter) syntaxError(err error, text string) error {
	cause, line := strings.TrimPrefix(err.Error(), "yaml: "), 1
	if m := regexp.MustCompile(`^line (\d+): (.*)`).FindStringSubmatch(cause); m != nil {
		line, _ = strconv.Atoi(m[1])
		cause = m[2]
	} else if m := regexp.MustCompile(`^unknown anchor '(.*)'`).FindStringSubmatch(cause); m != nil {
		before, _, _ := strings.Cut(text, "*"+m[1])
		line += strings.Count(before, "\n")
	}
	if tab := regexp.MustCompile(`(?m)^ *\t\s*[^\s#]`).FindStringIndex(text); tab != nil {
		if at := 1 + strings.Count(text[:tab[0]], "\n"); at >= line-1 && at <= line+1 {
			line, cause = at, "indent with spaces, not tabs"
		}
	}
	if fence := regexp.MustCompile("(?m)^```").FindStringIndex(text); fence != nil {
		line, cause = 1+strings.Count(text[:fence[0]], "\n"), "remove the ``` lines, which belong to Markdown"
	}
	return c.origin(line).Errorf("not valid YAML: %s", cause)
}

func (c *converter) convert(node *yaml.Node, depth int) (*Value, error) {
	v := &Value{Origin: c.origin(node.Line)}
	if c.values++; c.values > maxValues {
		return nil, v.Errorf("the scenario has more than %d values once its aliases are expanded", maxValues)
	}
	if depth > maxDepth {
		return nil, v.Errorf("values nest more than %d deep, or an alias holds itself", maxDepth)
	}
	switch node.Kind {
	case yaml.AliasNode:
		return c.convert(node.Alias, depth+1)
	case yaml.SequenceNode:
		v.Shape = List
		for _, child := range node.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			v.Items = append(v.Items, item)
		}
	case yaml.MappingNode:
		v.Shape = Map
		return v, c.fillMap(v, node, depth)
	default:
		if node.Tag != "!!null" {
			v.Shape, v.Text = Scalar, node.Value
			v.Quoted = node.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0
		}
	}
	return v, nil
}

func (c *converter) fillMap(v *Value, node *yaml.Node, depth int) error {
	var inherited []Entry
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, err := c.convert(node.Content[i], depth+1)
		if err != nil {
			return err
		}
		value, err := c.convert(node.Content[i+1], depth+1)
		if err != nil {
			return err
		}
		switch earlier := v.find(key.Text); {
		case key.Shape != Scalar:
			return key.Errorf("a key must be a name, not %s", key.Describe())
		case node.Content[i].Tag == "!!merge":
			for _, parent := range value.AsList() {
				if parent.Shape != Map {
					return key.Errorf("<< merges maps, not %s", parent.Describe())
				}
				inherited = append(inherited, parent.Entries...)
			}
		case earlier >= 0:
			return key.Errorf("the key %q is given twice; it is also on line %d", key.Text, v.Entries[earlier].Line)
		default:
			v.Entries = append(v.Entries, Entry{key.Origin, key.Text, value})
		}
		if len(v.Entries)+len(inherited) > maxKeys {
			return key.Errorf("a map has more than %d keys", maxKeys)
		}
	}
	for _, e := range inherited {
		if v.find(e.Key) < 0 {
			v.Entries = append(v.Entries, e)
		}
	}
	return nil
}
