package inflate

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/adler32"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	klauspost "github.com/klauspost/compress/zlib"
)

func compress(t testing.TB, data []byte, level int) []byte {
	var stream bytes.Buffer
	w, err := zlib.NewWriterLevel(&stream, level)
	if err != nil {
		t.Fatal(err)
	}
	_, err = w.Write(data)
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func section(stream []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(stream), 0, int64(len(stream)))
}

// mixture has noise, skewed bytes that get long codes, and repeats at every short distance.
func mixture(size int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	data := bytes.Repeat([]byte{0}, 40)
	for len(data) < size {
		kind, distance := random.IntN(4), 1+random.IntN(40)
		if kind == 3 {
			distance = 1 + random.IntN(min(len(data), windowSize))
		}
		for range random.IntN(size / 200) {
			switch kind {
			case 0:
				data = append(data, byte(random.Uint32()))
			case 1:
				data = append(data, byte(3*random.ExpFloat64()))
			default:
				data = append(data, data[len(data)-distance])
			}
		}
	}
	return data
}

func TestInflatesFromTheStartAndFromEveryCheckpoint(t *testing.T) {
	data, r := mixture(1<<20), new(Reader)
	for _, level := range []int{zlib.HuffmanOnly, zlib.NoCompression, zlib.BestSpeed, zlib.DefaultCompression} {
		stream := section(compress(t, data, level))
		r.Reset(stream)
		r.Record(100_000)
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("level %d: wrong data, error %v", level, err)
		}
		checkpoints := r.Checkpoints()
		if len(checkpoints) < 5 {
			t.Fatalf("level %d: only %d checkpoints", level, len(checkpoints))
		}
		for _, c := range checkpoints {
			r.Resume(stream, &c)
			if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, data[c.Offset():]) {
				t.Fatalf("level %d from %d: wrong data, error %v", level, c.Offset(), err)
			}
		}
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	r := new(Reader)
	for _, level := range []int{zlib.NoCompression, zlib.DefaultCompression} {
		stream := compress(t, mixture(2000), level)
		for n := range stream {
			r.Reset(section(stream[:n]))
			if _, err := io.ReadAll(r); !errors.Is(err, errCut) {
				t.Fatalf("level %d, %d of %d bytes: %v", level, n, len(stream), err)
			}
		}
	}
}

func TestAdlerDoesNotOverflow(t *testing.T) {
	for _, data := range [][]byte{nil, mixture(1000), bytes.Repeat([]byte{255}, outputSize+margin)} {
		if got, want := adler(1, data), adler32.Checksum(data); got != want {
			t.Errorf("%d bytes: got %x, want %x", len(data), got, want)
		}
	}
}

func FuzzAgreesWithTheStandardLibrary(f *testing.F) {
	for _, data := range [][]byte{nil, []byte("abcabcabcabc"), mixture(2000)} {
		f.Add(compress(f, data, zlib.DefaultCompression))
		f.Add(compress(f, data, zlib.NoCompression))
	}
	r := new(Reader)
	f.Fuzz(func(t *testing.T, stream []byte) {
		r.Reset(section(stream))
		got, err := io.ReadAll(r)
		standard, wantErr := zlib.NewReader(bytes.NewReader(stream))
		if wantErr != nil || stream[1]&0x20 != 0 { // it takes an empty preset dictionary
			if err == nil {
				t.Fatal("took a bad header")
			}
			return
		}
		want, wantErr := io.ReadAll(standard)
		// A wrong checksum still means that the symbols were sound.
		if sound := wantErr == nil || errors.Is(wantErr, zlib.ErrChecksum); (err == nil) != (wantErr == nil) || sound && !bytes.Equal(got, want) {
			t.Fatalf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

// BenchmarkChunk inflates 64 KiB of doubles that were once singles, as in a dose matrix.
func BenchmarkChunk(b *testing.B) {
	var data []byte
	for random := rand.New(rand.NewPCG(3, 4)); len(data) < 64<<10; {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(float64(float32(random.ExpFloat64()))))
	}
	stream, r := compress(b, data, 3), new(Reader)
	run := func(name string, start func() (io.Reader, error)) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				source, err := start()
				if err == nil {
					_, err = io.ReadFull(source, data)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("ours", func() (io.Reader, error) { r.Reset(section(stream)); return r, nil })
	library, err := klauspost.NewReader(bytes.NewReader(stream))
	if err != nil {
		b.Fatal(err)
	}
	run("klauspost", func() (io.Reader, error) {
		return library, library.(klauspost.Resetter).Reset(bytes.NewReader(stream), nil)
	})
}
