// Package invariants holds only tests. They run random combinations of
// settings, and check the relations that must hold between the results, and
// the physical laws that hold in any run, however overloaded or broken.
//
// Kinds and named options are drawn from the project's own lists, so a new MAC,
// radio or protocol is covered without a change here. A new numeric key needs a
// line in numericOptions. A failure prints its scenario, and a longer search is:
//
//	go test ./internal/invariants -first 1000 -cases 2000
package invariants
