package experiment

import (
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
)

// corrections lists every change, since the first release, to what an existing
// scenario computes: a fixed fault, a tighter bound, a better search. A results
// folder records which of them each row has, and offers to run the others again.
//
// Add an entry at the end, in the commit that makes the change. Never remove one
// or change its ID. A new key or column needs no entry.
func corrections() []store.Correction {
	return []store.Correction{}
}

func thisBuild() store.Build {
	return store.Build{Columns: column.Names(), Corrections: corrections()}
}
