// Package seeded makes property tests repeatable. A test file imports it for that effect, and
// -rapid.seed still asks for other cases.
package seeded

import (
	"flag"

	_ "pgregory.net/rapid" // which defines the flag
)

func init() { _ = flag.Set("rapid.seed", "1") }
