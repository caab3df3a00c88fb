package raw

import (
	"context"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/format/inflate"
)

// PieceSize is how many bytes to handle at a time, so that they stay in the cache.
const PieceSize = 128 << 10

// Scratch is the working memory of one goroutine.
type Scratch struct {
	Inflater inflate.Reader
	buffers  [2][]byte
	turn     int
}

// Buffer returns n bytes that do not overlap those of the call before.
func (s *Scratch) Buffer(n int) []byte {
	s.turn ^= 1
	if cap(s.buffers[s.turn]) < n {
		s.buffers[s.turn] = make([]byte, max(n, PieceSize))
	}
	return s.buffers[s.turn][:n]
}

var scratches = sync.Pool{New: func() any { return new(Scratch) }}

// WithScratch lends working memory to use.
func WithScratch(use func(*Scratch) error) error {
	scratch := scratches.Get().(*Scratch)
	defer scratches.Put(scratch)
	return use(scratch)
}

// Parallel does the jobs 0 to n-1 on up to GOMAXPROCS goroutines, until one fails or ctx ends.
func Parallel(ctx context.Context, n int, do func(job int, scratch *Scratch) error) error {
	workers := min(n, runtime.GOMAXPROCS(0))
	// Neighbouring jobs fill neighbouring memory; in batches, workers do not fault on the same pages.
	batch := max(1, min(64, n/(16*max(1, workers))))
	var failure atomic.Pointer[error]
	parallel.Each(workers, (n+batch-1)/batch, func(_, i int) {
		err := WithScratch(func(scratch *Scratch) (err error) {
			for job := i * batch; job < min(n, (i+1)*batch) && err == nil && failure.Load() == nil; job++ {
				if err = ctx.Err(); err == nil {
					err = do(job, scratch)
				}
			}
			return err
		})
		if err != nil {
			failure.CompareAndSwap(nil, &err)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// ScanPlain visits count uncompressed elements that lie side by side from offset on.
func ScanPlain(ctx context.Context, source io.ReaderAt, offset int64, count, elementSize int, visit func(Run)) error {
	perJob := max(1, PieceSize/elementSize)
	return Parallel(ctx, (count+perJob-1)/perJob, func(job int, scratch *Scratch) error {
		at := job * perJob
		data := scratch.Buffer(min(perJob, count-at) * elementSize)
		if n, err := source.ReadAt(data, offset+int64(at)*int64(elementSize)); n < len(data) {
			return err
		}
		visit(Packed(at, data, elementSize))
		return nil
	})
}

// ScanBytes is the Scan of elements that are already in memory.
func ScanBytes(data []byte, elementSize int) func(context.Context, func(Run)) error {
	return func(ctx context.Context, visit func(Run)) error {
		visit(Packed(0, data, elementSize))
		return ctx.Err()
	}
}
