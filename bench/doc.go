// Package bench holds the benchmark of the whole process and, in peers, the scripts that give the
// same case to other solvers. It has no API; docs/benchmarks.md says how to run both.
package bench
