package experiment

// These let tests stand in for older and newer builds.
var (
	ThisBuild = thisBuild
	RunAs     = run
	MergeAs   = merge
)
