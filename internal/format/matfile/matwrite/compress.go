package matwrite

import (
	"bufio"
	"context"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
)

// spoolLimit is the most compressed data that is held in memory.
const spoolLimit = 256 << 20

// spool counts what is written to it, and keeps it for as long as it is within the limit.
type spool struct {
	limit, size int64
	chunks      [][]byte
}

func (s *spool) Write(data []byte) (int, error) {
	if s.size += int64(len(data)); s.size <= s.limit {
		s.chunks = append(s.chunks, slices.Clone(data))
	} else {
		s.chunks = nil
	}
	return len(data), nil
}

// writeCompressed writes a variable's compressed length and then its data, to a writer that need
// not seek. A variable too long to hold is compressed twice, which gives the same bytes.
func writeCompressed(ctx context.Context, w io.Writer, variable Field, limit int64) error {
	held := spool{limit: limit}
	if err := compress(ctx, &held, variable); err != nil {
		return err
	}
	// Deflate can make data a little longer, and the length must still fit the tag.
	if err := (Options{Oversize: true}).CheckSize(variable.Name, held.size); err != nil {
		return err
	}
	if _, err := w.Write(tag(typeCompressed, held.size)); err != nil {
		return err
	}
	if held.size > limit {
		return compress(ctx, w, variable)
	}
	for _, chunk := range held.chunks {
		if _, err := w.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}

func compress(ctx context.Context, w io.Writer, variable Field) error {
	// The deflater writes a few hundred bytes at a time.
	buffered := bufio.NewWriterSize(w, 1<<18)
	deflater, err := zlib.NewWriterLevel(buffered, zlib.BestSpeed)
	if err != nil {
		return err
	}
	if err := writePlain(ctx, deflater, variable); err != nil {
		return err
	}
	if err := deflater.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}
