package benchmark

import "syscall"

func peakMemory() int64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // 0 stands for unknown
	return usage.Maxrss                                // bytes here, unlike on Linux
}
