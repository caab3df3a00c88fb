package checksum

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "abc")
	if err := os.WriteFile(path, []byte("abc"), 0o666); err != nil {
		t.Fatal(err)
	}
	want := File{Path(path), 3, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"}
	if got, err := Read(t.Context(), path); err != nil || got != want || Of(path, []byte("abc")) != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if Of(path, []byte("abd")).IsAt(t.Context(), path) || want.IsAt(t.Context(), filepath.Dir(path)) {
		t.Error("other content passed for the file's")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ended, path); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after a stop", err)
	}
}

func TestAnyPathSurvivesJSON(t *testing.T) {
	for _, want := range []Path{"/data/é.mat", "/data/\xe9.mat", `"quoted".mat`, `C:\data`} {
		var got Path
		data, err := json.Marshal(want)
		if err = errors.Join(err, json.Unmarshal(data, &got)); err != nil || got != want {
			t.Errorf("%q came back as %q, %v", want, got, err)
		}
	}
}
