// Package reproduce repeats published experiments, measures published theorems,
// and says of each claim whether it holds.
package reproduce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios"
)

// Study is one experiment, with its figures and claims.
type Study struct {
	// Name is also that of the study's built-in scenario, if it has one.
	Name  string
	Title string
	// Source names the paper.
	Source string

	run func(context.Context, *lab) (*findings, error)
}

const goelEstrin = "Goel and Estrin (2003)"

// Studies returns all studies, in the order of the report.
func Studies() []Study {
	return []Study{
		{"atomic", "Figure 1: the atomic functions", goelEstrin, atomic},
		{"theorems", "Theorems 3.3 and 3.7: the bound of 1 + log k", goelEstrin, theorems},
		{"appendix", "Appendix A: k between the powers of two", goelEstrin, appendix},
		{"lemmas", "The lemmas, phase by phase", goelEstrin, lemmas},
		{"derandomized", "Section 4: the estimator and the deterministic plan", goelEstrin, derandomized},
		{"worst-case", "Where the simple trees fail", goelEstrin, worstCase},
		{"random-fields", "Where the simple trees do well", goelEstrin, randomFields},
		{"floor", "The best possible single tree", goelEstrin, floorStudy},
		{"leach", "LEACH's lifetime table", "Heinzelman, Chandrakasan and Balakrishnan (2000)", leach},
		{"leach-clusters", "LEACH's best number of clusters", "Heinzelman, Chandrakasan and Balakrishnan (2002)", leachClusters},
		{"sep", "SEP against LEACH", "Smaragdakis, Matta and Bestavros (2004)", sep},
		{"pegasis", "PEGASIS against LEACH", "Lindsey and Raghavendra (2002)", pegasis},
		{"pedap", "PEDAP against LEACH and PEGASIS", "Tan and Körpeoğlu (2003)", pedap},
		{"krishnamachari", "Transmissions saved by aggregation", "Krishnamachari, Estrin and Wicker (2002)", krishnamachari},
		{"intanagonwiwat", "The greedy tree as density grows", "Intanagonwiwat, Estrin, Govindan and Heidemann (2002)", intanagonwiwat},
		{"khuller", "Stretch against weight", "Khuller, Raghavachari and Young (1995)", khuller},
	}
}

// Select returns the named studies in the order of [Studies]. The name "all" stands for every one.
func Select(names ...string) ([]Study, error) {
	valid, wanted := []string{"all"}, map[string]bool{}
	for _, s := range Studies() {
		valid = append(valid, s.Name)
	}
	for _, name := range names {
		name = strings.ToLower(name)
		if !slices.Contains(valid, name) {
			return nil, errors.New(option.Unknown("study", name, valid))
		}
		wanted[name] = true
	}
	return slices.DeleteFunc(Studies(), func(s Study) bool { return !wanted["all"] && !wanted[s.Name] }), nil
}

// Options say how to run studies.
type Options struct {
	// Dir is the folder for the results.
	Dir string
	// Full takes five times the samples.
	Full bool
	// Workers is how many cores to use; 0 means all. It never changes a result.
	Workers int
	// Starting, if set, is called before each study.
	Starting func(Study)

	// shrink holds overrides for each scenario, which make it small enough for a test.
	shrink map[string][]scenarios.Override
}

// Run carries out studies, and writes claims.csv, report.html, figures/, data/
// and experiments/ into the folder. A claim that fails is a result, not an error.
func Run(ctx context.Context, studies []Study, o Options) ([]Claim, error) {
	if o.Dir == "" {
		return nil, errors.New("name a folder for the results")
	}
	o.Workers = cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0))
	if err := claimFolder(o.Dir); err != nil {
		return nil, err
	}
	var sections []section
	var claims []Claim
	for _, s := range studies {
		if o.Starting != nil {
			o.Starting(s)
		}
		found, err := s.carryOut(ctx, o)
		if err != nil {
			return nil, fmt.Errorf("study %s: %w", s.Name, err)
		}
		sections, claims = append(sections, section{s, found}), append(claims, found.Claims...)
	}
	if err := writeClaims(filepath.Join(o.Dir, claimsFile), claims); err != nil {
		return nil, err
	}
	return claims, writeReport(filepath.Join(o.Dir, reportFile), sections, o.Full)
}

func (s Study) carryOut(ctx context.Context, o Options) (*findings, error) {
	if s.run == nil {
		return nil, errors.New("it is not one of Studies")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	found, err := s.run(ctx, &lab{Options: o, name: s.Name})
	if err != nil {
		return nil, err
	}
	for i := range found.Claims {
		found.Claims[i].Study, found.Claims[i].Source = s.Name, s.Source
	}
	for _, f := range found.Figures {
		if err := f.save(o.Dir); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// findings are what a study hands to the report.
type findings struct {
	// Method says what was run, and Remarks what the numbers mean.
	Method  string
	Remarks []string
	Figures []figure
	Claims  []Claim
}
