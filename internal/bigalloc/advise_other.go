//go:build !linux

package bigalloc

func adviseHugePages([]byte) {}
