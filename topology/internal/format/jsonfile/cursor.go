package jsonfile

import (
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/format/tables"
	"github.com/aggsim/aggsim/topology/internal/input"
)

// cursor steps through JSON from some offset of a file. It returns pieces
// of the file's own text where it can, and so allocates little.
type cursor struct {
	*jsontext.Decoder
	source string
	base   int
	// types, if set, learns which scalars are numbers and which are strings.
	types *text.Numbers
}

// errStop ends a look ahead.
var errStop = errors.New("stop")

func newCursor(source string, offset int) cursor {
	return cursor{Decoder: jsontext.NewDecoder(strings.NewReader(source[offset:])), source: source, base: offset}
}

func isCollection(kind jsontext.Kind) bool { return kind == '[' || kind == '{' }

// end returns the offset after what has been read.
func (c *cursor) end() int { return c.base + int(c.InputOffset()) }

func (c *cursor) nextOffset() int {
	return len(c.source) - len(strings.TrimLeft(c.source[c.end():], " \t\n,:"))
}

// each calls read for each member of the array or object that comes next, with
// its key if it has one. Each call must consume one value.
func (c *cursor) each(read func(key string) error) error {
	open, err := c.ReadToken()
	if err != nil {
		return err
	}
	isObject := open.Kind() == '{'
	for next := c.PeekKind(); next != ']' && next != '}' && next != 0; next = c.PeekKind() {
		key := ""
		if isObject {
			if key, err = c.scalar(); err != nil {
				return err
			}
		}
		if err := read(key); err != nil {
			return err
		}
	}
	_, err = c.ReadToken()
	return err
}

// hasMember looks ahead for a member of the object at offset.
func (c *cursor) hasMember(offset int, matches func(key string, kind jsontext.Kind) bool) bool {
	ahead := newCursor(c.source, offset)
	return ahead.PeekKind() == '{' && errors.Is(ahead.each(func(key string) error {
		if matches(key, ahead.PeekKind()) {
			return errStop
		}
		return ahead.SkipValue()
	}), errStop)
}

// raw returns the text of the next value.
func (c *cursor) raw() (string, error) {
	start := c.nextOffset()
	if err := c.SkipValue(); err != nil {
		return "", err
	}
	return c.source[start:c.end()], nil
}

// scalar returns a string, number or truth value as text, and null as "".
func (c *cursor) scalar() (string, error) {
	value, err := c.ReadValue()
	if err != nil || value.Kind() == 'n' {
		return "", err
	}
	raw := c.source[c.end()-len(value) : c.end()]
	if c.types != nil && raw[0] == '"' {
		c.types.SetType(strings.TrimSpace(raw[1:len(raw)-1]), true)
	} else if c.types != nil {
		c.types.SetType(raw, false)
	}
	switch {
	case raw[0] != '"':
		return raw, nil
	case !strings.Contains(raw, `\`):
		return raw[1 : len(raw)-1], nil
	}
	unquoted, err := jsontext.AppendUnquote(nil, value)
	return string(unquoted), err
}

// id returns a scalar, or an array as Python prints a tuple: (0, 'a'). That is
// how NetworkX spells the same node in its other formats.
func (c *cursor) id() (string, error) {
	if c.PeekKind() != '[' || c.StackDepth() >= input.MaxDepth {
		return c.scalar()
	}
	var parts []string
	err := c.each(func(string) error {
		isText := c.PeekKind() == '"'
		part, err := c.id()
		if isText {
			part = "'" + part + "'"
		}
		parts = append(parts, part)
		return err
	})
	if len(parts) == 1 {
		parts[0] += ","
	}
	return "(" + strings.Join(parts, ", ") + ")", err
}

// scalarRows yields the arrays in the array at offset, as long as they hold scalars alone.
func (c *cursor) scalarRows(offset int) tables.RowSeq {
	return func(yield func(int, []string) bool) {
		ahead := newCursor(c.source, offset)
		ahead.types = c.types
		var cells []string
		_ = ahead.each(func(string) error { // the real pass reports faults
			start := ahead.nextOffset()
			if cells = cells[:0]; ahead.PeekKind() != '[' {
				return errStop
			}
			err := ahead.each(func(string) error {
				if ahead.PeekKind() == '{' {
					return ahead.SkipValue()
				}
				cell, err := ahead.id()
				cells = append(cells, cell)
				return err
			})
			if err != nil || !yield(start, cells) {
				return errStop
			}
			return nil
		})
	}
}
