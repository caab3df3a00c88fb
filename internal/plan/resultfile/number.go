package resultfile

import (
	"encoding/json"
	"fmt"
	"math"
)

// Number is null in JSON unless it is finite, and null is read as NaN.
type Number float64

// Unknown returns the number that stands for no value.
func Unknown() Number { return Number(math.NaN()) }

// Finite reports whether the number is neither infinite nor unknown.
func (n Number) Finite() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// Text formats a finite number, and gives a dash for any other.
func (n Number) Text(format string) string {
	if !n.Finite() {
		return "-"
	}
	return fmt.Sprintf(format, float64(n))
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if n.Finite() {
		return json.Marshal(float64(n))
	}
	return []byte("null"), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Unknown() // which decoding null leaves in place
	return json.Unmarshal(data, (*float64)(n))
}
