package textfile

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

const (
	byteOrderMark = '\uFEFF'
	dosEndOfFile  = '\x1a'
)

// cleaner turns nearly-UTF-8 into UTF-8 with "\n" line ends. It decides byte by byte, since a
// stream's first byte from a code page can come at any distance from its start.
type cleaner struct{ transform.NopResetter }

func (cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		rest := src[read:]
		if plain := plainPrefix(rest[:min(len(rest), len(dst)-written)]); plain > 0 {
			written += copy(dst[written:], rest[:plain])
			read += plain
			continue
		}
		if !atEOF && (!utf8.FullRune(rest) || len(rest) == 1 && rest[0] == '\r') {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case r == 0:
			return written, read, ErrBinary
		case r == utf8.RuneError && size == 1:
			r = charmap.Windows1252.DecodeByte(rest[0])
		case r == '\r':
			r = '\n'
			if len(rest) > 1 && rest[1] == '\n' {
				size = 2
			}
		}
		read += size
		if r != byteOrderMark && r != dosEndOfFile {
			written += utf8.EncodeRune(dst[written:], r)
		}
	}
	return written, read, nil
}

// plainPrefix counts the leading bytes that need no change.
func plainPrefix(text []byte) int {
	for i, b := range text {
		if b >= utf8.RuneSelf || b < ' ' && b != '\n' {
			return i
		}
	}
	return len(text)
}
