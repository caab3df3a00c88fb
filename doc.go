// Package fuzzyrt plans radiotherapy fluence from fuzzy dose goals, and proves how close each plan
// is to the optimum. It is research software, not a medical device.
//
// [Open] a case, [ReadProtocol] its goals, and [Solve] for a [Plan].
//
// Structs may gain fields, so write their literals with field names.
package fuzzyrt
