// Package fluencefile reads and writes a fluence, as text or in a MAT file.
package fluencefile

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// largestWeight keeps doses and their squares finite.
const largestWeight = 1e50

// Read returns the beamlet weights of a plan for a case. It drops any auxiliary variables.
func Read(ctx context.Context, path string, c *dataset.Case) ([]float64, error) {
	read := readText
	if isMAT(path) {
		read = readMAT
	}
	weights, err := read(ctx, path, c)
	if err != nil {
		return nil, err
	}
	if !fits(len(weights), c) {
		return nil, fault.Inputf("%s has %d numbers, but %s has %d beamlets; give a plan that was made for this case", path, len(weights), c.Name, c.Beamlets)
	}
	weights = weights[:c.Beamlets]
	for i, x := range weights {
		if !(x > -largestWeight && x < largestWeight) {
			return nil, fault.Inputf("%s: the weight of beamlet %d is %v; give a finite number below %g", path, i+1, x, largestWeight)
		}
	}
	return weights, nil
}

// ReadGuess is Read for a plan to start from, which may be a folder. Negative weights become zero.
func ReadGuess(ctx context.Context, path string, c *dataset.Case) ([]float64, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "fluence.txt")
	}
	weights, err := Read(ctx, path, c)
	for i, x := range weights {
		weights[i] = max(x, 0)
	}
	return weights, err
}

// Layout is how a case's weights lie in the files of a plan.
type Layout struct{ Width int }

// LayoutOf holds on to no matrix or file of the case.
func LayoutOf(c *dataset.Case) Layout { return Layout{c.Width} }

func fits(count int, c *dataset.Case) bool {
	return count == c.Beamlets || count == max(c.Width, c.Beamlets)
}

// isMAT goes by the header. It also claims a binary file named .mat, whose fault the MAT reader names better.
func isMAT(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // a pipe can be read only once, and only as text
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 128))
	return bytes.HasPrefix(head, []byte("MATLAB ")) || strings.EqualFold(filepath.Ext(path), ".mat") && bytes.Contains(head, []byte{0})
}
