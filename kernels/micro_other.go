//go:build !amd64 || noasm

package kernels

func acceleratedISAs() []ISA { return nil }

func acceleratedMicro[T Float](ISA) *micro[T] { return portableMicro[T]() }
