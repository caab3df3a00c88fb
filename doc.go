// Package fuzzyrt plans radiotherapy fluence for ranked criteria or fuzzy dose goals, and proves how close
// each solve is to its optimum. It is research software, not a medical device.
//
// [Open] a case, [ReadProtocol] its goals, and [Solve] for a [Plan]. [Plan.Criteria] is its scorecard.
//
// Structs may gain fields, so write their literals with field names.
package fuzzyrt
