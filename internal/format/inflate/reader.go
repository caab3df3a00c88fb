// Package inflate reads zlib streams (RFC 1950 and 1951). Unlike the usual readers it can resume
// in the middle of a stream, which lets one matrix be taken, in parallel, from a MAT variable
// that holds many.
package inflate

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// MaxRatio is the most that deflate can shrink anything.
const MaxRatio = 1032

const (
	windowSize = 32 << 10
	outputSize = windowSize + 128<<10
	inputSize  = 64 << 10
	margin     = 1 << 10 // exceeds both the longest block header and the longest match
)

var (
	errCorrupt  = errors.New("the compressed data is damaged")
	errCut      = errors.New("the compressed data ends too soon")
	errChecksum = errors.New("the compressed data fails its checksum")
	errExcess   = errors.New("the compressed data is longer than declared")
)

type stage uint8

const (
	atStreamHeader stage = iota
	atBlockHeader
	inStoredBlock
	inCodedBlock
	atTrailer
)

// state is what a reader must remember between two symbols, apart from its window.
type state struct {
	stage      stage
	lastBlock  bool
	storedLeft int
	lengths    codeLengths
	bits       uint64
	bitCount   uint  // under 8 between steps
	produced   int64 // bytes inflated so far
	sum        uint32
}

// Checkpoint is a place from which a stream can be resumed. The zero value is its start.
type Checkpoint struct {
	state    state
	consumed int64
	window   []byte
}

// Offset is the place in the inflated data.
func (c *Checkpoint) Offset() int64 { return c.state.produced }

// Reader inflates one stream at a time. It is large, so reuse it; Reset makes it ready.
type Reader struct {
	state
	source        *io.SectionReader
	fetched       int64 // bytes taken from the source
	inPos, inEnd  int
	outPos, given int // out[given:outPos] has yet to be handed out
	err           error

	spacing     int64
	checkpoints []Checkpoint

	literals, distances table
	in                  [inputSize + 2*margin]byte
	out                 [outputSize + margin]byte
}

// Reset starts on the stream that source holds.
func (r *Reader) Reset(source *io.SectionReader) { r.Resume(source, &Checkpoint{}) }

// Resume goes on from a checkpoint of the same stream.
func (r *Reader) Resume(source *io.SectionReader, from *Checkpoint) {
	r.state, r.source, r.fetched = from.state, source, from.consumed
	r.inPos, r.inEnd, r.err = 0, 0, nil
	r.outPos = copy(r.out[:], from.window)
	r.given = r.outPos
	r.spacing, r.checkpoints = 0, nil
	if r.stage == inCodedBlock {
		r.err = r.buildTables()
	}
}

// Record, called after Reset, keeps a checkpoint about every spacing inflated bytes.
func (r *Reader) Record(spacing int64) { r.spacing, r.checkpoints = spacing, []Checkpoint{{}} }

// Checkpoints returns those recorded so far, in order; the first is the start.
func (r *Reader) Checkpoints() []Checkpoint { return r.checkpoints }

// Read implements io.Reader. It gives io.EOF only once the checksum has been verified.
func (r *Reader) Read(p []byte) (int, error) {
	data, err := r.next(len(p))
	return copy(p, data), err
}

// Discard passes over n bytes.
func (r *Reader) Discard(n int) (int, error) {
	for done := 0; done < n; {
		data, err := r.next(n - done)
		if err != nil {
			return done, err
		}
		done += len(data)
	}
	return n, nil
}

// Finish verifies that the stream ends here, with the right checksum.
func (r *Reader) Finish() error {
	switch _, err := r.next(1); {
	case err == nil:
		return errExcess
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}

// next hands out at least one byte and at most n, or else an error.
func (r *Reader) next(n int) ([]byte, error) {
	for r.given == r.outPos {
		if r.err != nil {
			return nil, r.err
		}
		r.err = r.step(max(n, margin))
	}
	data := r.out[r.given:min(r.outPos, r.given+min(n, outputSize))]
	r.given += len(data)
	return data, nil
}

// step reads one header, or about wanted bytes of a block.
func (r *Reader) step(wanted int) error {
	if r.outPos >= outputSize {
		r.outPos = copy(r.out[:], r.window())
		r.given = r.outPos
	}
	if r.spacing > 0 && r.produced >= r.checkpoints[len(r.checkpoints)-1].Offset()+r.spacing {
		consumed := r.fetched - int64(r.inEnd-r.inPos)
		r.checkpoints = append(r.checkpoints, Checkpoint{r.state, consumed, slices.Clone(r.window())})
	}
	err := r.fetch()
	if err != nil {
		return err
	}
	limit := r.outPos + min(wanted, outputSize-r.outPos)
	switch r.stage {
	case atStreamHeader:
		err = r.streamHeader()
	case atBlockHeader:
		err = r.blockHeader()
	case inStoredBlock:
		err = r.copyStored(limit)
	case inCodedBlock:
		err = r.decodeSymbols(limit)
	case atTrailer:
		err = r.trailer()
	}
	r.returnWholeBytes()
	if r.inPos > r.inEnd { // the step ran on into stale bytes of the buffer
		r.outPos = r.given
		return errCut
	}
	r.produced += int64(r.outPos - r.given)
	r.sum = adler(r.sum, r.out[r.given:r.outPos])
	return err
}

func (r *Reader) window() []byte { return r.out[max(0, r.outPos-windowSize):r.outPos] }

func (r *Reader) fetchedAll() bool { return r.fetched >= r.source.Size() }

// fetch leaves at least margin bytes of input in the buffer, unless the source has fewer.
func (r *Reader) fetch() error {
	if r.inEnd-r.inPos >= margin || r.fetchedAll() {
		return nil
	}
	kept := copy(r.in[:], r.in[r.inPos:r.inEnd])
	n := int(min(int64(inputSize-kept), r.source.Size()-r.fetched))
	if got, err := r.source.ReadAt(r.in[kept:kept+n], r.fetched); got < n {
		if errors.Is(err, io.EOF) {
			return errCut
		}
		return err
	}
	r.inPos, r.inEnd = 0, kept+n
	r.fetched += int64(n)
	return nil
}

func (r *Reader) peekBits() uint64 {
	r.bits |= binary.LittleEndian.Uint64(r.in[r.inPos:]) << r.bitCount
	r.inPos += int(63-r.bitCount) >> 3
	r.bitCount |= 56
	return r.bits
}

func (r *Reader) takeBits(n uint) int {
	value := r.peekBits() & (1<<n - 1)
	r.bits >>= n
	r.bitCount -= n
	return int(value)
}

func (r *Reader) returnWholeBytes() {
	r.inPos -= int(r.bitCount >> 3)
	r.bitCount &= 7
	r.bits &= 1<<r.bitCount - 1
}

func (r *Reader) streamHeader() error {
	const deflate, presetDictionary = 8, 0x20
	method, flags := r.takeBits(8), r.takeBits(8)
	if method&15 != deflate || method>>4 > 7 || (method<<8|flags)%31 != 0 || flags&presetDictionary != 0 {
		return errCorrupt
	}
	r.stage, r.sum = atBlockHeader, 1
	return nil
}

func (r *Reader) trailer() error {
	r.takeBits(r.bitCount & 7)
	var sum uint32
	for range 4 {
		sum = sum<<8 | uint32(r.takeBits(8))
	}
	if sum != r.sum {
		return errChecksum
	}
	return io.EOF
}
