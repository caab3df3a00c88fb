// Package outside finds, for tests, the data that is no part of the project.
package outside

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns a path within the folder $FUZZYRT_TEST_DATA, and skips the test if that is not set.
func Path(t testing.TB, name string) string {
	folder := os.Getenv("FUZZYRT_TEST_DATA")
	if folder == "" {
		t.Skip("FUZZYRT_TEST_DATA names no folder of outside data")
	}
	return filepath.Join(folder, name)
}
