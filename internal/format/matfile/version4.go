package matfile

import "encoding/binary"

// IsVersion4 reports whether a file that starts so is a MAT file of version 4, which New refuses.
func IsVersion4(start []byte) bool {
	return isVersion4(start, binary.LittleEndian) || isVersion4(start, binary.BigEndian)
}
