package hdf5

import (
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/format/inflate"
	"fuzzyrt/internal/format/raw"
)

// chunk is one stored tile of a dataset.
type chunk struct {
	at      Address
	size    uint64
	skipped uint32 // a bit for each filter that was not applied
}

// chunkGrid is a dataset cut into equal tiles, which overhang its far edges.
type chunkGrid struct {
	*Dataset
	tile     []int // a tile's extent in each dimension
	across   []int // tiles in each dimension
	tileSize int   // in bytes, unfiltered
	filters  []filter
	chunks   []chunk // in row-major order
}

// readChunks reads the rest of a chunked layout message, and the index that it points to.
func (d *Dataset) readChunks(ctx context.Context, c *cursor, version, rank int) (*chunkGrid, error) {
	var (
		tree       Address
		flags      int
		extentSize = 4
	)
	switch version {
	case 4:
		flags, rank, extentSize = c.int(1), c.int(1), c.int(1)
	case 3:
		rank, tree = c.int(1), c.address()
	default:
		tree = c.address()
	}
	g, err := d.newGrid(c, rank-1, extentSize)
	if err != nil {
		return nil, err
	}
	if version == 4 {
		err = g.readModernIndex(c, flags)
	} else {
		err = g.readTreeIndex(ctx, tree)
	}
	if err != nil {
		return nil, err
	}
	return g, g.checkChunks()
}

func (d *Dataset) newGrid(c *cursor, rank, extentSize int) (*chunkGrid, error) {
	c.require(rank > 0 && rank == len(d.Dims()))
	g, count := &chunkGrid{Dataset: d, tileSize: d.Type.size}, 1
	for _, n := range d.Dims() {
		extent := c.int(extentSize)
		if !c.require(extent > 0) {
			return nil, c.err
		}
		g.tile, g.across = append(g.tile, extent), append(g.across, (n+extent-1)/extent)
		count *= (n + extent - 1) / extent
		if g.tileSize *= extent; g.tileSize > maxChunkSize || count > maxChunks {
			return nil, fmt.Errorf("the array has more than %d chunks, or chunks of over %d bytes", maxChunks, maxChunkSize)
		}
	}
	// Each worker holds a whole tile, so a small array must not claim a vast one.
	c.require(g.tileSize <= max(maxBlockSize, d.Len()*d.Type.size))
	if !c.require(c.int(extentSize) == d.Type.size && uint64(count) <= d.object.file.size()) {
		return nil, c.err
	}
	g.chunks = make([]chunk, count)
	var err error
	g.filters, err = d.object.filters()
	return g, err
}

// checkChunks makes sure that the stored bytes can account for the whole array.
func (g *chunkGrid) checkChunks() error {
	file, total := g.object.file, uint64(0)
	ratio := uint64(1)
	if slices.Contains(g.filters, deflateFilter) {
		ratio = inflate.MaxRatio
	}
	for _, c := range g.chunks {
		if c.size == 0 || c.at == undefined {
			return errUnwritten
		}
		total += c.size
		if !file.holds(c.at, c.size) || total > file.size() || c.size*ratio < uint64(g.tileSize) || c.size > 2*maxChunkSize {
			return damaged("chunk index")
		}
	}
	return nil
}

func (g *chunkGrid) scan(ctx context.Context, visit func(raw.Run)) error {
	return raw.Parallel(ctx, len(g.chunks), func(i int, scratch *raw.Scratch) error {
		data, err := g.unfilter(ctx, g.chunks[i], scratch)
		if err != nil {
			return fmt.Errorf("chunk %d of %d: %w", i+1, len(g.chunks), err)
		}
		g.scatter(i, data, visit)
		return nil
	})
}

// scatter visits the part of a tile that lies within the array.
func (g *chunkGrid) scatter(index int, data []byte, visit func(raw.Run)) {
	type axis struct{ count, step, byteStep int }
	var storage [maxRank]axis
	axes, at := storage[:0], 0 // fastest first
	for k, step, byteStep := len(g.tile)-1, 1, g.Type.size; k >= 0; k-- {
		first := index % g.across[k] * g.tile[k]
		axes = append(axes, axis{min(g.tile[k], g.Dims()[k]-first), step, byteStep})
		at += first * step
		index, step, byteStep = index/g.across[k], step*g.Dims()[k], byteStep*g.tile[k]
	}
	// Runs go along the fastest axis, unless a tile is so thin there that they would be tiny.
	const shortRun = 16
	for k := range axes {
		if axes[0].count < min(shortRun, axes[k].count) {
			axes[0], axes[k] = axes[k], axes[0]
		}
	}
	runs := 1
	for _, a := range axes[1:] {
		runs *= a.count
	}
	for n := range runs {
		run := raw.Run{At: at, Step: axes[0].step, Count: axes[0].count, Bytes: data, ByteStep: axes[0].byteStep}
		for _, a := range axes[1:] {
			run.At += n % a.count * a.step
			run.Bytes = run.Bytes[n%a.count*a.byteStep:]
			n /= a.count
		}
		visit(run)
	}
}
