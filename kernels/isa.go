package kernels

// ISA names a set of micro-kernels.
type ISA string

// The instruction sets.
const (
	AVX512   ISA = "avx512"
	AVX2     ISA = "avx2"
	Portable ISA = "portable"
)

// Available lists the instruction sets that this processor and build can run, fastest first.
func Available() []ISA { return append(acceleratedISAs(), Portable) }

// Float is a precision that the kernels come in.
type Float interface{ float32 | float64 }

// Config says how kernels run.
type Config struct {
	ISA     ISA // one of Available
	Threads int
}

func (c Config) workers() int { return max(1, c.Threads) }
