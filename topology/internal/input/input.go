// Package input is a network file while it is read: its text and options, the
// place that messages name, its fields and numbers, and the notes for its summary.
package input

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Input is shared by a reader and all parts of the decoder.
type Input struct {
	File    text.File
	Options Options
	Purpose Purpose
	Schema  *schema.Schema
	Numbers text.Numbers
	// Offset is that of what is being read, for messages.
	Offset int
	// Format names the kind of file in the summary.
	Format string
	// Fields are the columns and attributes met so far.
	Fields []*schema.Field

	hasOptions bool                        // users can set them for this file
	byName     [2]map[string]*schema.Field // of nodes and of links
	notes      []string                    // what was assumed
	ignored    []string                    // besides unused fields
}

// Options are topology.ReadOptions, already validated.
type Options struct {
	Format, Encoding, Columns, Decimal, MissingPositions, Coordinates, Comments, Sheet, Hidden string
}

// MaxDepth bounds nesting in XML, JSON and DOT.
const MaxDepth = 100

// OfText returns the options that package text applies.
func (o *Options) OfText() *text.Options {
	if o == nil {
		return nil
	}
	return &text.Options{Encoding: o.Encoding, Decimal: o.Decimal, Sheet: o.Sheet, SkipHidden: strings.EqualFold(o.Hidden, "skip")}
}

// Purpose is what a file is read for.
type Purpose uint8

// The purposes.
const (
	ForNetwork Purpose = iota
	ForTree
	ForDemands
	ForQuality
)

// New starts on a file. The options are nil for one beside a network, such as a
// table of weights, for which users can set none.
func New(file text.File, options *Options, purpose Purpose) (*Input, error) {
	o := *cmp.Or(options, &Options{})
	for _, value := range []*string{&o.Format, &o.Decimal, &o.MissingPositions, &o.Coordinates, &o.Comments} {
		*value = cmp.Or(strings.ToLower(*value), "auto")
	}
	s, err := schema.New(o.Columns)
	if err != nil {
		return nil, &text.Error{File: file.Name, Cause: err.Error()}
	}
	return &Input{
		File: file, Options: o, Purpose: purpose, Schema: s, Numbers: file.Numbers,
		hasOptions: options != nil, byName: [2]map[string]*schema.Field{{}, {}}, notes: file.Notes,
	}, nil
}

// Line returns the line of an offset.
func (in *Input) Line(offset int) int { return text.LineAt(in.File.Text, offset) }

// Errorf returns an error that names the line at hand.
func (in *Input) Errorf(format string, args ...any) error {
	return text.Errorf(in.File.Name, in.Line(in.Offset), format, args...)
}

// FileErrorf returns an error about the file as a whole.
func (in *Input) FileErrorf(format string, args ...any) error {
	return text.Errorf(in.File.Name, 0, format, args...)
}

// Advice chooses between naming an option, and a remedy for files that have none.
func (in *Input) Advice(withOptions, without string) string {
	if in.hasOptions {
		return withOptions
	}
	return without
}

// Grow doubles a full slice. On large ones append adds only a quarter, and so
// copies five times as much in all.
func Grow[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s))
}

// UnreadKind refuses a kind of file that is known and not read.
func (in *Input) UnreadKind(kind string) error {
	if kind == "YAML" {
		return in.FileErrorf("this is YAML, which is not read as a network; a scenario goes to `aggsim run`")
	}
	return in.FileErrorf("this file is in the %s format, which is not read; save it as GraphML, GeoJSON or a table", kind)
}

// Finish refuses what shows only after the whole file: a number that is still in doubt, and a column that never came.
func (in *Input) Finish() error {
	if number, offset := in.Numbers.Doubt(); number != "" {
		in.Offset = offset
		return in.Errorf("the mark in %s may be a decimal one or separate thousands; %s", text.Quote(number),
			in.Advice("set `decimal` to point or comma", "write it without a mark, or with a decimal point and four decimals"))
	}
	if len(in.Schema.Chosen) > 0 {
		return in.FileErrorf("`columns` names %s, which the file does not have", text.Quote(in.Schema.Chosen[0]))
	}
	return nil
}
