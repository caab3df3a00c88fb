// Package checksum identifies files by their content.
package checksum

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"
)

// File is a file's content, as sha256sum would name it.
type File struct {
	Path   Path   `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Of describes content that is to be written at path.
func Of(path string, content []byte) File {
	sum := sha256.Sum256(content)
	return File{Path(path), int64(len(content)), hex.EncodeToString(sum[:])}
}

// Read describes the file at path.
func Read(ctx context.Context, path string) (File, error) {
	// Opening a pipe would wait for ever, and reading it would take its data from the real reader.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return File{}, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	hash, buffer, size := sha256.New(), make([]byte, 256<<10), int64(0)
	for ctx.Err() == nil {
		n, err := file.Read(buffer)
		hash.Write(buffer[:n])
		size += int64(n)
		if errors.Is(err, io.EOF) {
			return File{Path(path), size, hex.EncodeToString(hash.Sum(nil))}, nil
		}
		if err != nil {
			return File{}, err
		}
	}
	return File{}, ctx.Err()
}

// IsAt reports whether the file at path has this content.
func (f File) IsAt(ctx context.Context, path string) bool {
	found, err := Read(ctx, path)
	return err == nil && found.SHA256 == f.SHA256
}

// Path survives JSON even if it is not UTF-8: it is then written as a quoted Go string.
type Path string

// MarshalText implements encoding.TextMarshaler.
func (p Path) MarshalText() ([]byte, error) {
	if !utf8.ValidString(string(p)) || strings.HasPrefix(string(p), `"`) {
		return strconv.AppendQuote(nil, string(p)), nil
	}
	return []byte(p), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Path) UnmarshalText(text []byte) (err error) {
	path := string(text)
	if strings.HasPrefix(path, `"`) {
		path, err = strconv.Unquote(path)
	}
	*p = Path(path)
	return err
}
