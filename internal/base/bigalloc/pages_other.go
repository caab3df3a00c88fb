//go:build !linux

package bigalloc

func adviseHugePages([]byte) {}
func mapPages(int) []byte    { return nil }
func unmapPages([]byte)      {}
