// Package fluencefile reads and writes a fluence, as text or in a MAT file.
package fluencefile

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// largestWeight keeps doses and their squares finite.
const largestWeight = 1e50

// Read returns the beamlet weights of a plan for a case, from a file or a solve's folder. It drops
// any auxiliary variables, and refuses a plan that uses a beam which was not chosen.
func Read(ctx context.Context, path string, c *dataset.Case) ([]float64, error) {
	weights, lost, err := readChosen(ctx, path, c)
	if err == nil && lost {
		return nil, fault.Inputf("%s has weight in beams that %s does not have here; choose them too with --beams, or give a plan that was made for this case", path, c.Name)
	}
	return weights, err
}

// ReadGuess is Read for a plan to start from. It passes over other beams and negative weights.
func ReadGuess(ctx context.Context, path string, c *dataset.Case) ([]float64, error) {
	weights, _, err := readChosen(ctx, path, c)
	for i, x := range weights {
		weights[i] = max(x, 0)
	}
	return weights, err
}

// FileOf is the file that has the weights of the plan at a path.
func FileOf(path string) string {
	if isFolder(path) {
		return filepath.Join(path, TextFile)
	}
	return path
}

// readChosen also reports whether any weight lay in a beam that was not chosen.
func readChosen(ctx context.Context, path string, c *dataset.Case) (weights []float64, lost bool, err error) {
	stored, columns, err := readStored(ctx, path, c)
	if err != nil {
		return nil, false, err
	}
	weights = make([]float64, c.Beamlets)
	for k, j := range columns {
		switch x := stored[k]; {
		case !(x > -largestWeight && x < largestWeight):
			return nil, false, fault.Inputf("%s: the weight of beamlet %d is %v; give a finite number below %g", FileOf(path), k+1, x, largestWeight)
		case j >= 0:
			weights[j] = x
		case x != 0:
			lost = true
		}
	}
	return weights, lost, nil
}

// readStored gives a plan's numbers, and for those that are weights the case's column or −1.
func readStored(ctx context.Context, path string, c *dataset.Case) (stored []float64, columns []int, err error) {
	var rows []listed
	if c.Places != nil && !isMAT(path) {
		if rows, err = readList(path); err != nil {
			return nil, nil, err
		}
	}
	switch file := FileOf(path); {
	case rows != nil && file == path:
		for _, row := range rows {
			stored = append(stored, row.weight)
		}
	case isMAT(file):
		stored, err = readMAT(ctx, file, c)
	default:
		stored, err = readText(file, max(c.Width, c.Beamlets, len(rows)))
	}
	switch {
	case err != nil:
		return nil, nil, err
	case rows != nil && len(rows) == len(stored):
		columns, err = match(path, rows, c)
		return stored, columns, err
	case !fits(len(stored), c):
		return nil, nil, fault.Inputf("%s has %d numbers, but %s", FileOf(path), len(stored), expected(c))
	}
	return stored, inOrder(len(stored), c), nil
}

// inOrder gives the columns of a fluence that fits, and that says nothing of its beams.
func inOrder(count int, c *dataset.Case) []int {
	if count > c.Beamlets && LayoutOf(c).hasGaps() {
		columns := slices.Repeat([]int{-1}, c.Choice.Beamlets)
		for j, k := range c.Choice.Columns {
			columns[k] = j
		}
		return columns
	}
	columns := make([]int, c.Beamlets)
	for j := range columns {
		columns[j] = j
	}
	return columns
}

func fits(count int, c *dataset.Case) bool {
	return count == c.Beamlets || count == max(c.Width, c.Beamlets) || LayoutOf(c).hasGaps() && count == c.Choice.Beamlets
}

// expected ends the message about a fluence that does not fit.
func expected(c *dataset.Case) string {
	text := fmt.Sprintf("%s has %d beamlets; give a plan that was made for this case", c.Name, c.Beamlets)
	if c.Beams != nil {
		text += ", and with --beams the beams that it was made for"
	}
	return text
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isRegular is false for a pipe, which can be read only once, and only as plain weights.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// isMAT goes by the header. It also claims a binary file named .mat, whose fault the MAT reader names better.
func isMAT(path string) bool {
	if !isRegular(path) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 128))
	return bytes.HasPrefix(head, []byte("MATLAB ")) || strings.EqualFold(filepath.Ext(path), ".mat") && bytes.Contains(head, []byte{0})
}
