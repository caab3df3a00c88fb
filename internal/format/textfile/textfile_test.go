package textfile

import (
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"fuzzyrt/internal/base/fault"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	// The first accent comes long after the bytes that decide the encoding.
	want := strings.Repeat("1.5\t2\n\n", 1500) + "Œsophage – côté\n"
	encodings := map[string]encoding.Encoding{
		"UTF-8":           unicode.UTF8,
		"marked UTF-8":    unicode.UTF8BOM,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"marked UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"marked UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"marked UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"marked UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":    charmap.Windows1252,
	}
	for name, e := range encodings {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
				if got, err := io.ReadAll(NewReader(r)); err != nil || string(got) != want {
					t.Errorf("%s with %q: %d bytes for %d, error %v", name, end, len(got), len(want), err)
				}
			}
		}
	}
}

func TestShortTexts(t *testing.T) {
	for saved, want := range map[string]string{"": "", "7\x00": "7", "\xef\xbb\xbf": "", "7\r": "7\n", "7\x1a": "7", "\xe9": "é"} {
		if got, err := ReadAll("f", strings.NewReader(saved), 10); err != nil || string(got) != want {
			t.Errorf("%q gave %q, %v; want %q", saved, got, err, want)
		}
	}
}

func TestRefusalsNameTheFileAndTheCause(t *testing.T) {
	_, binary := ReadAll("a.zip", strings.NewReader("PK\x03\x04\x14\x00\x00\x00\x00\x00"), 100)
	_, long := ReadAll("long.txt", strings.NewReader("12345"), 4)
	_, broken := ReadAll("net.txt", iotest.ErrReader(errors.New("link down")), 4)
	_, missing := ReadFile(filepath.Join(t.TempDir(), "absent.txt"), 4)
	for want, err := range map[string]error{
		"a.zip: this is not a text file": binary, "long.txt: longer than the limit of 4": long,
		"net.txt: link down": broken, "absent.txt: ": missing,
	} {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
