// Package textfile decodes text as people save it, into UTF-8 with "\n" line ends.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"fuzzyrt/internal/base/fault"
)

// ErrBinary is what a reader returns on meeting a NUL character, which no text holds.
var ErrBinary = errors.New("this is not a text file")

// NewReader decodes UTF-8, UTF-16 with or without a byte-order mark, and marked UTF-32. A byte
// that is not valid UTF-8 is read as Windows-1252. CRLF and CR become "\n", and marks are dropped.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return failedReader{err}
	}
	if wide := wideEncoding(head); wide != nil {
		return transform.NewReader(buffered, transform.Chain(wide.NewDecoder(), cleaner{}))
	}
	return transform.NewReader(buffered, cleaner{})
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// ReadFile returns the decoded text of a file, and refuses one longer than limit bytes.
// Its errors are the user's to mend, and name the file.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	return ReadAll(path, file, limit)
}

// ReadAll is ReadFile for text that is already open under the given name.
func ReadAll(name string, r io.Reader, limit int64) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(NewReader(r), limit+1))
	if err != nil {
		return nil, unreadable(name, err)
	}
	if int64(len(text)) > limit {
		return nil, fault.Inputf("%s: longer than the limit of %d bytes; check that it is the right file", name, limit)
	}
	return text, nil
}

func unreadable(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fault.Inputf("%s: %w; give the path of a readable file saved as plain text", name, err)
}

// wideEncoding recognises UTF-16 and UTF-32 from the first bytes, and returns nil for other text.
func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// Unmarked UTF-16 shows by its ASCII characters, each of which has a zero high byte.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case zeros[1] > 2*zeros[0]+len(head)/32:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > 2*zeros[1]+len(head)/32:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
