//go:build !linux

package machine

// Other systems have no such limits, or do not hold mapped memory to them.
func processMemory() int64 { return Unlimited }
