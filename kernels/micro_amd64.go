//go:build !noasm

package kernels

import "golang.org/x/sys/cpu"

func acceleratedISAs() []ISA {
	var found []ISA
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			found = append(found, AVX512)
		}
		found = append(found, AVX2)
	}
	return found
}

func acceleratedMicro[T Float](isa ISA) *micro[T] {
	single := &micro[float32]{24, 4, gemmSubAVX2f32, gemmSetAVX2f32,
		combineAVX2f32, combineSquaresAVX2f32, dotsAVX2f32, dotsSquaresAVX2f32,
		&halfKernels[float32]{halveAVX2f32, combineHalvesAVX2f32, dotsHalvesAVX2f32}}
	double := &micro[float64]{12, 4, gemmSubAVX2f64, gemmSetAVX2f64,
		combineAVX2f64, combineSquaresAVX2f64, dotsAVX2f64, dotsSquaresAVX2f64, nil}
	if isa == AVX512 {
		single = &micro[float32]{48, 8, gemmSubAVX512f32, gemmSetAVX512f32,
			combineAVX512f32, combineSquaresAVX512f32, dotsAVX512f32, dotsSquaresAVX512f32,
			&halfKernels[float32]{halveAVX512f32, combineHalvesAVX512f32, dotsHalvesAVX512f32}}
		double = &micro[float64]{24, 8, gemmSubAVX512f64, gemmSetAVX512f64,
			combineAVX512f64, combineSquaresAVX512f64, dotsAVX512f64, dotsSquaresAVX512f64, nil}
	}
	if m, ok := any(single).(*micro[T]); ok {
		return m
	}
	return any(double).(*micro[T])
}
