package matfile

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sort"
	"sync"

	"fuzzyrt/internal/format/inflate"
	"fuzzyrt/internal/format/raw"
)

// checkpointSpacing trades memory, 32 KiB a checkpoint, against inflating what nobody asked for.
const checkpointSpacing = 2 << 20

// v5Variable is a top-level element of a file of version 5 to 7. A compressed one is a single
// stream, so one pass outlines it and leaves checkpoints, from which any array is then inflated.
type v5Variable struct {
	stored     *io.SectionReader
	compressed bool
	bigEndian  bool
	fileSize   int64

	mutex       sync.Mutex
	outline     *Value
	checkpoints []inflate.Checkpoint
}

func byteOrder(bigEndian bool) binary.ByteOrder {
	if bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (f *File) openV5(ctx context.Context, source io.ReaderAt, bigEndian bool) error {
	var variables []*v5Variable
	for at, seen := int64(headerSize), 0; at < f.size; seen++ {
		if seen == maxVariables {
			return beyondLimit("it has more than %d variables", maxVariables)
		}
		v, next, err := f.locateV5(source, at, bigEndian)
		if err != nil {
			return err
		}
		switch name, err := v.readName(ctx); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			f.Skipped = append(f.Skipped, f.explain(fmt.Sprintf("the variable at byte %d", at), err))
		case name != "": // the nameless one holds the insides of objects
			f.Names, variables = append(f.Names, name), append(variables, v)
		}
		at = next
	}
	f.load = func(ctx context.Context, index int) (Value, error) { return variables[index].load(ctx) }
	return nil
}

func (f *File) locateV5(source io.ReaderAt, at int64, bigEndian bool) (v *v5Variable, next int64, err error) {
	var tag [tagSize]byte
	if at+tagSize > f.size {
		return nil, 0, errors.New("the file is cut short")
	}
	if n, err := source.ReadAt(tag[:], at); n < tagSize {
		return nil, 0, err
	}
	order := byteOrder(bigEndian)
	kind := elementType(order.Uint32(tag[:]))
	next = at + tagSize + int64(order.Uint32(tag[4:]))
	switch {
	case kind != miMatrix && kind != miCompressed:
		return nil, 0, fmt.Errorf("no variable starts at byte %d, where one should", at)
	case next > f.size:
		return nil, 0, fmt.Errorf("the file is cut short by at least %d bytes", next-f.size)
	case kind == miCompressed:
		at += tagSize
	}
	stored := io.NewSectionReader(source, at, next-at)
	return &v5Variable{stored: stored, compressed: kind == miCompressed, bigEndian: bigEndian, fileSize: f.size}, next, nil
}

func (v *v5Variable) newParser(ctx context.Context, scratch *raw.Scratch) *v5Parser {
	p := &v5Parser{ctx: ctx, variable: v, order: byteOrder(v.bigEndian), inlineBudget: inlineBudget, end: 1 << 33}
	if v.compressed {
		scratch.Inflater.Reset(v.stored)
		scratch.Inflater.Record(checkpointSpacing)
		p.stream = &scratch.Inflater
	} else {
		section := io.NewSectionReader(v.stored, 0, v.stored.Size())
		p.stream = plainStream{bufio.NewReader(section), section}
	}
	return p
}

func (v *v5Variable) readName(ctx context.Context) (name string, err error) {
	err = raw.WithScratch(func(scratch *raw.Scratch) error {
		p := v.newParser(ctx, scratch)
		if size := p.matrixTag(); size > 0 {
			p.end = p.pos + size
			name = p.arrayHeader().name
		}
		return p.err
	})
	return name, err
}

func (v *v5Variable) load(ctx context.Context) (Value, error) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if v.outline != nil {
		return *v.outline, nil
	}
	var outline Value
	err := raw.WithScratch(func(scratch *raw.Scratch) error {
		p := v.newParser(ctx, scratch)
		if outline = p.matrix(0); p.err != nil || !v.compressed {
			return p.err
		}
		p.meter.End()
		v.checkpoints = scratch.Inflater.Checkpoints()
		return scratch.Inflater.Finish()
	})
	if err == nil {
		v.outline = &outline
	}
	return outline, err
}

// scan visits count numbers that start at an offset of the inflated variable.
func (v *v5Variable) scan(ctx context.Context, offset int64, count, size int, visit func(raw.Run)) error {
	if !v.compressed {
		return raw.ScanPlain(ctx, v.stored, offset, count, size, visit)
	}
	checkpointAfter := func(at int64) int {
		return sort.Search(len(v.checkpoints), func(i int) bool { return v.checkpoints[i].Offset() > at })
	}
	// Each job takes the numbers that begin between one checkpoint and the next.
	firstNumber := func(checkpoint int) int {
		if checkpoint == len(v.checkpoints) {
			return count
		}
		return min(count, (int(max(0, v.checkpoints[checkpoint].Offset()-offset))+size-1)/size)
	}
	first, end := checkpointAfter(offset)-1, checkpointAfter(offset+int64(count-1)*int64(size))
	return raw.Parallel(ctx, end-first, func(job int, scratch *raw.Scratch) error {
		checkpoint := &v.checkpoints[first+job]
		at, stop := firstNumber(first+job), firstNumber(first+job+1)
		scratch.Inflater.Resume(v.stored, checkpoint)
		if _, err := scratch.Inflater.Discard(int(offset-checkpoint.Offset()) + at*size); err != nil {
			return err
		}
		for at < stop {
			data := scratch.Buffer(min(raw.PieceSize, (stop-at)*size))
			if _, err := io.ReadFull(&scratch.Inflater, data); err != nil {
				return err
			}
			visit(raw.Packed(at, data, size))
			at += len(data) / size
		}
		return nil
	})
}

// plainStream reads an uncompressed variable, and seeks over what it discards.
type plainStream struct {
	*bufio.Reader
	section *io.SectionReader
}

func (s plainStream) Discard(n int) (int, error) {
	if n <= s.Buffered() {
		return s.Reader.Discard(n)
	}
	_, err := s.section.Seek(int64(n-s.Buffered()), io.SeekCurrent)
	s.Reset(s.section)
	return n, err
}
