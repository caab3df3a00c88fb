package newton

// Costs are counted in bytes streamed and not in seconds, so that a solve is repeatable.
const (
	// These are the flops in float32 that take as long as one byte.
	assemblyFlopsPerByte, factorFlopsPerByte = 9.0, 12.0
	bytesPerUpdate                           = 15.0
)

func (c Cost) toMake() float64 {
	flops := (c.AssemblyFlops/assemblyFlopsPerByte + c.FactorFlops/factorFlopsPerByte) * max(1, c.EntryBytes/4)
	return flops + c.AssemblyUpdates*bytesPerUpdate + 6*c.Bytes
}

// toSolve is the bytes that the two triangular solves read.
func (c Cost) toSolve() float64 {
	return 2 * c.Entries * c.EntryBytes
}

func (s *System) stepCost(factor Cost) float64 {
	return s.backend.ProductWork().Cost + factor.toSolve()
}

// priceInDouble is about what the current system would cost in float64, with the making of the tiles.
func (s *System) priceInDouble() float64 {
	const dearer, tileBytes, tilingSteps = 3, 12, 10
	return dearer*s.factor.cost.toMake() + (freshSteps+tilingSteps)*tileBytes*float64(s.config.Matrix.NonZeros())
}
