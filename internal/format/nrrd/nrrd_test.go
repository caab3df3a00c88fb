package nrrd

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestAVolumeReadsBack(t *testing.T) {
	v := Volume{
		Content: "dose", Size: [3]int{3, 1, 2}, Origin: [3]float64{-1.5, 0, 7}, Steps: [3][3]float64{{0, 2, 0}, {2.5, 0, 0}, {0, 0, -3}},
		Value: func(voxel int) float64 { return float64(voxel) / 2 },
	}
	var file bytes.Buffer
	if err := v.Write(&file); err != nil {
		t.Fatal(err)
	}
	header, data, _ := strings.Cut(file.String(), "\n\n")
	for _, line := range []string{"NRRD0004", "sizes: 3 1 2", "space directions: (0,2,0) (2.5,0,0) (0,0,-3)", "space origin: (-1.5,0,7)"} {
		if !slices.Contains(strings.Split(header, "\n"), line) {
			t.Errorf("%q is not in\n%s", line, header)
		}
	}
	unpacked, err := gzip.NewReader(strings.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	var values [6]float32
	err = binary.Read(unpacked, binary.LittleEndian, &values)
	if rest, end := io.ReadAll(unpacked); err != nil || end != nil || len(rest) > 0 || values != [6]float32{0, 0.5, 1, 1.5, 2, 2.5} {
		t.Errorf("read %v and %d more bytes: %v, %v", values, len(rest), err, end)
	}
}
