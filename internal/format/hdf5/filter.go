package hdf5

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"fuzzyrt/internal/format/raw"
)

type filter int

const (
	deflateFilter  filter = 1
	shuffleFilter  filter = 2
	fletcherFilter filter = 3

	fletcherSize = 4
)

var errChunkSize = errors.New("its size is not the declared one")

// filters returns a dataset's pipeline, in the order in which it was applied.
func (o *Object) filters() ([]filter, error) {
	c := o.find(filtersMessage, "filter pipeline")
	if c == nil {
		return nil, nil
	}
	version, count := c.int(1), c.int(1)
	if version == 1 {
		c.take(6)
	}
	var pipeline []filter
	for range count {
		id, nameSize := filter(c.int(2)), 0
		if version == 1 || id >= 256 {
			nameSize = c.int(2)
		}
		c.take(2)
		values := c.int(2)
		name := untilZero(c.take(nameSize))
		if version == 1 {
			values = padded(values, 2)
		}
		c.take(4 * values)
		if !c.require(!slices.Contains(pipeline, id)) {
			break
		}
		if id < deflateFilter || id > fletcherFilter {
			return nil, unsupported(fmt.Sprintf("the filter %d %q", id, name))
		}
		pipeline = append(pipeline, id)
	}
	return pipeline, c.err
}

// unfilter reads a chunk and undoes the pipeline. The result lies in the scratch memory.
func (g *chunkGrid) unfilter(ctx context.Context, c chunk, scratch *raw.Scratch) ([]byte, error) {
	data := scratch.Buffer(int(c.size))
	if n, err := g.object.file.source.ReadAt(data, int64(c.at)); n < len(data) {
		return nil, err
	}
	applied := func(i int) bool { return c.skipped>>i&1 == 0 }
	for i, f := range slices.Backward(g.filters) {
		var err error
		switch {
		case !applied(i):
		case f == deflateFilter:
			size := g.tileSize
			if k := slices.Index(g.filters[:i], fletcherFilter); k >= 0 && applied(k) {
				size += fletcherSize
			}
			data, err = inflateChunk(ctx, data, size, scratch)
		case f == shuffleFilter:
			data = unshuffle(scratch.Buffer(len(data)), data, g.Type.size)
		case f == fletcherFilter:
			end := len(data) - fletcherSize
			if end < 0 || !fletcherMatches(data[:end], binary.LittleEndian.Uint32(data[end:])) {
				return nil, errors.New("it fails its checksum")
			}
			data = data[:end]
		}
		if err != nil {
			return nil, err
		}
	}
	if len(data) != g.tileSize {
		return nil, errChunkSize
	}
	return data, nil
}

func inflateChunk(ctx context.Context, stream []byte, size int, scratch *raw.Scratch) ([]byte, error) {
	scratch.Inflater.Reset(io.NewSectionReader(bytes.NewReader(stream), 0, int64(len(stream))))
	data := scratch.Buffer(size)
	for done := 0; done < size; {
		n, err := scratch.Inflater.Read(data[done:])
		if errors.Is(err, io.EOF) {
			return nil, errChunkSize
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		done += n
	}
	return data, scratch.Inflater.Finish()
}

// unshuffle puts together the elements whose bytes were sorted by significance.
func unshuffle(into, planes []byte, elementSize int) []byte {
	count := len(planes) / elementSize
	for k := range elementSize {
		for i, b := range planes[k*count:][:count] {
			into[i*elementSize+k] = b
		}
	}
	copy(into[count*elementSize:], planes[count*elementSize:])
	return into
}
