//go:build !linux

package child

// GuardMemory does nothing where no ulimit holds a process's memory.
func GuardMemory() (status int, done bool, err error) { return 0, false, nil }
