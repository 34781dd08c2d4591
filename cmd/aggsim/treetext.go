package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/table"
)

// maxLinksPrinted bounds a bill of cables on the terminal; --out and --json have every link.
const maxLinksPrinted = 200

func (trees *forest) print(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	fmt.Fprintln(out, table.Printable(describe(trees.problem)))
	tables := []table.Table{trees.costs()}
	if trees.bounds != nil {
		tables = append(tables, trees.ratios())
	}
	for _, t := range trees.trees {
		if catalogue, ok := trees.catalogue(t); ok {
			tables = append(tables, trees.bill(t, catalogue))
		}
	}
	for _, t := range tables {
		fmt.Fprintln(out)
		_ = t.Write(out, "text")
	}
	return out.Flush()
}

// amount writes a cost to seven digits, without trailing zeros.
func amount(x float64) string {
	rounded, _ := strconv.ParseFloat(table.Rounded(x, 7), 64) // Rounded writes a number
	return table.Number(rounded)
}

func (trees *forest) costs() table.Table {
	costs := table.Table{Title: "Cost", Header: []string{"strategy", "links"}, Labels: 1}
	bound := []string{"optimum, at least", ""}
	for _, f := range trees.functions {
		costs.Header, bound = append(costs.Header, f.Name()), append(bound, "")
		if lower, ok := trees.lower[f.Name()]; ok {
			bound[len(bound)-1] = amount(lower)
		}
	}
	costs.Header, bound = append(costs.Header, "depth", "children"), append(bound, "", "")
	for _, t := range trees.trees {
		row := []string{t.name(len(trees.functions)), strconv.Itoa(len(trees.hops(t)))}
		for _, f := range trees.functions {
			row = append(row, amount(t.profile.Cost(f)))
		}
		costs.Rows = append(costs.Rows, append(row, strconv.Itoa(t.plan.Depth()), strconv.Itoa(t.plan.MaxChildren())))
	}
	if trees.bounds != nil {
		costs.Rows = append(costs.Rows, bound)
	} else {
		costs.Footer = "--certify proves how near these are to the optimum."
	}
	return costs
}

func (trees *forest) ratios() table.Table {
	ratios := table.Table{
		Title:  "Proven ratio to the optimum: at most, for each function; then the worst over all concave functions",
		Header: []string{"strategy"}, Labels: 1,
	}
	for _, f := range trees.functions {
		ratios.Header = append(ratios.Header, f.Name())
	}
	ratios.Header = append(ratios.Header, "worst at_least", "worst at_most", "worst M")
	for _, t := range trees.trees {
		row := []string{t.name(len(trees.functions))}
		for _, f := range trees.functions {
			row = append(row, "")
			if ratio, ok := trees.ratio(t, f); ok {
				row[len(row)-1] = table.Up(ratio)
			}
		}
		c := t.certificate
		ratios.Rows = append(ratios.Rows, append(row, table.Down(c.AtLeast), table.Up(c.AtMost), strconv.Itoa(c.WorstM)))
	}
	if trees.floor > 1 {
		ratios.Footer = "No tree can have a worst ratio below " + table.Down(trees.floor) + "."
	}
	return ratios
}

// bill lists what to buy for each link of a tree.
func (trees *forest) bill(t builtTree, catalogue aggregation.Function) table.Table {
	network, hops := trees.problem.Network(), trees.hops(t)
	bill := table.Table{
		Title: "Cables of " + t.name(len(trees.functions)), Header: []string{"link", "length", "load", "cable", "price"}, Labels: 1,
	}
	for _, h := range hops[:min(len(hops), maxLinksPrinted)] {
		link := network.ID(h.Child) + " -> " + network.ID(h.Parent)
		bill.Rows = append(bill.Rows, []string{link, amount(h.Cost), strconv.Itoa(h.Load), h.Cable, amount(h.Cost * catalogue.At(h.Load))})
	}
	if len(hops) > maxLinksPrinted {
		bill.Footer = fmt.Sprintf("… and %d more links; --out and --json have them all.\n", len(hops)-maxLinksPrinted)
	}
	bill.Footer += "Total price " + amount(t.profile.Cost(catalogue))
	if ratio, ok := trees.ratio(t, catalogue); ok {
		bill.Footer += fmt.Sprintf("; no network costs less than %s, so the proven gap is at most %.2f%%",
			amount(trees.lower[catalogue.Name()]), max(0, math.Ceil((ratio-1)*1e4-1e-4))/100)
	}
	bill.Footer += "."
	return bill
}
