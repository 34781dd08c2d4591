// Package regression holds only a test, which compares this build's results
// with stored ones: those of the release that brought each feature.
//
// Each file in testdata is a txtar archive of one small scenario, its input
// files, and under want/ its results. Only stored columns and the release's
// trace keys are compared, so new ones may be added freely. When a result is
// corrected, store the new value in a commit that says why:
//
//	go test ./internal/regression -run 'TestStoredResults/^NAME$' -update
//
// To add a case, write an archive without want/ and update it. With
// -program FILE the results come from that aggsim binary instead of this build.
package regression
