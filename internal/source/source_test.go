package source_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

func TestRecognisesByContentAndPassesOverADamagedExtra(t *testing.T) {
	data, err := os.ReadFile("trots/testdata/patient-v6.mat")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "Head-and-Neck_05.v2.bin")
	const damagedVariable = "\x0f\x00\x00\x00\x04\x00\x00\x00junk"
	if err := os.WriteFile(path, append(data, damagedVariable...), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := source.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	if c.Name != "Head-and-Neck_05.v2" || c.Source != dataset.TROTS || !strings.Contains(c.Notes[len(c.Notes)-1], "a variable is left out") {
		t.Errorf("got %+v", c)
	}
	if err := c.Close(); err != nil {
		t.Error(err)
	}
}

func TestOtherMATFileIsRefusedWithItsVariables(t *testing.T) {
	_, err := source.Open(t.Context(), "../format/matfile/testdata/good/scipy-v7.mat")
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), `"waves"`) {
		t.Errorf("got %v", err)
	}
}
