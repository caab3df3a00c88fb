//go:build !linux && !darwin && !windows

package benchmark

func peakMemory() int64 { return 0 }
