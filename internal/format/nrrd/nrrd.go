// Package nrrd writes volumes in the NRRD format, which 3D Slicer and ITK read.
package nrrd

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/gzip"
)

// Volume is a box of voxels in a patient. Places are in mm to the left, the back and the head (LPS).
type Volume struct {
	Content string // says in one line what the values are
	Size    [3]int
	Origin  [3]float64    // the centre of the first voxel
	Steps   [3][3]float64 // the way to the next voxel along each index
	Value   func(voxel int) float64
}

// Write writes the volume as compressed float32, with the first index running fastest.
func (v Volume) Write(w io.Writer) error {
	_, err := fmt.Fprintf(w, `NRRD0004
content: %s
type: float
dimension: 3
space: left-posterior-superior
sizes: %d %d %d
space directions: %s %s %s
kinds: domain domain domain
endian: little
encoding: gzip
space units: "mm" "mm" "mm"
space origin: %s

`, v.Content, v.Size[0], v.Size[1], v.Size[2], vector(v.Steps[0]), vector(v.Steps[1]), vector(v.Steps[2]), vector(v.Origin))
	if err != nil {
		return err
	}
	packer, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err != nil {
		return err
	}
	slice := make([]byte, 4*v.Size[0]*v.Size[1])
	for k := range v.Size[2] {
		for i := range len(slice) / 4 {
			binary.LittleEndian.PutUint32(slice[4*i:], math.Float32bits(float32(v.Value(k*len(slice)/4+i))))
		}
		if _, err := packer.Write(slice); err != nil {
			return err
		}
	}
	return packer.Close()
}

func vector(v [3]float64) string { return fmt.Sprintf("(%v,%v,%v)", v[0], v[1], v[2]) }
